"""Cheapest insertion of a few tasks into long routes, which needs no matrix and no neighbours."""

import numpy as np

from cmrta_ros.routing.instance import Instance, Routes

# Setting up a kernel costs about as much as one insertion here for each so many tasks.
_TASKS_PER_INSERTION = 100
_MIN_TASKS = 500


def with_few_inserted(instance: Instance, routes: Routes, balance: float) -> Routes | None:
    """Return feasible `routes` with each task that they lack where it suits `balance` best.

    No rule of the instance may depend on the order of visits. Returns None if a kernel is quicker,
    or may do better: where a task finds no room, or a robot must be given one.
    """
    is_missing = np.ones(instance.task_count, dtype=np.bool_)
    for route in routes:
        is_missing[route] = False
    tasks = np.flatnonzero(is_missing)
    is_idle = np.array([not route for route in routes], dtype=np.bool_)
    if (
        instance.task_count < max(_MIN_TASKS, _TASKS_PER_INSERTION * len(tasks))
        or (is_idle & (instance.should_work | instance.needs_tasks)).any()
    ):
        return None
    routes = [list(route) for route in routes]
    for task in tasks[np.argsort(instance.priority_levels[tasks], kind="stable")].tolist():
        if not (place := _best_place(instance, routes, task, balance)):
            return None
        routes[place[0]].insert(place[1], task)
    return routes


def _best_place(
    instance: Instance, routes: Routes, task: int, balance: float
) -> tuple[int, int] | None:
    """Return the robot and the index in its route, or None if `task` fits nowhere."""
    sizes = np.array([len(route) + 1 for route in routes])
    firsts, robots = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(routes)), sizes)
    visits = np.concatenate([np.array(route, dtype=np.intp) for route in routes])
    tails = np.insert(visits, firsts - np.arange(len(routes)), instance.starts)
    heads = np.insert(visits, np.cumsum(sizes - 1), instance.ends)
    legs, owners = instance.between(tails, heads), np.repeat(np.arange(len(routes)), sizes - 1)
    metres = np.bincount(robots, legs)
    loads = np.bincount(owners, instance.loads[visits], len(routes))
    work = np.bincount(owners, instance.service_times[visits], len(routes))
    costs = instance.busy_times + work + metres / instance.speeds
    detours = instance.between(tails, task) + instance.between(task, heads) - legs
    has_room = instance.can_serve[task] & (loads + instance.loads[task] <= instance.capacities)
    places = np.flatnonzero(has_room[robots] & (detours <= (instance.ranges - metres)[robots]))
    if not len(places):
        return None
    robots = robots[places]
    added = detours[places] / instance.speeds[robots] + instance.service_times[task]
    longest = np.maximum(costs[robots] + added, costs.max())
    # This is `balanced_cost`, for all places at once.
    balanced = (costs.sum() + added) ** (1 - balance) * longest**balance
    best = np.lexsort((added, balanced))[0]
    return int(robots[best]), int(places[best] - firsts[robots[best]])
