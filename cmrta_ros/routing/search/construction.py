"""Solutions that are built by insertion: those that the particles start from, and completions."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.kernels import (
    LocalSearch,
    RouteSolution,
    SearchParameters,
    kernel_for,
    pick_key,
)
from cmrta_ros.routing.search.cooling import longest_weight_for
from cmrta_ros.routing.search.dispatch import dispatched_routes
from cmrta_ros.routing.search.savings import savings_routes, suits_savings
from cmrta_ros.routing.search.sweep import swept_solution

_CAPS_TRIED = 7
_WORK_PER_INSERTION = 120
_DESCENT_WORK_PER_TASK = 1_000
_MAX_DESCENT_WORK = 1_000_000
_HARD_CAP_WEIGHT = 1e6
# One round has the work of a descent, but within these for each task.
_BALANCING_WORK_PER_TASK = (180, 400)
_MAX_BALANCING_ROUNDS = 4
_BALANCING_SMOOTHING = 0.05
_BALANCING_TEMPERATURE = 0.3
_TOTAL_ONLY = SearchParameters()


def initial_solutions(
    instance: Instance,
    search: LocalSearch,
    rng: np.random.Generator,
    *,
    warm_starts: Sequence[Routes],
    balance: float,
    descent_work: int,
    longest_bound: Callable[[RouteSolution], float],
    is_late: Callable[[], bool],
    is_nearly_over: Callable[[], bool],
) -> list[RouteSolution]:
    """Return the warm starts repaired, a solution of low total, splits of it, and a sweep.

    Putting an idle robot to work is the hardest move for the search, so it starts with a choice of
    how many work.

    Args:
        descent_work: The most basic operations for the solution of low total, and for its splits.
        longest_bound: Gives a lower bound on the longest route, for serving as much as a solution.
        is_late: Once it returns True, only what a first answer needs is built.
        is_nearly_over: Once it returns True, rebalancing that answer stops after the present round.
    """
    order = np.lexsort((rng.random(instance.task_count), instance.priority_levels)).astype(np.int32)
    solutions = [
        search.construct(_insertion_parameters(instance, routes, balance), order, routes=routes)
        for routes in warm_starts
    ]
    if instance.is_order_dependent and balance > 0:
        # An insertion takes as long as its route is, so even routes are the quickest to build.
        weight = longest_weight_for(balance) * instance.robot_count
        solutions.append(search.construct(SearchParameters(longest_weight=weight), order))
        if is_late():
            return solutions
    if instance.flow_weight and not is_late():
        routes = dispatched_routes(instance, is_late)
        solutions.append(search.construct(_TOTAL_ONLY, order, routes=routes))
    filled = savings_routes(instance) if suits_savings(instance) else None
    cheapest = search.construct(_TOTAL_ONLY, order, routes=filled)
    if not is_late():
        search.start_from(cheapest, _TOTAL_ONLY)
        work = min(_DESCENT_WORK_PER_TASK * instance.task_count, _MAX_DESCENT_WORK)
        search.anneal(min(work, descent_work))
        cheapest = search.trajectory()[-1]
    solutions.append(cheapest)
    is_shared = 2 * cheapest.position.used_robot_count() > max(instance.robot_count, 2)
    if is_shared and balance > 0 and not instance.is_order_dependent and is_late():
        # Where robots start apart, most work already. A split would then only lengthen the routes.
        return [*solutions, _rebalanced(instance, search, cheapest, balance, is_nearly_over)]

    total, bound = cheapest.costs[0], longest_bound(cheapest)
    least_cap = max(bound, total / instance.robot_count)
    solutions += _splits(cheapest, search, order, least_cap, descent_work, is_late)
    if balance > 0 and not instance.is_order_dependent and is_enabled("sweep") and not is_late():
        route_count = min(instance.robot_count, instance.task_count)
        even_longest = max(bound, total / route_count)
        solutions.append(swept_solution(instance, search, rng, balance, route_count, even_longest))
    return solutions


def _splits(
    cheapest: RouteSolution,
    search: LocalSearch,
    order: NDArray[np.int32],
    least_cap: float,
    work: int,
    is_late: Callable[[], bool],
) -> list[RouteSolution]:
    """Return the tasks of `cheapest`, in its order, split among robots under several caps.

    The caps are found by bisection. Tasks that `cheapest` lacks follow in `order`.
    """
    instance = cheapest.position.instance
    visits = (node for route in cheapest.position.routes() for node in route)
    giant_tour = [node for node in visits if node < instance.task_count]
    order = np.array(list(dict.fromkeys([*giant_tour, *order.tolist()])), np.int32)
    order = order[np.argsort(instance.priority_levels[order], kind="stable")]
    cap_count = _CAPS_TRIED
    if not instance.is_order_dependent:
        cap_count = min(max(work // (_WORK_PER_INSERTION * instance.task_count), 1), _CAPS_TRIED)
    low, high = least_cap, cheapest.costs[1]
    splits = []
    for attempt in range(cap_count):
        # Even a late answer tries once, because one robot doing everything is no team plan.
        must_try = attempt == 0 and not instance.is_order_dependent
        if not 0 < low < high or (not must_try and is_late()):
            break
        cap = math.sqrt(low * high)
        capped = search.construct(SearchParameters(cap=cap, cap_weight=_HARD_CAP_WEIGHT), order)
        splits.append(capped)
        low, high = (low, cap) if capped.costs[1] <= cap else (cap, high)
    return splits


def routes_without_tasks(instance: Instance) -> Routes:
    """Return the routes of an instance that has no task: the stations on each robot's way."""
    if not instance.stations or not instance.robots:
        return [[] for _ in instance.robots]
    search = kernel_for(instance).local_search(0, archive_size=1, balance=0)
    search.start_from(search.construct(_TOTAL_ONLY, np.zeros(0, np.int32)), _TOTAL_ONLY)
    search.anneal(_MAX_DESCENT_WORK)
    return search.trajectory()[-1].position.routes()


def complete_routes(instance: Instance, routes: Routes, balance: float) -> Routes:
    """Return feasible `routes` with the tasks that they lack inserted, where there is room.

    Under order-dependent rules, they also get the stations that they need.
    """
    is_whole = sum(map(len, routes)) == instance.task_count and not instance.is_order_dependent
    if is_whole or not instance.robots:
        return routes
    kernel = kernel_for(instance)
    order = np.argsort(instance.priority_levels, kind="stable").astype(np.int32)
    search = kernel.local_search(0, archive_size=1, balance=balance)
    parameters = _insertion_parameters(instance, routes, balance)
    solution = search.construct(parameters, order, routes=routes)
    for penalty_search in kernel.penalty_searches([0], balance=balance):
        solution = penalty_search.serve_more(solution, lambda: False, pinned=routes)
    return solution.position.routes()


def _rebalanced(
    instance: Instance,
    search: LocalSearch,
    solution: RouteSolution,
    balance: float,
    should_stop: Callable[[], bool],
) -> RouteSolution:
    """Return the solution after a brief annealing that weighs its longest route by `balance`."""
    parameters = SearchParameters(
        longest_weight=longest_weight_for(balance),
        smoothing=_BALANCING_SMOOTHING * solution.costs[0] / instance.robot_count,
        temperature=_BALANCING_TEMPERATURE,
    )
    search.start_from(solution, parameters)
    least, most = (work * instance.task_count for work in _BALANCING_WORK_PER_TASK)
    for _ in range(_MAX_BALANCING_ROUNDS):
        search.anneal(min(max(_MAX_DESCENT_WORK, least), most))
        if should_stop():
            break
    return min(search.trajectory(), key=partial(pick_key, balance))


def _insertion_parameters(instance: Instance, routes: Routes, balance: float) -> SearchParameters:
    """Return parameters that weigh any excess over the longest of `routes` as the pick would."""
    costs = [instance.schedule(robot, route).cost for robot, route in enumerate(routes)]
    longest = max(costs)
    if not 0 < longest < math.inf:
        return _TOTAL_ONLY
    cap_weight = balance / max(1 - balance, 1 / _HARD_CAP_WEIGHT) * sum(costs) / longest
    return SearchParameters(cap=longest, cap_weight=cap_weight)
