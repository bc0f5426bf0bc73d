"""Legs that are kept from one plan to the next, and from one map to the next."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from itertools import chain, compress, pairwise
from typing import NamedTuple

import numpy as np

from cmrta_ros.maps.changes import Discs
from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.maps.polylines import as_points
from cmrta_ros.model import FloatArray, Point
from cmrta_ros.model.limits import MAX_MATRIX_POINTS

# A mission asks for most legs of one plan again in the next.
_LEGS_KEPT = MAX_MATRIX_POINTS + 2_000


class _Leg(NamedTuple):
    """A path's vertices in the world, and the grid coordinates of its ends and its metres."""

    vertices: tuple[Point, ...]
    extent: tuple[float, float, float, float, float]


class LegCache:
    """The latest shortest paths between free points of one map. Threads can share it."""

    def __init__(self) -> None:
        self._legs: OrderedDict[tuple[Point, Point], _Leg] = OrderedDict()
        self._lock = threading.Lock()

    def known(self, origin: Point, end: Point) -> tuple[Point, ...] | None:
        """Return the vertices of the leg between two points of the world, if it is kept."""
        with self._lock:
            if leg := self._legs.get((origin, end)):
                self._legs.move_to_end((origin, end))
        return leg.vertices if leg else None

    def known_metres(self, origin: Point, end: Point) -> float | None:
        """Return the length of the `known` leg, which is inf if there is no path."""
        leg = self._legs.get((origin, end))
        return leg.extent[-1] if leg else None

    def leg(
        self, origin: FreePoint, end: FreePoint, find: Callable[[FreePoint, FreePoint], FloatArray]
    ) -> FloatArray:
        """Return the known leg, or else the one that `find` returns."""
        if (vertices := self.known(origin.world, end.world)) is not None:
            return np.array(vertices, dtype=np.float64).reshape(-1, 2)
        vertices = as_points(found := find(origin, end))
        metres = sum(math.dist(*step) for step in pairwise(vertices)) if vertices else math.inf
        with self._lock:
            self._legs[origin.world, end.world] = _Leg(vertices, (*origin.grid, *end.grid, metres))
            if len(self._legs) > _LEGS_KEPT:
                self._legs.popitem(last=False)
        return found

    def clear_of(self, changes: Iterable[Discs], resolution: float) -> "LegCache":
        """Return the legs that are shorter than any path by way of the `changes` can be.

        Those cross no cell that has been closed, and no cell that has been freed shortens them.
        """
        with self._lock:
            legs = list(self._legs.items())
        extents = np.fromiter(chain.from_iterable([leg.extent for _, leg in legs]), np.float64)
        from_x, from_y, to_x, to_y, metres = extents.reshape(-1, 5).T.copy()
        is_kept = np.ones(len(legs), dtype=np.bool_)
        for discs in changes:
            for (x, y), radius in zip(*discs, strict=True):
                by_centre = np.hypot(from_x - x, from_y - y) + np.hypot(to_x - x, to_y - y)
                is_kept &= by_centre - 2 * radius > metres / resolution
        kept = LegCache()
        kept._legs.update(compress(legs, is_kept.tolist()))
        return kept
