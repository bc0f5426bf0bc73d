"""Shortest paths between free points."""

import threading
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.maps.configuration_space import ConfigurationSpace, FreePoint
from cmrta_ros.maps.intervals import Intervals
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.parallel import in_batches
from cmrta_ros.maps.search import TautPathSearch
from cmrta_ros.maps.visibility import VisibilityScanner
from cmrta_ros.maps.visibility_graph import VisibilityGraph, VisibleCorners
from cmrta_ros.model import FloatArray

POINTS_PER_BATCH = 8
# A mission asks for most legs of one plan again in the next.
_LEGS_KEPT = 2_048


@dataclass(frozen=True)
class Endpoint:
    """A free point, with its interval and its edges to the visibility graph."""

    point: FreePoint
    interval: int
    visible: VisibleCorners


class ShortestPaths:
    """Finds paths in one configuration space. Threads can share it."""

    def __init__(self, grid: OccupancyMap, space: ConfigurationSpace, threads: int) -> None:
        self._map = grid
        self._intervals = Intervals(space.cell_types)
        self._graph = VisibilityGraph(self._intervals, threads)
        self._legs: OrderedDict[tuple[FreePoint, FreePoint], FloatArray] = OrderedDict()
        self._legs_lock = threading.Lock()

    def endpoints(self, points: Sequence[FreePoint], threads: int = 1) -> list[Endpoint]:
        """Connect each point to the visibility graph."""
        intervals = self._intervals.containing(
            np.array([point.grid for point in points]).reshape(-1, 2)
        )

        def connect(batch: range) -> list[Endpoint]:
            scanner = VisibilityScanner(self._intervals, self._intervals.corners)
            return [
                Endpoint(
                    points[i],
                    int(intervals[i]),
                    self._graph.visible_corners(scanner, points[i].grid, intervals[i]),
                )
                for i in batch
            ]

        batches = in_batches(connect, len(points), POINTS_PER_BATCH, threads)
        return [endpoint for batch in batches for endpoint in batch]

    def distances(
        self, endpoints: Sequence[Endpoint], first: int, threads: int
    ) -> Iterator[FloatArray]:
        """For each endpoint from number `first` on, yield the metres to all those before it."""
        by_interval = np.argsort([endpoint.interval for endpoint in endpoints])
        index = self._intervals.index_points(
            np.array([endpoint.point.grid for endpoint in endpoints])[by_interval]
        )
        world = np.array([endpoint.point.world for endpoint in endpoints])
        corners = np.concatenate([endpoint.visible.corners for endpoint in endpoints])
        lengths = np.concatenate([endpoint.visible.lengths for endpoint in endpoints])
        first_of_endpoint = np.cumsum(
            [0, *(len(endpoint.visible.corners) for endpoint in endpoints)], dtype=np.intc
        )

        def row(number: int, scanner: VisibilityScanner, search: TautPathSearch) -> FloatArray:
            endpoint = endpoints[number]
            seen = by_interval[scanner.visible_from(*endpoint.point.grid, endpoint.interval)]
            seen = seen[seen < number]
            metres = np.empty(number)
            if len(seen) < number:
                earlier = first_of_endpoint[: number + 1]
                metres = search.distances_to_many(endpoint.visible, corners, lengths, earlier)
                metres *= self._map.resolution
            metres[seen] = np.hypot(*(world[seen] - world[number]).T)
            return metres

        def rows(batch: range) -> list[FloatArray]:
            scanner, search = VisibilityScanner(self._intervals, index), TautPathSearch(self._graph)
            return [row(first + offset, scanner, search) for offset in batch]

        for batch in in_batches(rows, len(endpoints) - first, POINTS_PER_BATCH, threads):
            yield from batch

    def leg(self, origin: FreePoint, destination: FreePoint) -> FloatArray:
        """Return the vertices of the shortest path, with its ends, or none if there is no path."""
        ends = origin, destination
        with self._legs_lock:
            leg = self._legs.pop(ends, None)
        leg = self._find_leg(*ends) if leg is None else leg
        with self._legs_lock:
            self._legs[ends] = leg
            if len(self._legs) > _LEGS_KEPT:
                self._legs.popitem(last=False)
        return leg.copy()

    def _find_leg(self, origin: FreePoint, destination: FreePoint) -> FloatArray:
        start, end = self.endpoints([origin, destination])
        index = self._intervals.index_points(np.array([destination.grid]))
        scanner = VisibilityScanner(self._intervals, index)
        if len(scanner.visible_from(*origin.grid, start.interval)):
            return np.array([origin.world, destination.world])
        corners = TautPathSearch(self._graph).path(start.visible, end.visible, destination.grid)
        if not corners:
            return np.empty((0, 2))
        vertices = self._map.to_world(self._graph.points[corners])
        return np.vstack([origin.world, vertices, destination.world])
