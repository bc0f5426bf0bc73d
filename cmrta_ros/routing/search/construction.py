"""The plans that the particles start from."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.kernels.linked.local_search import Particle
from cmrta_ros.routing.kernels.linked.penalty_search import PenaltyParticle
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.kernels.solution import RouteSolution

_CAPS_TRIED = 7
_POLISH_WORK_PER_TASK = 1_000
_MOST_POLISH_WORK = 1_000_000
_FIRM_WEIGHT = 1e6


def first_plans(
    builder: Particle,
    instance: Instance,
    warm_starts: Sequence[Routes],
    balance: float,
    longest_bound: Callable[[RouteSolution], float],
    rng: np.random.Generator,
    is_late: Callable[[], bool],
) -> list[RouteSolution]:
    """Return the warm starts repaired, a cheap plan, and its tour split among more and more robots.

    Putting an idle robot to work is the hardest move for the search, so it starts with a choice.
    """
    order = np.lexsort((rng.random(instance.task_count), instance.ranks)).astype(np.int32)
    plans = [builder.build(_aim_for(instance, r, balance), r, order) for r in warm_starts]
    cheap = builder.build(Aim(), [], order)
    if not is_late():
        work = min(_POLISH_WORK_PER_TASK * instance.task_count, _MOST_POLISH_WORK)
        cheap = builder.improve(cheap, Aim(), work)[-1]
    plans.append(cheap)

    tour = [task for route in cheap.position.routes() for task in route]
    order = np.array(list(dict.fromkeys([*tour, *order.tolist()])), np.int32)
    order = order[np.argsort(instance.ranks[order], kind="stable")]
    low, high = max(longest_bound(cheap), cheap.costs[0] / instance.robot_count), cheap.costs[1]
    for attempt in range(_CAPS_TRIED):
        # Even a late answer tries once, because one robot doing everything is no team plan.
        if not 0 < low < high or (attempt > 0 and is_late()):
            break
        cap = math.sqrt(low * high)
        plans.append(builder.build(Aim(cap, _FIRM_WEIGHT), [], order))
        low, high = (low, cap) if plans[-1].costs[1] <= cap else (cap, high)
    return plans


def completed(instance: Instance, routes: Routes, balance: float) -> Routes:
    """Return valid `routes` with the tasks that they lack inserted, where there is room."""
    if sum(map(len, routes)) == instance.task_count:
        return routes
    terrain = Terrain(instance)
    order = np.argsort(instance.ranks, kind="stable").astype(np.int32)
    builder = Particle(terrain, 0, 1, balance)
    plan = builder.build(_aim_for(instance, routes, balance), routes, order)
    if terrain.needs_chains:
        plan = PenaltyParticle(terrain, 0, balance).extend(plan, lambda: False, pinned=routes)
    return plan.position.routes()


def _aim_for(instance: Instance, routes: Routes, balance: float) -> Aim:
    """Price what goes over the present longest route as the pick would."""
    costs = [instance.schedule(robot, route).cost for robot, route in enumerate(routes)]
    longest = max(costs)
    if not 0 < longest < math.inf:
        return Aim()
    exchange_rate = balance / max(1 - balance, 1 / _FIRM_WEIGHT) * sum(costs) / longest
    return Aim(longest, exchange_rate)
