"""Choosing a plan for the traffic that it makes, and searching again with the delays it meets."""

import math
from dataclasses import replace

from cmrta_ros.mission.planner.congestion import Congestion
from cmrta_ros.mission.planner.hysteresis import insert_incumbent, shortfall
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.model import Allocation, Front, Problem
from cmrta_ros.routing import evaluate, solve

# Further searches, each with this share of the request's limit.
_ROUNDS = 2
_LIMIT_SHARE = 1 / 3
# They are made while the best plan, driven, costs this many times what the pick does on paper.
_CONGESTED = 1.1
# They lean further to the total than the request does, since less driving makes less traffic.
_BALANCE_SHARE = 0.7
# A plan that promises less than this share of the best cost so far is too crowded to keep that.
_LEAST_PROMISE = 0.8


def pick_in_traffic(
    front: Front, problem: Problem, request: PlanRequest, congestion: Congestion
) -> tuple[Front, int]:
    """Return the front with the plan on it that is best when driven, and that plan's index."""
    index = front.pick_index(request.settings.balance)
    # Those with the least driving are the quickest to try, and may rule others out.
    best = congestion.best(front[index], front.allocations[:index])
    for number in range(1, _ROUNDS + 1):
        cost = congestion.cost(best)
        is_congested = cost > _CONGESTED * congestion.planned_cost(front[index])
        # Delays are put before a route, where they would break windows that it keeps.
        may_search = request.is_plain and congestion.rollout(best).is_complete
        if not (is_congested and may_search) or request.cancelled.is_set():
            break
        delayed = _solve_with_delays(problem, request, best, congestion.delays(best), number)
        plans = [
            evaluate(problem, plan)
            for plan in delayed
            if _LEAST_PROMISE * cost < congestion.planned_cost(plan) < cost / _LEAST_PROMISE
            if shortfall(plan, request) == shortfall(best, request)
        ]
        best = congestion.best(best, plans)
    known = next((number for number, plan in enumerate(front) if plan is best), None)
    return insert_incumbent(front, best) if known is None else (front, known)


def _solve_with_delays(
    problem: Problem, request: PlanRequest, start: Allocation, delays: list[float], number: int
) -> Front:
    """Return plans, found from `start`, for robots that each set off later by its delay."""
    settings = request.settings
    robots = [
        replace(robot, busy_for=robot.busy_for + delay)
        for robot, delay in zip(problem.robots, delays, strict=True)
    ]
    options = settings.search_options()
    options.update(balance=_BALANCE_SHARE * settings.balance, seed=settings.seed + number)
    return solve(
        replace(problem, robots=robots),
        time_limit=None if settings.iterations else _LIMIT_SHARE * request.time_limit,
        iterations=math.ceil(_LIMIT_SHARE * settings.iterations) or None,
        warm_start=start,
        stop=request.cancelled,
        **options,
    )
