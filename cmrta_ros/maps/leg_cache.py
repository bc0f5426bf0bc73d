"""Legs that are kept from one plan to the next, and from one map to the next."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from itertools import chain, compress, pairwise

import numpy as np

from cmrta_ros.maps.changes import Discs
from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.model import FloatArray
from cmrta_ros.model.limits import MAX_MATRIX_POINTS

# A mission asks for most legs of one plan again in the next.
_LEGS_KEPT = MAX_MATRIX_POINTS + 2_000


class LegCache:
    """The latest shortest paths on one map, with their metres. Threads can share it."""

    def __init__(self) -> None:
        self._legs: OrderedDict[tuple[FreePoint, FreePoint], tuple[FloatArray, float]]
        self._legs = OrderedDict()
        self._lock = threading.Lock()

    def leg(
        self, origin: FreePoint, end: FreePoint, find: Callable[[FreePoint, FreePoint], FloatArray]
    ) -> FloatArray:
        """Return a copy of the known leg, or else of the one that `find` returns."""
        with self._lock:
            known = self._legs.pop((origin, end), None)
        if not known:
            leg = find(origin, end)
            metres = sum(math.dist(*step) for step in pairwise(leg.tolist()))
            known = leg, metres if len(leg) else math.inf
        with self._lock:
            self._legs[origin, end] = known
            if len(self._legs) > _LEGS_KEPT:
                self._legs.popitem(last=False)
        return known[0].copy()

    def clear_of(self, changes: Iterable[Discs], resolution: float) -> "LegCache":
        """Return the legs that are shorter than any path by way of the `changes` can be.

        Those cross no cell that has been closed, and no cell that has been freed shortens them.
        """
        with self._lock:
            legs = list(self._legs.items())
        places = chain.from_iterable((*origin.grid, *end.grid) for (origin, end), _ in legs)
        from_x, from_y, to_x, to_y = np.fromiter(places, np.float64).reshape(-1, 4).T.copy()
        cells = np.array([metres for _, (_, metres) in legs]) / resolution
        is_kept = np.ones(len(legs), dtype=np.bool_)
        for discs in changes:
            for (x, y), radius in zip(*discs, strict=True):
                by_centre = np.hypot(from_x - x, from_y - y) + np.hypot(to_x - x, to_y - y)
                is_kept &= by_centre - 2 * radius > cells
        kept = LegCache()
        kept._legs.update(compress(legs, is_kept.tolist()))
        return kept
