"""Directed distances that are kept from one plan to the next."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from cmrta_ros.maps.cache import SPARE_POINTS
from cmrta_ros.model import FloatArray

_Point = TypeVar("_Point")
_Extra = TypeVar("_Extra")


class DirectedTable(Generic[_Point, _Extra]):
    """The distances among the points most recently asked for, which its user fills in.

    Attributes:
        known: Each point's row and column of `table`, and what else its user keeps of it. The
            least recently used comes first.
    """

    def __init__(self) -> None:
        self.known: OrderedDict[_Point, tuple[int, _Extra]] = OrderedDict()
        self.table: FloatArray = np.empty((0, 0))

    def matrix(
        self, points: Sequence[_Point | None], add: Callable[[list[_Point]], object]
    ) -> FloatArray:
        """Return the distances among `points`, where None is a point that nothing can reach.

        `add` must make the points that it is given `known`. There is room for them.
        """
        wanted = dict.fromkeys(point for point in points if point)
        for point in wanted:
            if point in self.known:
                self.known.move_to_end(point)
        if new := [point for point in wanted if point not in self.known]:
            self._make_room(len(wanted), len(new))
            add(new)
        if not wanted:
            return np.full((len(points), len(points)), np.inf)
        rows = [self.known[point][0] if point else 0 for point in points]
        distances: FloatArray = self.table[np.ix_(rows, rows)]
        blocked = [point is None for point in points]
        distances[blocked] = distances[:, blocked] = np.inf
        return distances

    def rows(self) -> list[int]:
        """Return the rows of the known points in their order, and then the free ones."""
        taken = [row for row, _ in self.known.values()]
        return [*taken, *sorted(set(range(len(self.table))).difference(taken))]

    def _make_room(self, wanted: int, new: int) -> None:
        """Grow the table for a request of `wanted` points, and evict until `new` more fit."""
        size = len(self.table)
        if wanted + SPARE_POINTS // 2 > size:
            table = np.zeros((wanted + SPARE_POINTS,) * 2)
            table[:size, :size] = self.table
            self.table = table
        while len(self.known) + new > len(self.table):
            self.known.popitem(last=False)
