"""Shortest ways out of keep-out zones."""

from functools import cached_property

import numpy as np

from cmrta_ros.maps import raster
from cmrta_ros.maps.graph import CornerGraph, View
from cmrta_ros.maps.ground import OPEN, WALL, nearest_in_cells
from cmrta_ros.maps.keepout import Mask
from cmrta_ros.maps.runs import IntArray, Runs
from cmrta_ros.maps.search import Search
from cmrta_ros.maps.sight import Scanner
from cmrta_ros.model import FloatArray, Point


class Exits:
    """The cells of `outside` that touch `inside`, and the ways to them through `inside`.

    Spots are (column, row). A way is the shortest to within a cell.
    """

    def __init__(self, inside: Mask, outside: Mask) -> None:
        near = np.pad(inside, 1)
        is_exit = outside & (near[:-2, 1:-1] | near[2:, 1:-1] | near[1:-1, :-2] | near[1:-1, 2:])
        self._ground = np.where(inside | is_exit, np.uint8(OPEN), np.uint8(WALL))
        self._centres: FloatArray = np.argwhere(is_exit)[:, ::-1].astype(np.float64) + 0.5

    def way_from(self, spot: Point) -> FloatArray | None:
        """Return the corners of the way out from a spot inside, or None if there is none."""
        if not len(self._centres):
            return None
        straight = np.array([spot, self._nearest(self._centres, spot)])
        way = straight if self._is_clear(*straight) else self._round_corners(spot)
        if way is not None:
            edge = nearest_in_cells(way[-2], np.floor(way[-1]))
            if self._is_clear(way[-2], edge):
                way[-1] = edge
        return way

    def _round_corners(self, spot: Point) -> FloatArray | None:
        graph, (from_exits, exit_of_corner) = self._graph, self._view_from_exits
        runs = graph.runs
        [run] = runs.containing(np.array([spot]))
        ways = []
        in_sight = Scanner(runs, runs.marks(self._centres)).all_round(*spot, run)
        if len(in_sight):
            ways.append(np.array([spot, self._nearest(self._centres[in_sight], spot)]))
        view = graph.view(Scanner(runs, runs.corners), spot, run)
        if bends := Search(graph).bends(from_exits, view, spot):
            end = self._centres[exit_of_corner[bends[0]]]
            ways.append(np.vstack([spot, graph.spots[bends[::-1]], end]))
        return min(ways, key=length_of, default=None)

    @cached_property
    def _graph(self) -> CornerGraph:
        return CornerGraph(Runs(self._ground), threads=1)

    @cached_property
    def _view_from_exits(self) -> tuple[View, IntArray]:
        """Return how far each corner is from the nearest exit in its sight, and which that is."""
        graph, runs = self._graph, self._graph.runs
        lengths = np.full(len(graph.spots), np.inf)
        exits = np.zeros(len(graph.spots), dtype=np.intc)
        scanner = Scanner(runs, runs.corners)
        for number, run in enumerate(runs.containing(self._centres)):
            view = graph.view(scanner, tuple(self._centres[number]), run)
            is_nearer = view.lengths < lengths[view.corners]
            corners = view.corners[is_nearer]
            lengths[corners], exits[corners] = view.lengths[is_nearer], number
        seen = np.flatnonzero(np.isfinite(lengths)).astype(np.intc)
        return View(seen, lengths[seen]), exits

    def _is_clear(self, start: FloatArray, end: FloatArray) -> bool:
        return raster.hardest_on_line(self._ground, *start.tolist(), *end.tolist()) == OPEN

    @staticmethod
    def _nearest(spots: FloatArray, spot: Point) -> FloatArray:
        nearest: FloatArray = spots[np.square(spots - spot).sum(axis=1).argmin()]
        return nearest


def length_of(way: FloatArray) -> float:
    return float(np.hypot(*np.diff(way, axis=0).T).sum())
