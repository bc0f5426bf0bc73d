"""Shortest paths between free points."""

from collections.abc import Iterator

import numpy as np

from cmrta_ros.maps import raster
from cmrta_ros.maps.cell_types import CellType
from cmrta_ros.maps.configuration_space import ConfigurationSpace, FreePoint
from cmrta_ros.maps.endpoints import Endpoints
from cmrta_ros.maps.intervals import IntArray, Intervals
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.parallel import in_batches
from cmrta_ros.maps.search import BundleSearch, TautPathSearch
from cmrta_ros.maps.visibility import VisibilityScanner
from cmrta_ros.maps.visibility_graph import VisibilityGraph
from cmrta_ros.model import FloatArray

_SCANS_PER_BATCH = 256
_ROWS_PER_BATCH = 64


class ShortestPaths:
    """Finds paths in one configuration space. Threads can share it."""

    def __init__(self, grid: OccupancyMap, space: ConfigurationSpace, threads: int) -> None:
        self.map = grid
        self.cell_types = space.cell_types
        self._intervals = Intervals(space.cell_types)
        self._graph = VisibilityGraph(self._intervals, threads)

    def endpoints(self, world: FloatArray, grid: FloatArray, threads: int = 1) -> Endpoints:
        """Join free points to the visibility graph. They are given in metres, and in cells."""
        intervals, obstacles = self._intervals.containing(grid), self._intervals.obstacle_directions

        def scan(batch: range) -> tuple[IntArray, IntArray, FloatArray]:
            scanner = VisibilityScanner(self._intervals, self._intervals.corners)
            part = slice(batch.start, batch.stop)
            return scanner.tangents(grid[part], intervals[part], obstacles)

        found = list(in_batches(scan, len(grid), _SCANS_PER_BATCH, threads)) or [scan(range(0))]
        return Endpoints(world, grid, intervals, *map(np.concatenate, zip(*found, strict=True)))

    def distances(
        self, endpoints: Endpoints, first: int, threads: int
    ) -> Iterator[tuple[int, FloatArray]]:
        """Yield the metres from each endpoint, from number `first` on, to all those before it.

        They come in blocks, each with the number of its first endpoint. A row's further columns
        mean nothing. It is quickest if endpoints that follow each other are near each other.
        """
        index = self._intervals.index_points(endpoints.grid)

        def block(batch: range) -> tuple[int, FloatArray]:
            start, rows = first + batch.start, np.empty((len(batch), first + batch.stop))
            BundleSearch(self._graph, endpoints).write_rows(start, rows, self.map.resolution)
            VisibilityScanner(self._intervals, index).write_straight_lines(
                endpoints.world, endpoints.grid, endpoints.intervals, start, rows
            )
            return start, rows

        return in_batches(block, len(endpoints) - first, _ROWS_PER_BATCH, threads)

    def leg(self, origin: FreePoint, destination: FreePoint) -> FloatArray:
        """Return the vertices of the shortest path, with its ends, or none if there is no path."""
        straight = np.array([origin.world, destination.world])
        # Where a line meets a corner exactly, the walk passes on one side, and back on the other.
        there = raster.max_on_line(self.cell_types, *origin.grid, *destination.grid)
        back = raster.max_on_line(self.cell_types, *destination.grid, *origin.grid)
        if there == back == CellType.FREE:
            return straight
        ends = np.array([origin.grid, destination.grid])
        start, end = self._intervals.containing(ends).tolist()
        scanner = VisibilityScanner(self._intervals, self._intervals.index_points(ends[1:]))
        if len(scanner.visible_from(*origin.grid, start)):
            return straight
        graph, scanner = self._graph, VisibilityScanner(self._intervals, self._intervals.corners)
        corners = TautPathSearch(graph).path(
            graph.visible_corners(scanner, origin.grid, start),
            graph.visible_corners(scanner, destination.grid, end),
            destination.grid,
        )
        if not corners:
            return np.empty((0, 2))
        vertices = self.map.to_world(graph.points[corners])
        return np.vstack([origin.world, vertices, destination.world])
