"""What outranks both costs when two plans are compared, in words for a reader."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from cmrta_ros.model.allocation import Allocation
from cmrta_ros.model.front import SAME_COST
from cmrta_ros.model.problem import Problem
from cmrta_ros.model.visit import Visit

# Seconds. Sums of times that are this close are one sum.
_SAME_TIME = 1e-6


class ShortfallDifference(NamedTuple):
    """A part of the shortfall, and its amount in one plan and in another, both as text."""

    name: str
    amount: str
    other_amount: str
    is_worse: bool


def deciding_difference(
    problem: Problem, plan: Allocation, other: Allocation
) -> ShortfallDifference | None:
    """Return the weightiest part of the shortfall in which `plan` differs from `other`, if any."""
    others = _shortfall(problem, other)
    for name, value in _shortfall(problem, plan).items():
        if not math.isclose(value, others[name], rel_tol=SAME_COST - 1, abs_tol=_SAME_TIME):
            is_worse = value > others[name]
            return ShortfallDifference(name, _amount(value), _amount(others[name]), is_worse)
    return None


def urgency(problem: Problem, plan: Allocation) -> float:
    """Return the sum of the seconds at which the plan finishes the problem's urgent tasks."""
    urgent = {task.id for task in problem.tasks if task.urgent}
    return math.fsum(v.departure for v in _last_visits(plan) if v.id in urgent) if urgent else 0.0


def weighted_lateness(problem: Problem, plan: Allocation) -> float:
    """Return the plan's lateness, plus the sum of its tasks' finish times by the `flow_weight`."""
    if not problem.flow_weight:
        return plan.lateness
    return plan.lateness + problem.flow_weight * math.fsum(v.departure for v in _last_visits(plan))


def _last_visits(plan: Allocation) -> Iterator[Visit]:
    """Yield the visits that finish a task."""
    return (v for route in plan.routes for v in route.visits if v.kind in ("task", "dropoff"))


def _shortfall(problem: Problem, plan: Allocation) -> dict[str, float]:
    """Return what outranks both costs, by name and with the weightiest first. Less is better."""
    left_out = {left.task for left in plan.unassigned}
    shortfall: dict[str, float] = {}
    for place, locks in enumerate(zip_longest(*(robot.locked for robot in problem.robots)), 1):
        count = len(left_out.intersection(locks))
        shortfall[f"Unassigned tasks that are locked as number {place}"] = count
    left_out.difference_update(*(robot.locked for robot in problem.robots))
    levels = sorted({task.priority for task in problem.tasks}, reverse=True)
    unassigned = Counter(task.priority for task in problem.tasks if task.id in left_out)
    for level in levels:
        which = f" of priority {level}" if len(levels) > 1 else ""
        shortfall[f"Unassigned tasks{which}"] = unassigned[level]
    if problem.use_all_robots:
        shortfall["Robots without a task"] = sum(not route.tasks for route in plan.routes)
    lateness = "Lateness with the weighted flow time" if problem.flow_weight else "Lateness"
    return shortfall | {
        "Stranded robots": sum(route.stranded for route in plan.routes),
        "The urgent tasks' finish times, summed": urgency(problem, plan),
        lateness: weighted_lateness(problem, plan),
    }


def _amount(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:.2f} s"
