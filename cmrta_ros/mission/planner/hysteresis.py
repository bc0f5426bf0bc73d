"""Keeping the present routes unless new ones are clearly better, so that robots do not dither."""

from collections import Counter
from dataclasses import replace

from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.model import Allocation, Front
from cmrta_ros.model.front import balanced_cost


def beats_incumbent(candidate: Allocation, incumbent: Allocation, request: PlanRequest) -> bool:
    """Return whether `candidate` serves more, or as much and saves the request's `switch_margin`.

    With a margin of 0, serving as much is enough.
    """
    settings = request.settings
    # A robot that has run out of work has been used, and is not sent far just to keep it busy.
    counts_idle = settings.use_all_robots and not request.is_review

    def shortfall(plan: Allocation) -> tuple[list[tuple[int, int]], int]:
        unassigned = Counter(request.jobs[left.task].task.priority for left in plan.unassigned)
        idle = sum(not route.tasks for route in plan.routes) if counts_idle else 0
        return sorted(unassigned.items(), reverse=True), idle

    if shortfall(candidate) != shortfall(incumbent):
        return shortfall(candidate) < shortfall(incumbent)
    if not request.switch_margin:
        return True
    new, old = (balanced_cost(p.total, p.longest, settings.balance) for p in (candidate, incumbent))
    return new < old * (1 - request.switch_margin)


def insert_incumbent(front: Front, incumbent: Allocation) -> tuple[Front, int]:
    """Return the front with `incumbent` on it, and its index there.

    Plans that dominate it, or that it dominates, are dropped.
    """
    before = [p for p in front if p.total < incumbent.total and p.longest > incumbent.longest]
    after = [p for p in front if p.total > incumbent.total and p.longest < incumbent.longest]
    optimal = front.optimal and front.bounds.are_met_by(incumbent.total, incumbent.longest)
    return replace(front, allocations=(*before, incumbent, *after), optimal=optimal), len(before)
