"""The battery of a simulated robot, and the chargers that fill it."""

import math
from collections.abc import Sequence

from cmrta_ros.mission import Layout
from cmrta_ros.model import Metric, Point, Robot, Station, StraightLines

# Metres from a slot within which a robot can dock.
_DOCKING_REACH = 0.5


class Chargers:
    """The chargers that are really on the floor, with their slots where the allocator lays them.

    Attributes:
        failed: The ids of those that give no charge, although robots can still dock there.
    """

    def __init__(self, stations: Sequence[Station] = (), metric: Metric | None = None) -> None:
        self.failed: set[str] = set()
        slots = Layout(stations, metric or StraightLines()).slots
        self._slots = {each.id: slots[each.id] for each in stations if each.kind == "charger"}

    def supplies(self, charger: str, position: Point) -> bool:
        """Return whether a robot that has docked at `position` gets a charge from `charger`."""
        slots = () if charger in self.failed else self._slots.get(charger, ())
        return any(math.dist(position, slot) <= _DOCKING_REACH for slot in slots)


class Battery:
    """A charge in metres of range. Only driving drains it.

    Args:
        robot: Its `range`, `full_range` and `charge_rate`. With none, the battery never drains.
        consumption: The metres of range that one metre takes, so 1.1 is 10% over plan.

    Attributes:
        least_range: The lowest that `range` has been.
        charging_time: The seconds in which it has gained charge.
        is_flat: It has run out on the way, and takes no charge any more.
    """

    def __init__(self, robot: Robot, *, consumption: float = 1.0) -> None:
        self.range = self.least_range = robot.range
        self.charging_time = 0.0
        self.is_flat = not (robot.range or robot.charges)
        self._full_range = robot.full_range if robot.charges else None
        self._charge_rate = robot.charge_rate or math.inf
        self._consumption = consumption

    @property
    def reach(self) -> float:
        """The metres that the robot can really still drive."""
        return self.range / self._consumption

    @property
    def state_of_charge(self) -> float | None:
        """From 0 to 1, or None if the battery cannot be charged."""
        return self.range / self._full_range if self._full_range else None

    def drain(self, metres: float) -> float:
        """Take the charge for a drive of `metres`, and return how many of them it has covered."""
        covered = min(metres, self.reach)
        if metres and metres >= self.reach:
            self.range, self.is_flat = 0.0, True
        else:
            self.range = max(0.0, self.range - metres * self._consumption)
        self.least_range = min(self.least_range, self.range)
        return covered

    def charge(self, seconds: float) -> None:
        """Add what a charger gives in `seconds`."""
        if self._full_range and not self.is_flat:
            self.charging_time += min(seconds, (self._full_range - self.range) / self._charge_rate)
            self.range = min(self._full_range, self.range + self._charge_rate * seconds)
