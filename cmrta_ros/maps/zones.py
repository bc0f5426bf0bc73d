"""Which zones points and segments are in. Points are (k, 2) arrays in the world."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import polygons
from cmrta_ros.maps.keepout import Mask
from cmrta_ros.model import FloatArray, Zone

# Radians. A heading of 1.57 means straight up, and must let robots cross the zone either way.
_AXIS_TOLERANCE = 0.01
# Metres that rounding may add to a move across a zone.
_ROUNDING = 1e-9
# Sets of two exclusive zones that get a number of their own.
_MAX_PAIRS = 1_000


class Zones:
    """Some zones, with the boxes round them, which spare most tests."""

    def __init__(self, zones: Sequence[Zone]) -> None:
        self.zones = tuple(zones)
        self._corners = [np.array(zone.polygon) for zone in zones]
        self._lows = np.reshape([corners.min(axis=0) for corners in self._corners], (-1, 2))
        self._highs = np.reshape([corners.max(axis=0) for corners in self._corners], (-1, 2))

    def near(self, points: FloatArray, reach: float) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Yield the number of each zone, and those of the `points` within `reach` of it."""
        for zone, rows in self._in_boxes(points - reach, points + reach):
            yield zone, rows[polygons.is_near(self._corners[zone], points[rows], reach)]

    def is_near(self, points: FloatArray, reach: float) -> Mask:
        """Return which `points` are within `reach` of any zone."""
        found = np.zeros(len(points), dtype=np.bool_)
        for _, rows in self.near(points, reach):
            found[rows] = True
        return found

    def met(self, starts: FloatArray, ends: FloatArray) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Yield the number of each zone, and those of the segments that have a part in it."""
        for zone, rows in self._in_boxes(np.minimum(starts, ends), np.maximum(starts, ends)):
            lines = np.hstack([starts[rows], ends[rows]])
            yield zone, rows[polygons.meets(self._corners[zone], lines)]

    def _in_boxes(
        self, lows: FloatArray, highs: FloatArray
    ) -> Iterator[tuple[int, NDArray[np.intp]]]:
        """Yield the number of each zone whose box overlaps any of these boxes, and their rows."""
        if not (self.zones and len(lows)):
            return
        overlaps = (self._lows <= highs.max(axis=0)) & (self._highs >= lows.min(axis=0))
        (left, bottom), (right, top) = np.ascontiguousarray(lows.T), np.ascontiguousarray(highs.T)
        for zone in np.flatnonzero(overlaps.all(axis=1)).tolist():
            (x0, y0), (x1, y1) = self._lows[zone], self._highs[zone]
            rows = np.flatnonzero((left <= x1) & (right >= x0) & (bottom <= y1) & (top >= y0))
            if len(rows):
                yield zone, rows


class OneWayZones(Zones):
    """Zones in which a robot may move with the heading or across it, but never back."""

    def __init__(self, zones: Sequence[Zone]) -> None:
        super().__init__(zones)
        self._directions = [_direction(zone.heading or 0.0) for zone in zones]

    def broken(
        self, starts: FloatArray, ends: FloatArray
    ) -> Iterator[tuple[int, NDArray[np.intp], FloatArray]]:
        """Yield the number of each zone, the segments that go back in it, and how far."""
        for zone, rows in self.met(starts, ends):
            back = (starts[rows] - ends[rows]) @ self._directions[zone]
            yield zone, rows[back > _ROUNDING], back[back > _ROUNDING]

    def metres_back(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """Return how far each segment leads against a zone that it meets. 0 keeps the rules."""
        metres = np.zeros(len(starts))
        for _, rows, back in self.broken(starts, ends):
            metres[rows] = np.maximum(metres[rows], back)
        return metres


class ExclusiveZones(Zones):
    """Zones for one robot at a time. A point is in those that are within `reach` of it.

    Sets of zones are numbered in advance: none, each alone, pairs of neighbours, and each with all
    its neighbours. The last stand in for any other set, and so err on the safe side.

    Attributes:
        conflicts: Whether the sets with two numbers have a zone in common.
    """

    def __init__(self, zones: Sequence[Zone], reach: float) -> None:
        super().__init__(zones)
        self._reach = reach
        count = len(self.zones)
        is_close = (self._lows[:, np.newaxis] <= self._highs + 2 * reach).all(axis=2)
        is_close &= is_close.T
        pairs = np.argwhere(np.triu(is_close, 1))[:_MAX_PAIRS]
        alone = np.eye(count)
        members = np.vstack([np.zeros((1, count)), alone, is_close, alone[pairs].sum(axis=1)])
        self.conflicts = (members @ members.T > 0).astype(np.uint8)
        # The number of each set once a zone is added to it. Zones are added in their order.
        self._with_zone = np.tile(1 + count + np.arange(count, dtype=np.intc), (len(members), 1))
        self._with_zone[0] = 1 + np.arange(count)
        self._with_zone[1 + pairs[:, 0], pairs[:, 1]] = 1 + 2 * count + np.arange(len(pairs))

    def sets_at(self, points: FloatArray) -> NDArray[np.intc]:
        """Return the number of the set of zones at each point. 0 is the empty set."""
        sets = np.zeros(len(points), dtype=np.intc)
        for zone, rows in self.near(points, self._reach):
            sets[rows] = self._with_zone[sets[rows], zone]
        return sets


def _direction(heading: float) -> FloatArray:
    direction = np.array([math.cos(heading), math.sin(heading)])
    return direction.round() if np.abs(direction).min() < _AXIS_TOLERANCE else direction
