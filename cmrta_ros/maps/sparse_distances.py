"""The few distances that following a plan and inserting a task take, without the whole table."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.maps.endpoint_cache import EndpointCache
from cmrta_ros.maps.endpoints import Endpoints
from cmrta_ros.model import FloatArray
from cmrta_ros.model.metric import DistanceLookup

# With so many points for each row or leg that is searched for, the table is no quicker.
_POINTS_PER_SEARCH = 8


class SparseDistances(DistanceLookup):
    """Answers from the rows of a few points and from the floor's legs, or else from the table.

    Threads can share it only once it has gone over to the table, as a search makes it do. A
    distance may differ by rounding between a row, a leg either way, and the table.

    Args:
        cache: That of the floor on which the points lie.
        points: None is one that nothing can reach.
        table: Returns the distances among all of them. It is called once too many are asked for.
    """

    is_symmetric = True

    def __init__(
        self,
        cache: EndpointCache,
        points: Sequence[FreePoint | None],
        table: Callable[[], DistanceLookup],
        threads: int,
    ) -> None:
        self._cache = cache
        self._points = points
        self._find_table = table
        self._threads = threads
        self._table: DistanceLookup | None = None
        self._searches_left = len(points) // _POINTS_PER_SEARCH
        self._is_free = np.array([point is not None for point in points], dtype=np.bool_)
        self._rows = np.empty((0, len(points)))
        self._row_of = np.full(len(points), -1)
        # For each point, the end of the last leg that was asked for from it, and its metres.
        self._leg_ends = np.full(len(points), -1)
        self._leg_metres = np.zeros(len(points))

    def prefetch_rows(self, numbers: NDArray[np.intp]) -> None:
        new = np.unique(numbers[self._is_free[numbers] & (self._row_of[numbers] < 0)])
        if not len(new) or not self._may_search(len(new)):
            return
        endpoints, paths = self._endpoints, self._cache.floor.shortest_paths()
        sources = endpoints.take(np.cumsum(self._is_free)[new] - 1)
        blocks = paths.distances(endpoints.followed_by(sources), len(endpoints), self._threads)
        rows = np.full((len(new), len(self._points)), np.inf)
        rows[:, self._is_free] = np.vstack([block[:, : len(endpoints)] for _, block in blocks])
        self._row_of[new] = len(self._rows) + np.arange(len(new))
        self._rows = np.vstack([self._rows, rows])

    def between(self, origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> FloatArray:
        tails, heads = np.broadcast_arrays(origins, destinations)
        fewer = min(np.ravel(origins), np.ravel(destinations), key=len)
        if len(fewer) < tails.size:
            self.prefetch_rows(fewer)
        if self._table:
            return self._table.between(origins, destinations)
        shape, tails, heads = tails.shape, tails.ravel(), heads.ravel()
        metres = np.where(tails == heads, 0.0, np.inf)
        is_open = self._is_free[tails] & self._is_free[heads] & (tails != heads)
        # Either way round, a pair is read from the same row.
        rows = np.maximum(self._row_of[tails], self._row_of[heads])
        columns = np.where(rows == self._row_of[tails], heads, tails)
        has_row, lacks_row = is_open & (rows >= 0), is_open & (rows < 0)
        metres[has_row] = self._rows[rows[has_row], columns[has_row]]
        if (legs := self._legs(tails[lacks_row], heads[lacks_row])) is None:
            return self._whole().between(origins, destinations)
        metres[lacks_row] = legs
        return metres.reshape(shape)

    def among(self, numbers: NDArray[np.intp]) -> FloatArray:
        return self._whole().among(numbers)

    def _legs(self, tails: NDArray[np.intp], heads: NDArray[np.intp]) -> FloatArray | None:
        """Return the metres between pairs of free points, or None if too many are unknown."""
        metres: FloatArray = self._leg_metres[tails]
        new = np.flatnonzero(self._leg_ends[tails] != heads)
        floor, points = self._cache.floor, self._points
        ends = [
            (origin.world, end.world)
            for tail, head in zip(tails[new].tolist(), heads[new].tolist(), strict=True)
            if (origin := points[tail]) and (end := points[head])
        ]
        known = [floor.known_metres(*pair) for pair in ends]
        if not self._may_search(known.count(None)):
            return None
        metres[new] = [
            floor.leg_metres(*pair) if length is None else length
            for pair, length in zip(ends, known, strict=True)
        ]
        self._leg_ends[tails], self._leg_metres[tails] = heads, metres
        return metres

    def _may_search(self, count: int) -> bool:
        """Count `count` more searches, and go over to the table if those are too many."""
        self._searches_left -= count
        if self._searches_left < 0:
            self._whole()
        return not self._table

    def _whole(self) -> DistanceLookup:
        self._table = self._table or self._find_table()
        return self._table

    @cached_property
    def _endpoints(self) -> Endpoints:
        return self._cache.endpoints(list(filter(None, self._points)), self._threads)
