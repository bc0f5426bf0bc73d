"""Reasons for unassigned tasks that also name the robots that a plan knew nothing of."""

from collections.abc import Iterable

from cmrta_ros.mission.execution import ENDLESS_WORK, ActivityTracker
from cmrta_ros.mission.fleet import HELD, RobotRecord
from cmrta_ros.mission.planner import PlanRequest
from cmrta_ros.model import Task

_MAX_NAMED = 3


class AbsentRobots:
    """Those of `robots` that had no part in one request. The solver's reasons leave them out."""

    def __init__(
        self, robots: Iterable[RobotRecord], activity: ActivityTracker, request: PlanRequest
    ) -> None:
        self._planned = {each.robot.name: each.robot.capabilities for each in request.robots}
        self._absent = [
            robot
            for robot in robots
            if robot.name not in self._planned
            if robot.absence or robot.hold or activity.has_endless_work(robot.name)
        ]
        self._remarks: dict[object, tuple[str, bool]] = {}

    def explain(self, task: Task, reason: str) -> str:
        """Return why `task` is unassigned, given the solver's `reason`."""
        # Thousands of tasks may be unassigned, but few differ in who may serve them.
        key = (task.requires, task.robots, task.excluded_robots)
        if key not in self._remarks:
            self._remarks[key] = self._describe_eligible(task), self._has_eligible_planned(task)
        absent, has_eligible_planned = self._remarks[key]
        if not absent:
            return reason
        if has_eligible_planned:
            return f"{reason}; that leaves out {absent}"
        needs = " and ".join(map(repr, sorted(task.requires)))
        return (
            f"it waits for a robot{f' with {needs}' if needs else ''}; out of the fleet: {absent}"
        )

    def _has_eligible_planned(self, task: Task) -> bool:
        return any(task.admits(*robot) for robot in self._planned.items())

    def _describe_eligible(self, task: Task) -> str:
        named = [
            f"{robot.name} ({robot.absence or (HELD if robot.hold else ENDLESS_WORK)})"
            for robot in self._absent
            # A robot that has not been heard may yet state what it can do.
            if task.admits(
                robot.name,
                (robot.profile.capabilities or ()) if robot.state or robot.pose else task.requires,
            )
        ]
        more = f" and {len(named) - _MAX_NAMED} more" if len(named) > _MAX_NAMED else ""
        return ", ".join(named[:_MAX_NAMED]) + more
