"""What idle robots do at stations: top up where a slot is free, and make way where none is."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Battery, Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations.distances import nearest_station
from cmrta_ros.mission.stations.faults import Faults
from cmrta_ros.mission.stations.layout import Layout, SlotId
from cmrta_ros.mission.stations.queues import Queues
from cmrta_ros.mission.stations.slots import Slots
from cmrta_ros.model import Point, Pose, Station

# The share of a full battery that a top-up must add, or the drive from the charger would call for
# the next one.
_MIN_TOP_UP = 0.05


class _Detour(NamedTuple):
    """A robot would end on `slot`, and ends at `place` instead."""

    slot: SlotId
    place: Pose


class IdleRobots:
    """Works out what the planner should give the robots without tasks, and asks it to.

    Attributes:
        top_ups: The charger at which each is to fill its battery, by name.
    """

    def __init__(
        self,
        context: Context,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        slots: Slots,
        queues: Queues,
        faults: Faults,
    ) -> None:
        self.top_ups: dict[str, Station] = {}
        self._context = context
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._slots = slots
        self._queues = queues
        self._faults = faults
        self._detours: dict[str, _Detour] = {}

    def parking_place(self, robot: str) -> Pose | None:
        """Return where a robot is to end, if its own end is on a slot that others need."""
        return detour.place if (detour := self._detours.get(robot)) else None

    def sample(self, layout: Layout, chargers: Sequence[Station]) -> None:
        """Look at all idle robots again, given the usable `chargers`."""
        idle = [robot for robot in self._fleet.present() if self._is_idle(robot)]
        top_ups = self._choose_top_ups(layout, idle, chargers)
        detours: dict[str, _Detour] = {}
        for robot in idle:
            if detour := self._detour(layout, robot, [each.place for each in detours.values()]):
                detours[robot.name] = detour
        if (top_ups, detours) != (self.top_ups, self._detours):
            self.top_ups, self._detours = top_ups, detours
            self._policy.trigger()

    def _is_idle(self, robot: RobotRecord) -> bool:
        stops = self._assignments[robot.name].stops
        return not robot.hold and all(stop.kind in ("charge", "end") for stop in stops)

    def _claims(self) -> dict[str, set[str]]:
        """Return the robots that are bound for each station or cannot leave it, by its id."""
        claims = defaultdict(set)
        for name, robot in self._fleet.robots.items():
            stops = self._assignments[name].stops
            if stops and (station := stops[0].station):
                claims[station.id].add(name)
            if robot.slot and self._slots.is_immobile(robot):
                claims[robot.slot.station].add(name)
        return claims

    def _choose_top_ups(
        self, layout: Layout, idle: Sequence[RobotRecord], chargers: Sequence[Station]
    ) -> dict[str, Station]:
        """Return the top-ups that may go on, and then new ones, for the emptiest robots first."""
        settings, claims, top_ups = self._context.settings, self._claims(), {}
        for name, station in self.top_ups.items():
            claims[station.id].discard(name)
        wanting = [
            (robot, robot.pose, battery)
            for robot in idle
            if robot.pose and (battery := robot.battery(settings))
            if self._wants_top_up(robot.name, battery)
        ]
        wanting.sort(key=lambda each: (each[0].name not in self.top_ups, each[2].state_of_charge))
        for robot, pose, battery in wanting:
            name, delay = robot.name, settings.station_retry_delay
            free = [
                station
                for station in chargers
                if len(claims[station.id] - {name}) < len(layout.slots[station.id])
                if not self._faults.is_avoided(station)
                if not self._faults.has_failed(name, station, within=delay)
            ]
            if (station := self.top_ups.get(name)) not in free:
                station, metres = nearest_station(layout.metric, pose.position, free)
                # A robot that is lower than that goes to the nearest charger, free or not.
                station = station if metres <= battery.range else None
            if station:
                top_ups[name] = station
                claims[station.id].add(name)
        return top_ups

    def _wants_top_up(self, robot: str, battery: Battery) -> bool:
        level = self._context.settings.top_up_level
        if robot in self.top_ups:
            return level > 0 and not battery.is_full
        return battery.state_of_charge < min(level, battery.limit / battery.full - _MIN_TOP_UP)

    def _detour(self, layout: Layout, robot: RobotRecord, places: Sequence[Pose]) -> _Detour | None:
        """Return where a robot should end in place of a slot, given others' parking `places`."""
        stops, before = self._assignments[robot.name].stops, self._detours.get(robot.name)
        if not robot.pose or (stops and stops[0].station):
            return None
        end = robot.as_robot(robot.pose, self._context.settings).end_pose
        slot = before.slot if before and not end else layout.slot_at((end or robot.pose).position)
        if not (slot and layout.position(*slot) and self._is_needed(layout, slot, robot)):
            return None
        if before and before.slot == slot:
            return before
        others = [other.pose for other in self._fleet.robots.values() if other is not robot]
        parked = [*places, *(detour.place for detour in self._detours.values())]
        taken: list[Point] = [pose.position for pose in (*others, *parked) if pose]
        taken += self._queues.waiting_places()
        place = layout.waiting_place(slot.station, robot.pose.position, taken)
        return _Detour(slot, Pose(*place)) if place else None

    def _is_needed(self, layout: Layout, slot: SlotId, robot: RobotRecord) -> bool:
        """Return whether another robot has the slot, or others need all of its station's."""
        if slot.number not in self._slots.free_numbers(layout, slot.station, robot):
            return True
        standing = {other.name for other in self._slots.occupants(slot.station)}
        claims = self._claims()[slot.station] - {robot.name}
        others = (claims | standing) - {robot.name}
        return bool(claims - standing) and len(others) >= len(layout.slots[slot.station])
