"""Keeping the present routes unless new ones are clearly better, so that robots do not dither."""

from collections import Counter
from dataclasses import replace

from cmrta_ros.mission.planner.congestion import Congestion
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.model import Allocation, Front, Problem
from cmrta_ros.model.front import SAME_COST, balanced_cost
from cmrta_ros.model.shortfall import urgency, weighted_lateness

# Seconds of urgency or lateness that are too few to change routes for.
_NEGLIGIBLE_DELAY = 0.5
# A short search gains little on a backlog, and such gains must be kept if they are to add up.
_BACKLOG_MARGIN_SHARE = 0.05
# The paths of a new plan are found again when it is taken, and may then be worse than on trial.
_TRAFFIC_MARGIN = 0.05


def beats_incumbent(
    candidate: Allocation,
    incumbent: Allocation,
    problem: Problem,
    request: PlanRequest,
    congestion: Congestion | None = None,
) -> bool:
    """Return whether `candidate` serves more, or as much and saves the request's `switch_margin`.

    It may save that in urgency, else in lateness, else in cost. With a margin of 0, serving as much
    is enough. With `congestion`, a saving in cost must also hold in traffic.
    """
    settings, margin = request.settings, request.switch_margin
    lacks, lacked = shortfall(candidate, request), shortfall(incumbent, request)
    if lacks != lacked:
        return lacks < lacked
    if not margin:
        return True
    plans = candidate, incumbent
    if request.has_backlog:
        margin *= _BACKLOG_MARGIN_SHARE
    if not request.is_plain:
        for delay in (urgency, weighted_lateness):
            new, old = (delay(problem, plan) for plan in plans)
            if abs(new - old) > max(_NEGLIGIBLE_DELAY, margin * old):
                return new < old
    rises = max(
        candidate.total - incumbent.total * SAME_COST,
        candidate.longest - incumbent.longest * SAME_COST,
    )
    if request.keeps_trade_off and rises > 0:
        return False
    new, old = (balanced_cost(plan.total, plan.longest, settings.balance) for plan in plans)
    if congestion and (new < old * (1 - margin) or request.is_thorough):
        new, old = map(congestion.cost, plans)
        margin += _TRAFFIC_MARGIN
    return new < old * (1 - margin)


def shortfall(plan: Allocation, request: PlanRequest) -> tuple[list[tuple[int, int]], int, int]:
    """Return its unassigned tasks by priority, its idle robots and its stranded ones, as counts."""
    # A robot that has run out of work has been used, and is not sent far just to keep it busy.
    counts_idle = request.settings.use_all_robots and not request.is_review
    unassigned = Counter(request.jobs[left.task].task.priority for left in plan.unassigned)
    idle = sum(not route.tasks for route in plan.routes) if counts_idle else 0
    stranded = sum(route.stranded for route in plan.routes)
    return sorted(unassigned.items(), reverse=True), idle, stranded


def insert_incumbent(front: Front, incumbent: Allocation) -> tuple[Front, int]:
    """Return the front with `incumbent` on it, and its index there.

    Plans that dominate it, or that it dominates, are dropped.
    """
    before = [p for p in front if p.total < incumbent.total and p.longest > incumbent.longest]
    after = [p for p in front if p.total > incumbent.total and p.longest < incumbent.longest]
    optimal = front.optimal and front.bounds.are_met_by(incumbent.total, incumbent.longest)
    return replace(front, allocations=(*before, incumbent, *after), optimal=optimal), len(before)
