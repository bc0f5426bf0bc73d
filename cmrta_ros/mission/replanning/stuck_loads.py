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
            if room < task.load <= robot.capacity and task.permits(robot.name) and not is_on_board:
                load, why = stuck[0].id, self._reasons[stuck[0].id]
                return f"{reason}; {robot.name} cannot put down {load!r} ({why})"
        return reason
