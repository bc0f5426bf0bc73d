"""Keeping the present routes unless new ones are clearly better, so that robots do not dither."""

from collections import Counter
from dataclasses import replace

from cmrta_ros.model import Allocation, Front, Problem
from cmrta_ros.model.front import balanced_cost


def beats_incumbent(
    candidate: Allocation, incumbent: Allocation, problem: Problem, *, balance: float, margin: float
) -> bool:
    """Return whether `candidate` serves more, or as much and saves `margin` of the balanced cost.

    With a margin of 0, serving as much is enough.
    """
    priorities = {task.id: task.priority for task in problem.tasks}

    def shortfall(plan: Allocation) -> tuple[list[tuple[int, int]], int]:
        unassigned = Counter(priorities[left.task] for left in plan.unassigned)
        idle = sum(not route.tasks for route in plan.routes) if problem.use_all_robots else 0
        return sorted(unassigned.items(), reverse=True), idle

    if shortfall(candidate) != shortfall(incumbent):
        return shortfall(candidate) < shortfall(incumbent)
    if not margin:
        return True
    new, old = (balanced_cost(plan.total, plan.longest, balance) for plan in (candidate, incumbent))
    return new < old * (1 - margin)


def insert_incumbent(front: Front, incumbent: Allocation) -> tuple[Front, int]:
    """Return the front with `incumbent` on it, and its index there.

    Plans that dominate it, or that it dominates, are dropped.
    """
    before = [p for p in front if p.total < incumbent.total and p.longest > incumbent.longest]
    after = [p for p in front if p.total > incumbent.total and p.longest < incumbent.longest]
    optimal = front.optimal and front.bounds.are_met_by(incumbent.total, incumbent.longest)
    return replace(front, allocations=(*before, incumbent, *after), optimal=optimal), len(before)
