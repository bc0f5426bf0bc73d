"""Distances that are kept from one plan to the next."""

from collections import OrderedDict
from collections.abc import Sequence

import numpy as np

from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.maps.shortest_paths import Endpoint, ShortestPaths
from cmrta_ros.model import FloatArray

# Room beyond the largest request, so that a point that is left out once is still known after.
SPARE_POINTS = 128


class DistanceCache:
    """The distances among the points most recently asked for. Each new point costs one search."""

    def __init__(self) -> None:
        # Each known point's row of the table and its endpoint, the least recently used first.
        self._known: OrderedDict[FreePoint, tuple[int, Endpoint]] = OrderedDict()
        self._table: FloatArray = np.empty((0, 0))

    def matrix(
        self, paths: ShortestPaths, points: Sequence[FreePoint | None], threads: int
    ) -> FloatArray:
        """Return the distances among `points`, where None is a point that nothing can reach."""
        wanted = dict.fromkeys(point for point in points if point)
        for point in wanted:
            if point in self._known:
                self._known.move_to_end(point)
        if new := [point for point in wanted if point not in self._known]:
            self._make_room(len(wanted), len(new))
            self._add(paths, new, threads)
        if not wanted:
            return np.full((len(points), len(points)), np.inf)
        rows = [self._known[point][0] if point else 0 for point in points]
        distances: FloatArray = self._table[np.ix_(rows, rows)]
        blocked = [point is None for point in points]
        distances[blocked] = distances[:, blocked] = np.inf
        return distances

    def _make_room(self, wanted: int, new: int) -> None:
        """Grow the table for a request of `wanted` points, and evict until `new` more fit."""
        size = len(self._table)
        if wanted + SPARE_POINTS // 2 > size:
            table = np.zeros((wanted + SPARE_POINTS,) * 2)
            table[:size, :size] = self._table
            self._table = table
        while len(self._known) + new > len(self._table):
            self._known.popitem(last=False)

    def _add(self, paths: ShortestPaths, points: list[FreePoint], threads: int) -> None:
        """Fill in the rows of `points` one at a time, so an interruption leaves the table whole."""
        taken = [row for row, _ in self._known.values()]
        rows = np.array([*taken, *sorted(set(range(len(self._table))).difference(taken))])
        endpoints = [endpoint for _, endpoint in self._known.values()] + paths.endpoints(
            points, threads
        )
        for index, metres in enumerate(paths.distances(endpoints, len(taken), threads), len(taken)):
            row, earlier = rows[index], rows[:index]
            self._table[row, earlier] = self._table[earlier, row] = metres
            self._known[endpoints[index].point] = row, endpoints[index]
