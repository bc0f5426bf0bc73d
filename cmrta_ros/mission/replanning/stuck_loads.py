"""Reasons for unassigned tasks that also name the loads that have taken their room."""

import math
from collections.abc import Mapping

from cmrta_ros.mission.planner import PlanRequest
from cmrta_ros.model import Task


class StuckLoads:
    """The loads on board that a plan does not put down, given the `reasons` for what it leaves."""

    def __init__(self, request: PlanRequest, reasons: Mapping[str, str]) -> None:
        self._reasons = reasons
        self._carriers = [
            (each.robot, stuck)
            for each in request.robots
            if (stuck := [request.jobs[task].task for task in each.carries if task in reasons])
        ]

    def explain(self, task: Task, reason: str) -> str:
        """Return why `task` is unassigned, given the solver's `reason`."""
        for robot, stuck in self._carriers:
            room = robot.capacity - math.fsum(each.load for each in stuck)
            is_on_board = any(each.id == task.id for each in stuck)
            is_eligible = task.admits(robot.name, robot.capabilities)
            if room < task.load <= robot.capacity and is_eligible and not is_on_board:
                load = max(stuck, key=lambda each: each.load).id
                return f"{reason}; {robot.name} cannot put down {load!r} ({self._reasons[load]})"
        return reason
