"""The robots that wait for a slot: whose turn it is, and where the others stand."""

import math
from dataclasses import dataclass, replace

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, RobotRecord, Slot
from cmrta_ros.mission.legs import leg_between
from cmrta_ros.mission.stations.faults import Faults
from cmrta_ros.mission.stations.layout import Layout
from cmrta_ros.mission.stations.slots import Slots
from cmrta_ros.model import Point, Pose, Station
from cmrta_ros.protocol import Stop

# Metres from a slot within which a robot joins the queue, so that it need not stop for its permit.
_NEAR = 3.0
# A robot that has used this share of its reserve goes first.
_LOW_SHARE = 0.5
# A robot drives to a waiting place only if it has this many times the metres by way of it.
_DETOUR_FACTOR = 1.5


@dataclass(slots=True)
class _Entry:
    station: Station
    ticket: int
    place: Point | None = None
    is_placed: bool = False


class Queues:
    """Permits station stops as slots become free, and moves each stop to where its robot belongs.

    A robot is in a queue from when it is near the station of its first stop, until its permit.
    """

    def __init__(
        self, context: Context, fleet: Fleet, assignments: Assignments, slots: Slots, faults: Faults
    ) -> None:
        self._context = context
        self._fleet = fleet
        self._assignments = assignments
        self._slots = slots
        self._faults = faults
        # By robot, in order of arrival.
        self._entries: dict[str, _Entry] = {}

    def forget(self, robot: str) -> None:
        self._entries.pop(robot, None)

    def station_of(self, robot: str) -> Station | None:
        """Return the station for which a robot is in the queue."""
        return entry.station if (entry := self._entries.get(robot)) else None

    def queue(self, station: Station) -> list[RobotRecord]:
        """Return the robots in a station's queue, in the order in which they get slots."""
        names = [name for name, entry in self._entries.items() if entry.station == station]
        robots = filter(None, map(self._fleet.robots.get, names))
        return sorted(robots, key=lambda robot: self._rank(robot, station))

    def waiting_places(self) -> list[Point]:
        return [entry.place for entry in self._entries.values() if entry.place]

    def update(self, layout: Layout) -> None:
        """Let robots join and leave the queues, and give the free slots to the first."""
        for robot in self._fleet.robots.values():
            self._update_entry(layout, robot)
        for station in dict.fromkeys(entry.station for entry in self._entries.values()):
            self._serve(layout, station)
        for robot in self._fleet.present():
            self._place(layout, robot)

    def _update_entry(self, layout: Layout, robot: RobotRecord) -> None:
        assignment, entry = self._assignments[robot.name], self._entries.get(robot.name)
        stop = assignment.awaiting_permit if robot.is_present else None
        # A permit commits the robot to its stop, so the next plan must have its say first.
        is_planned = not (assignment.is_restored or assignment.awaits_plan)
        station = stop.station if stop and is_planned else None
        is_valid = station is not None and layout.stations.get(station.id) == station
        if entry and not (is_valid and stop and stop.ticket == entry.ticket):
            del self._entries[robot.name]
        elif entry:
            return
        if is_valid and stop and station and _has_arrived(layout, robot, station, stop.ticket):
            self._entries[robot.name] = _Entry(station, stop.ticket)

    def _rank(self, robot: RobotRecord, station: Station) -> int:
        """Return 0 for a robot on a slot, 1 for one that is low, and 2 for any other.

        One that has lately failed here is among the last, or it would keep the station to itself.
        """
        settings = self._context.settings
        if self._faults.has_failed(robot.name, station, within=settings.station_retry_delay):
            return 2
        if _is_on_slot(robot, station):
            return 0
        battery = robot.battery(settings) if station.kind == "charger" else None
        return 1 if battery and battery.level < _LOW_SHARE * battery.reserve else 2

    def _serve(self, layout: Layout, station: Station) -> None:
        delay = self._context.settings.retry_delay
        for robot in self.queue(station):
            slot = robot.slot
            # It still has the slot of an earlier stop, until it has undocked there.
            is_leaving = slot is not None and slot.ticket != 0
            if is_leaving or self._faults.has_failed(robot.name, station, within=delay):
                continue
            numbers = self._slots.free_numbers(layout, station.id, robot)
            if not numbers or self._must_make_way(robot, station):
                continue
            own = slot.number if slot and slot.station == station.id else None
            number = own if own is not None and own in numbers else numbers[0]
            ticket = self._entries.pop(robot.name).ticket
            self._slots.give(robot, Slot(station.id, number, ticket))
            self._assignments.permit(robot.name)

    def _must_make_way(self, robot: RobotRecord, station: Station) -> bool:
        """Return whether the robot is on a slot that is another's turn, and can leave it."""
        entry = self._entries[robot.name]
        is_stuck = entry.is_placed and not entry.place
        return _is_on_slot(robot, station) and not (is_stuck or self.queue(station)[0] is robot)

    def _place(self, layout: Layout, robot: RobotRecord) -> None:
        """Move a first stop to its slot or its waiting place, again after each new plan."""
        assignment, slot = self._assignments[robot.name], robot.slot
        if not (assignment.stops and (station := assignment.stops[0].station) and robot.pose):
            return
        stop, origin = assignment.stops[0], robot.pose.position
        if entry := self._entries.get(robot.name):
            may_stay = _is_on_slot(robot, station) and self.queue(station)[0] is robot
            if not (entry.is_placed or may_stay):
                entry.place = self._find_place(layout, robot, origin, station)
                entry.is_placed = True
            if entry.place and (stop.standoff or stop.pose.position != entry.place):
                waiting = replace(stop, standoff=0.0, use_heading=False)
                self._move(robot.name, waiting, origin, Pose(*entry.place, stop.pose.yaw))
        elif slot and slot.ticket == stop.ticket:
            position = layout.position(slot.station, slot.number)
            if position and position != stop.pose.position:
                docking = replace(stop, use_heading=station.yaw is not None)
                self._move(robot.name, docking, origin, Pose(*position, stop.pose.yaw))

    def _find_place(
        self, layout: Layout, robot: RobotRecord, origin: Point, station: Station
    ) -> Point | None:
        others = [other.pose for other in self._fleet.robots.values() if other is not robot]
        taken = self.waiting_places() + [pose.position for pose in others if pose]
        place = layout.waiting_place(layout.slots[station.id][0], origin, taken)
        if place and (battery := robot.battery(self._context.settings)):
            metres = math.dist(origin, place) + math.dist(place, station.position)
            return place if battery.level > _DETOUR_FACTOR * metres else None
        return place

    def _move(self, robot: str, stop: Stop, origin: Point, pose: Pose) -> None:
        leg = leg_between(self._context.metric, origin, pose.position)
        self._assignments.replace_first_stop(robot, replace(stop, pose=pose, leg=leg))


def _is_on_slot(robot: RobotRecord, station: Station) -> bool:
    return robot.slot is not None and robot.slot.station == station.id


def _has_arrived(layout: Layout, robot: RobotRecord, station: Station, ticket: int) -> bool:
    if robot.state and (robot.state.activity, robot.state.ticket) == ("waiting", ticket):
        return True
    if not robot.pose:
        return False
    here, slots = robot.pose.position, layout.slots[station.id]
    return any(math.dist(here, slot) <= _NEAR and layout.in_sight(here, slot) for slot in slots)
