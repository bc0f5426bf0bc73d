"""Shortest paths out of keep-out zones."""

from functools import cached_property

import numpy as np

from cmrta_ros.maps import raster
from cmrta_ros.maps.cell_types import CellType, nearest_in_cells
from cmrta_ros.maps.intervals import IntArray, Intervals
from cmrta_ros.maps.keepout import Mask
from cmrta_ros.maps.search import TautPathSearch
from cmrta_ros.maps.visibility import VisibilityScanner
from cmrta_ros.maps.visibility_graph import VisibilityGraph, VisibleCorners
from cmrta_ros.model import FloatArray, Point


class EscapePlanner:
    """Finds paths through the cells of `inside` to the nearest exit.

    An exit is a cell of `outside` that touches `inside`. Points are (column, row), and a path is
    the shortest to within a cell.
    """

    def __init__(self, inside: Mask, outside: Mask) -> None:
        near = np.pad(inside, 1)
        is_exit = outside & (near[:-2, 1:-1] | near[2:, 1:-1] | near[1:-1, :-2] | near[1:-1, 2:])
        self._cell_types = np.where(
            inside | is_exit, np.uint8(CellType.FREE), np.uint8(CellType.WALL)
        )
        self._centres: FloatArray = np.argwhere(is_exit)[:, ::-1].astype(np.float64) + 0.5

    def path_from(self, point: Point) -> FloatArray | None:
        """Return the vertices of the path from a point inside to an exit, or None."""
        if not len(self._centres):
            return None
        straight = np.array([point, self._nearest(self._centres, point)])
        path = straight if self._is_clear(*straight) else self._path_round_corners(point)
        if path is not None:
            edge = nearest_in_cells(path[-2], np.floor(path[-1]))
            if self._is_clear(path[-2], edge):
                path[-1] = edge
        return path

    def _path_round_corners(self, point: Point) -> FloatArray | None:
        graph, (from_exits, exit_of_corner) = self._graph, self._corners_from_exits
        intervals = graph.intervals
        [interval] = intervals.containing(np.array([point]))
        paths = []
        exit_scanner = VisibilityScanner(intervals, intervals.index_points(self._centres))
        visible_exits = exit_scanner.visible_from(*point, interval)
        if len(visible_exits):
            paths.append(np.array([point, self._nearest(self._centres[visible_exits], point)]))
        corner_scanner = VisibilityScanner(intervals, intervals.corners)
        visible = graph.visible_corners(corner_scanner, point, interval)
        if corners := TautPathSearch(graph).path(from_exits, visible, point):
            end = self._centres[exit_of_corner[corners[0]]]
            paths.append(np.vstack([point, graph.points[corners[::-1]], end]))
        return min(paths, key=path_length, default=None)

    @cached_property
    def _graph(self) -> VisibilityGraph:
        return VisibilityGraph(Intervals(self._cell_types), threads=1)

    @cached_property
    def _corners_from_exits(self) -> tuple[VisibleCorners, IntArray]:
        """Return the corners that see an exit, and for every corner the nearest that it sees."""
        graph, intervals = self._graph, self._graph.intervals
        lengths = np.full(len(graph.points), np.inf)
        exits = np.zeros(len(graph.points), dtype=np.intc)
        scanner = VisibilityScanner(intervals, intervals.corners)
        for number, interval in enumerate(intervals.containing(self._centres)):
            visible = graph.visible_corners(scanner, tuple(self._centres[number]), interval)
            is_nearer = visible.lengths < lengths[visible.corners]
            corners = visible.corners[is_nearer]
            lengths[corners], exits[corners] = visible.lengths[is_nearer], number
        seen = np.flatnonzero(np.isfinite(lengths)).astype(np.intc)
        return VisibleCorners(seen, lengths[seen]), exits

    def _is_clear(self, start: FloatArray, end: FloatArray) -> bool:
        return raster.max_on_line(self._cell_types, *start.tolist(), *end.tolist()) == CellType.FREE

    @staticmethod
    def _nearest(points: FloatArray, point: Point) -> FloatArray:
        nearest: FloatArray = points[np.square(points - point).sum(axis=1).argmin()]
        return nearest


def path_length(path: FloatArray) -> float:
    """Return the length of the polyline through the (k, 2) vertices of `path`."""
    return float(np.hypot(*np.diff(path, axis=0).T).sum())
