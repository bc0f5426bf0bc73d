"""Where robots stand at a station: on its slots, or beside them while they wait."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission.legs import nearest_free
from cmrta_ros.model import Metric, Point, Station

# Metres from one slot to the next, unless the map is for wider robots.
_SLOT_SPACING = 0.7
_GAP_BETWEEN_BODIES = 0.2
# In slot spacings: how near to a slot a robot takes it up, how far from all slots and from other
# robots one waits, so that they can pass it, and how far it goes for that.
_CLEARANCE = 0.8
_WAITING_GAP_TO_SLOTS = 2.0
_WAITING_GAP_TO_ROBOTS = 1.5
_WAITING_REACH = 7
# A metre nearer to the goal is worth this many of driving.
_GOAL_WEIGHT = 1.5
# How many slot spacings further than a row a station may reach, if walls leave no room for a row.
_EXTRA_REACH = 1
# Metres that docking may take a robot on from its slot: Nav2's default staging offset.
_DOCK_OFFSET = 0.7


class SlotId(NamedTuple):
    """One slot: the id of its station, and its number there."""

    station: str
    number: int


class Layout:
    """The positions of the stations' slots on one floor. It never changes.

    Slot 0 is at its station. The others lie left and right of it, or else on the nearest free
    ground. A station has fewer than it should where there is no room. A charger with one slot and
    a heading may be the staging pose of a dock, so that slot includes the way into the dock.

    Attributes:
        stations: By id.
        slots: The positions of each station's slots, by its id.
        clearance: The metres within which a robot is on a slot.
    """

    def __init__(self, stations: Sequence[Station], metric: Metric) -> None:
        self.metric = metric
        self.stations = {station.id: station for station in stations}
        radius = metric.robot_radius if isinstance(metric, MapMetric) else 0.0
        self._spacing = max(_SLOT_SPACING, 2 * radius + _GAP_BETWEEN_BODIES)
        self.clearance = _CLEARANCE * self._spacing
        self.slots = {each.id: [nearest_free(metric, each.position)] for each in stations}
        self._ways_in = {
            each.id: _way_in(self.slots[each.id][0], each.yaw)
            for each in stations
            if each.kind == "charger" and each.slots == 1 and each.yaw is not None
        }
        for station in stations:
            self._add_slots(station)

    def position(self, station: str, number: int) -> Point | None:
        """Return where a slot is, or None if there is no such slot any more."""
        positions = self.slots.get(station, ())
        return positions[number] if number < len(positions) else None

    def is_on(self, point: Point, station: str, number: int) -> bool:
        """Return whether a robot at `point` takes up a slot, if there is still such a slot."""
        if (position := self.position(station, number)) is None:
            return False
        if math.dist(point, position) < self.clearance:
            return True
        way_in = self._ways_in.get(station)
        is_in_dock = way_in is not None and way_in.project(point)[1] < self.clearance
        return is_in_dock and self.in_sight(position, point)

    def slot_at(self, point: Point) -> SlotId | None:
        """Return the slot that a robot at `point` takes up, if any."""
        near = [
            (math.dist(point, position), SlotId(station, number))
            for station, positions in self.slots.items()
            for number, position in enumerate(positions)
            if self.is_on(point, station, number)
        ]
        return min(near)[1] if near else None

    def in_sight(self, a: Point, b: Point) -> bool:
        """Return whether no wall is between two points."""
        return not isinstance(self.metric, MapMetric) or self.metric.in_sight(a, b)

    def waiting_place(
        self, goal: Point, origin: Point, taken: Collection[Point], stops: Collection[Point] = ()
    ) -> Point | None:
        """Return the free ground nearest to `goal` on the way from `origin`, or None without room.

        It is clear of all slots and docks, of the points that others have `taken`, and of `stops`.
        """
        docks = [way_in.point_at(way_in.length) for way_in in self._ways_in.values()]
        kept_clear = [*self._all_slots(), *docks, *stops]
        reach = _WAITING_REACH + math.isqrt(len(taken))
        points = [origin, *self._lattice(goal, 0.0, reach)]
        points.sort(key=lambda p: math.dist(origin, p) + _GOAL_WEIGHT * math.dist(p, goal))
        for point in points:
            is_clear = self._is_clear(point, kept_clear, _WAITING_GAP_TO_SLOTS)
            is_clear = is_clear and self._is_clear(point, taken, _WAITING_GAP_TO_ROBOTS)
            if is_clear and self._is_free_ground(point, goal):
                return point
        return None

    def _add_slots(self, station: Station) -> None:
        positions, reach = self.slots[station.id], station.slots // 2 + _EXTRA_REACH
        for point in self._lattice(positions[0], station.yaw or 0.0, reach):
            if len(positions) == station.slots:
                break
            is_clear = self._is_clear(point, self._all_slots(), 1)
            if is_clear and self._is_free_ground(point, positions[0]):
                positions.append(point)

    def _lattice(self, centre: Point, yaw: float, reach: int) -> Iterator[Point]:
        """Yield points a slot spacing apart round `centre`, first those of a row across `yaw`."""
        cos, sin = self._spacing * math.cos(yaw), self._spacing * math.sin(yaw)
        for ahead, left in _steps(reach):
            yield centre[0] + ahead * cos - left * sin, centre[1] + ahead * sin + left * cos

    def _all_slots(self) -> list[Point]:
        return [position for positions in self.slots.values() for position in positions]

    def _is_clear(self, point: Point, others: Collection[Point], spacings: float) -> bool:
        least = spacings * self._spacing * (1 - 1e-9)
        return all(math.dist(point, other) >= least for other in others)

    def _is_free_ground(self, point: Point, seen_from: Point) -> bool:
        if self.metric.why_blocked(point) or nearest_free(self.metric, point) != point:
            return False
        return self.in_sight(seen_from, point)


def _way_in(slot: Point, yaw: float) -> Polyline:
    x, y = slot
    return Polyline([slot, (x + _DOCK_OFFSET * math.cos(yaw), y + _DOCK_OFFSET * math.sin(yaw))])


@cache
def _steps(reach: int) -> list[tuple[int, int]]:
    """Return the steps ahead and to the left within `reach`: along the row, then nearest first."""
    span = range(-reach, reach + 1)
    steps = [(ahead, left) for ahead in span for left in span if math.hypot(ahead, left) <= reach]
    return sorted(steps, key=lambda s: (s[0] != 0 or abs(s[1]) == reach, math.hypot(*s), -s[1], s))
