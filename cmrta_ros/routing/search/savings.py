"""Routes that fill their robots, by the savings method of Clarke and Wright (1964)."""

import numpy as np

from cmrta_ros.routing.instance import Instance, Routes

_NEIGHBOURS = 20


def suits_savings(instance: Instance) -> bool:
    """Return whether equal robots make round trips, and need to share loads that all fit."""
    loads, capacities = instance.loads.sum(), instance.capacities
    return bool(
        not instance.is_order_dependent
        and instance.priority_level_count == 1
        and capacities[0] < loads <= capacities.sum()
        and instance.has_equal_robots
        and instance.robots[0].end == "start"
    )


def savings_routes(instance: Instance) -> Routes:
    """Return a route for each robot, which keeps to its capacity but may break its other rules.

    If there are more routes than robots, the lightest are left out. Where all robots should work,
    routes are not joined to fewer than there are robots.
    """
    chains = _chains(instance, instance.robot_count if instance.should_work.any() else 1)
    routes = sorted(chains, key=lambda chain: -instance.loads[chain].sum())
    routes += [[] for _ in range(len(routes), instance.robot_count)]
    return routes[: instance.robot_count]


def _chains(instance: Instance, min_count: int) -> list[list[int]]:
    """Return the tasks in chains within the capacity, joined by savings down to `min_count`."""
    near, remoteness = instance.nearest_tasks[:, :_NEIGHBOURS], instance.start_distances
    tasks = np.arange(instance.task_count)[:, np.newaxis]
    with np.errstate(invalid="ignore"):
        savings = remoteness[tasks] + remoteness[near] - instance.between(tasks, near)
    tails, ranks = np.nonzero(savings > 0)
    order = np.argsort(-savings[tails, ranks], kind="stable")
    # A chain and its load are kept under the tasks at its two ends.
    chains = {task: [task] for task in range(instance.task_count)}
    loads, capacity = instance.loads.tolist(), float(instance.capacities[0])
    count = instance.task_count
    for tail, head in zip(tails[order].tolist(), near[tails, ranks][order].tolist(), strict=True):
        if count <= min_count:
            break
        if tail not in chains or head not in chains or chains[tail] is chains[head]:
            continue
        if (load := loads[tail] + loads[head]) <= capacity:
            first, second = chains.pop(tail), chains.pop(head)
            joined = first[:: 1 if first[-1] == tail else -1]
            joined += second[:: 1 if second[0] == head else -1]
            for end in (joined[0], joined[-1]):
                chains[end], loads[end] = joined, load
            count -= 1
    return [chain for end, chain in chains.items() if end == chain[0]]
