"""Moving idle robots off the places that others need."""

import math
from collections.abc import Collection
from typing import NamedTuple

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations.layout import Layout, SlotId
from cmrta_ros.mission.stations.queues import Queues
from cmrta_ros.mission.stations.slots import Slots
from cmrta_ros.model import Point, Pose


class _Parked(NamedTuple):
    """A robot would end at `end`, and ends at `place` instead.

    Attributes:
        is_own_end: Otherwise `end` is only where it stood, and it will not go back there.
    """

    end: Point
    is_own_end: bool
    place: Pose


class Parking:
    """Finds another end for an idle robot on a slot, a pickup or a drop-off that others need."""

    def __init__(
        self,
        context: Context,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        slots: Slots,
        queues: Queues,
    ) -> None:
        self._context = context
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._slots = slots
        self._queues = queues
        self._parked: dict[str, _Parked] = {}

    def place(self, robot: str) -> Pose | None:
        """Return where a robot is to end, if not at its own end."""
        return parked.place if (parked := self._parked.get(robot)) else None

    def sample(self, layout: Layout) -> None:
        """Look at all idle robots again, and ask for a plan if the end of one changes."""
        idle = [
            robot
            for robot in self._fleet.present()
            if not (robot.hold or any(stop.ticket for stop in self._assignments[robot.name].stops))
        ]
        before, self._parked = self._parked, {}
        delivery_places = self._delivery_places() if idle else set()
        for robot in idle if delivery_places or layout.stations else ():
            if parked := self._park(layout, robot, before, delivery_places):
                self._parked[robot.name] = parked
        if self._parked != before:
            self._policy.trigger()

    def _delivery_places(self) -> set[Point]:
        return {
            stop.pose.position
            for name in self._fleet.robots
            for stop in self._assignments[name].stops
            if stop.kind in ("pickup", "dropoff")
        }

    def _park(
        self,
        layout: Layout,
        robot: RobotRecord,
        before: dict[str, _Parked],
        delivery_places: Collection[Point],
    ) -> _Parked | None:
        if not robot.pose:
            return None
        own_end = robot.as_robot(robot.pose, self._context.settings).end_pose
        parked = before.get(robot.name)
        if self._assignments[robot.name].end_warning or (parked and not parked.is_own_end):
            own_end = None
        # A robot with an open end must not stop as soon as it is off the place.
        end = parked.end if parked and not own_end else (own_end or robot.pose).position
        if parked and parked.end != end:
            parked = None

        def is_in_the_way(point: Point) -> bool:
            if (slot := layout.slot_at(point)) and self._is_needed(layout, slot, robot):
                return True
            return any(math.dist(point, place) < layout.clearance for place in delivery_places)

        if parked and is_in_the_way(parked.place.position):
            end, parked = end if own_end else parked.place.position, None
        if not is_in_the_way(end):
            return None
        if parked:
            return parked
        poses = [other.pose for other in self._fleet.robots.values() if other is not robot]
        poses += [each.place for each in (*before.values(), *self._parked.values())]
        taken = [pose.position for pose in poses if pose] + self._queues.waiting_places()
        place = layout.waiting_place(end, robot.pose.position, taken, delivery_places)
        return _Parked(end, own_end is not None, Pose(*place)) if place else None

    def _is_needed(self, layout: Layout, slot: SlotId, robot: RobotRecord) -> bool:
        """Return whether another robot has the slot, or others need all of its station's."""
        if slot.number not in self._slots.free_numbers(layout, slot.station, robot):
            return True
        standing = {other.name for other in self._slots.occupants(slot.station)}
        claims = self._slots.claims()[slot.station] - {robot.name}
        others = (claims | standing) - {robot.name}
        return bool(claims - standing) and len(others) >= len(layout.slots[slot.station])
