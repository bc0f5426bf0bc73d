"""Noticing that a robot's battery no longer covers its route."""

import math
from collections.abc import Sequence

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations.distances import nearest_station
from cmrta_ros.model import Point, Station
from cmrta_ros.protocol import Stop, leg_length

# A plan may use all of the range, and readings waver. So a shortfall counts only when it has grown
# by this share of the reserve, or else of a full battery.
_SHARE_OF_RESERVE = 0.2
_SHARE_OF_FULL = 0.01


class RangeMonitor:
    """Asks for a plan when a robot cannot get to its next charger, or from its end to one."""

    def __init__(
        self, context: Context, policy: ReplanPolicy, fleet: Fleet, assignments: Assignments
    ) -> None:
        self._context = context
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        # The metres that each robot lacked when a plan was last asked for, or fewer since.
        self._shortfalls: dict[str, float] = {}
        self._jumped: set[str] = set()

    def forget(self, robot: str) -> None:
        self._shortfalls.pop(robot, None)

    def sample(self, chargers: Sequence[Station]) -> None:
        """Check each robot against its route and the usable `chargers`."""
        self._note_settled_poses()
        for robot in self._fleet.present() if chargers else ():
            battery = robot.battery(self._context.settings)
            stops = self._assignments[robot.name].stops
            is_bound_for_charger = bool(stops) and stops[0].kind == "charge"
            if not (battery and robot.pose) or robot.hold or is_bound_for_charger:
                self.forget(robot.name)
                continue
            needed = self._metres_needed(robot.pose.position, stops, chargers)
            shortfall = max(0.0, needed + battery.reserve - battery.level)
            known = min(shortfall, self._shortfalls.get(robot.name, 0.0))
            tolerance = max(_SHARE_OF_RESERVE * battery.reserve, _SHARE_OF_FULL * battery.full)
            if shortfall - known > tolerance:
                known = shortfall
                self._policy.trigger()
            self._shortfalls[robot.name] = known

    def _note_settled_poses(self) -> None:
        """Ask for a plan when a jump has lasted, since the plans so far have not trusted it."""
        robots = [robot for robot in self._fleet.present() if robot.charges]
        jumped = {robot.name for robot in robots if robot.has_just_jumped(self._context)}
        if self._jumped - jumped:
            self._policy.trigger()
        self._jumped = jumped

    def _metres_needed(
        self, position: Point, stops: Sequence[Stop], chargers: Sequence[Station]
    ) -> float:
        metres = 0.0
        for number, stop in enumerate(stops):
            if number:
                metres += leg_length(stop.leg)
            else:
                path = Polyline(stop.leg or (position, stop.pose.position))
                along, gap = path.project(position)
                metres += gap + path.length - along
            if stop.kind == "charge":
                return metres
        end = stops[-1].pose.position if stops else position
        _, onward = nearest_station(self._context.metric, end, chargers)
        return metres + (onward if math.isfinite(onward) else 0.0)
