"""Which idle robots fill their batteries, and where."""

import math
from collections.abc import Sequence

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import CONSUMPTION_MARGIN, Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations.distances import nearest_station
from cmrta_ros.mission.stations.faults import Faults
from cmrta_ros.mission.stations.layout import Layout
from cmrta_ros.mission.stations.slots import Slots
from cmrta_ros.model import Station

# The share of a full battery that a top-up must leave over when the robot is back at its end, or
# that drive would call for the next one.
_MIN_GAIN = 0.05


class TopUps:
    """Gives the free slots of chargers to robots without tasks, and has the planner act on that.

    Attributes:
        chargers: The one at which each robot is to fill its battery, by name.
    """

    def __init__(
        self,
        context: Context,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        slots: Slots,
        faults: Faults,
    ) -> None:
        self.chargers: dict[str, Station] = {}
        self._context = context
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._slots = slots
        self._faults = faults

    def sample(self, layout: Layout, usable: Sequence[Station]) -> None:
        """Keep the top-ups that may go on, and begin new ones, for the emptiest robots first."""
        settings, claims = self._context.settings, self._slots.claims()
        idle = {
            robot.name: (robot, battery)
            for robot in self._fleet.present()
            if settings.top_up_level and not robot.hold and (battery := robot.battery(settings))
            if all(stop.kind in ("charge", "end") for stop in self._assignments[robot.name].stops)
        }
        # For these, a robot on a slot does not leave: it would only have to come back.
        can_wait = [
            name
            for name, (robot, battery) in idle.items()
            if battery.range and robot.profile.end_by in (None, math.inf)
        ]
        chargers: dict[str, Station] = {}

        def has_room(station: Station, robot: str, *, yielding: Sequence[str] = ()) -> bool:
            others = claims[station.id].difference(yielding, [robot])
            if (slot := idle[robot][0].slot) and slot.ticket and slot.station == station.id:
                others.difference_update(can_wait)
            others |= {name for name, charger in chargers.items() if charger == station}
            return len(others) < len(layout.slots[station.id]) and self._is_sound(station, robot)

        for name, station in self.chargers.items():
            goes_on = name in idle and not idle[name][1].is_full and station in usable
            if goes_on and has_room(station, name, yielding=list(self.chargers)):
                chargers[name] = station
        for robot, battery in sorted(idle.values(), key=lambda pair: pair[1].state_of_charge):
            if robot.name not in self.chargers and battery.state_of_charge < settings.top_up_level:
                free = [station for station in usable if has_room(station, robot.name)]
                if charger := self._charger_worth_the_drive(robot, free):
                    chargers[robot.name] = charger
        if chargers != self.chargers:
            self.chargers = chargers
            self._policy.trigger()

    def _is_sound(self, station: Station, robot: str) -> bool:
        faults, delay = self._faults, self._context.settings.station_retry_delay
        return not (faults.is_avoided(station) or faults.has_failed(robot, station, within=delay))

    def _charger_worth_the_drive(
        self, robot: RobotRecord, free: Sequence[Station]
    ) -> Station | None:
        """Return the nearest of the `free` chargers, if the robot can reach it and gains by it."""
        metric, settings = self._context.metric, self._context.settings
        if not (free and robot.pose and (battery := robot.battery(settings))):
            return None
        charger, metres = nearest_station(metric, robot.pose.position, free)
        # A robot that is lower than that goes to the nearest charger, free or not.
        if not charger or metres > battery.range:
            return None
        end = robot.as_robot(robot.pose, settings).end_pose
        back = 0.0
        if end and not self._assignments[robot.name].end_warning:
            _, back = nearest_station(metric, end.position, [charger])
        gain = battery.limit - back * (1 + CONSUMPTION_MARGIN) - battery.level
        return charger if gain >= _MIN_GAIN * battery.full else None
