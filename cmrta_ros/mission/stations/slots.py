"""Which robot has which slot. No slot ever has two."""

import math
from collections import defaultdict
from collections.abc import Collection

from cmrta_ros.mission.assignments import Assignments, Revisions
from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, Presence, RobotRecord, Slot
from cmrta_ros.mission.stations.layout import Layout
from cmrta_ros.model import Point


class Slots:
    """Gives and frees slots. They are stored with their robots, in `RobotRecord.slot`.

    A robot has a slot from its permit until it has confirmed an order without that stop, has
    undocked, and is clear of the place. So a silent robot keeps it. A robot that merely stands on
    a slot has it too.
    """

    def __init__(
        self, context: Context, fleet: Fleet, assignments: Assignments, revisions: Revisions
    ) -> None:
        self._context = context
        self._fleet = fleet
        self._assignments = assignments
        self._revisions = revisions
        # Absent robots that have been carried off, so that their last poses mean nothing.
        self._removed: set[str] = set()
        # Since when each robot's pose has been off a slot that it still has.
        self._away_since: dict[str, Timestamp] = {}

    def forget(self, robot: str) -> None:
        self._away_since.pop(robot, None)
        self._removed.discard(robot)

    def occupants(self, station: str) -> list[RobotRecord]:
        robots = self._fleet.robots.values()
        return [robot for robot in robots if robot.slot and robot.slot.station == station]

    def claims(self) -> dict[str, set[str]]:
        """Return the robots that are bound for each station or cannot leave it, by its id."""
        claims = defaultdict(set)
        for name, robot in self._fleet.robots.items():
            stops = self._assignments[name].stops
            if stops and (station := stops[0].station):
                claims[station.id].add(name)
            if robot.slot and self.is_immobile(robot):
                claims[robot.slot.station].add(name)
        return claims

    def is_immobile(self, robot: RobotRecord) -> bool:
        """Return whether no plan can move the robot, because it is absent or held in place."""
        if robot.presence is Presence.WAITING:
            # After a restart, all robots are unheard for a moment.
            timeout = self._context.settings.robot_timeout
            return self._context.now.surely_after(robot.located_at, timeout)
        return not robot.is_present or (robot.hold is not None and not robot.hold.destination)

    def free_numbers(self, layout: Layout, station: str, robot: RobotRecord) -> list[int]:
        """Return the slots of a station that no other robot has."""
        others = [other for other in self._fleet.robots.values() if other is not robot]
        slots = [other.slot for other in others if other.slot]
        if sum(slot.station == station for slot in slots) >= len(layout.slots[station]):
            return []
        # Two stations may be at one place.
        taken = [point for slot in slots if (point := layout.position(slot.station, slot.number))]
        return [
            number
            for number, position in enumerate(layout.slots[station])
            if not _is_near(position, taken, layout.clearance)
        ]

    def give(self, robot: RobotRecord, slot: Slot) -> None:
        self._fleet.set_slot(robot, slot)

    def note_reported(self, robot: RobotRecord) -> None:
        """Record that the robot is through with its stop, and only stands on its slot."""
        if robot.slot:
            self._fleet.set_slot(robot, robot.slot._replace(ticket=0))

    def note_removed(self, robot: RobotRecord) -> None:
        """Free the slot of an absent robot, on the operator's word that it is no longer there."""
        self._removed.add(robot.name)
        self._fleet.set_slot(robot, None)

    def update(self, layout: Layout) -> None:
        """Free the slots that robots have left, and give others to the robots that stand there."""
        for robot in self._fleet.robots.values():
            if robot.is_present:
                self._removed.discard(robot.name)
            if robot.slot and robot.slot.ticket and self._has_given_up(robot, robot.slot.ticket):
                self.note_reported(robot)
            if not robot.pose or robot.name in self._removed:
                continue
            if self._has_left(layout, robot):
                self._fleet.set_slot(robot, None)
            if not robot.slot and self._stands(robot):
                found = layout.slot_at(robot.pose.position)
                if found and found.number in self.free_numbers(layout, found.station, robot):
                    self.give(robot, Slot(*found, ticket=0))

    def _has_left(self, layout: Layout, robot: RobotRecord) -> bool:
        """Return whether the robot is through with its slot, and is known to be clear of it."""
        slot, state, context = robot.slot, robot.state, self._context
        pose = state.pose if state and robot.follows_route else robot.pose
        is_away = slot and pose and not layout.is_on(pose.position, slot.station, slot.number)
        if not (slot and is_away) or slot.ticket or robot.is_charging:
            self._away_since.pop(robot.name, None)
            return False
        # A follower that has restarted may be docked without knowing it, and its pose may be wrong.
        has_undocked = not (state and robot.charges) or state.activity == "driving" or state.ticket
        since = self._away_since.setdefault(robot.name, context.now)
        timeout = context.settings.robot_timeout
        return bool(has_undocked) or robot.located_at.surely_after(since, timeout)

    def _has_given_up(self, robot: RobotRecord, ticket: int) -> bool:
        """Return whether the robot is known neither to be at that stop nor to be going there."""
        name, revisions = robot.name, self._revisions
        if self._assignments[name].permitted == ticket or not revisions.is_up_to_date(name):
            return False
        return robot.state is not None and robot.state.ticket != ticket

    def _stands(self, robot: RobotRecord) -> bool:
        if robot.follows_route and robot.state and robot.is_present:
            return robot.state.activity != "driving"
        return not self._assignments[robot.name].stops


def _is_near(point: Point, others: Collection[Point], metres: float) -> bool:
    return any(math.dist(point, other) < metres for other in others)
