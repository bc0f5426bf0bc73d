"""Routes by list scheduling, as a start for problems in which flow time counts.

Insertion puts each task where it costs least, and so leaves quick tasks late in the routes.
"""

import math
from collections.abc import Callable

import numpy as np

from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.node_arrays import NO_NODE

# What a task's own seconds count for beside those of getting to it. They are spent sooner or later.
_OWN_TIME_WEIGHT = 0.4


def dispatched_routes(instance: Instance, is_late: Callable[[], bool]) -> Routes:
    """Return routes in which the robot that is free first always takes a near and quick task.

    They may break rules, such as windows and ranges. Once it `is_late` they lack the other tasks.
    """
    nodes, tasks = instance.nodes, np.arange(instance.task_count)
    is_delivery = nodes.partners[tasks] != NO_NODE
    lasts = np.where(is_delivery, nodes.partners[tasks], tasks)
    carried = instance.between(tasks, lasts)
    work = nodes.service_times[tasks] + is_delivery * nodes.service_times[lasts]
    is_open = instance.can_serve.copy()
    free_at, places = instance.busy_times.copy(), instance.starts.copy()
    routes: list[list[int]] = [[] for _ in instance.robots]
    while free_at.min() < math.inf and not is_late():
        robot = int(free_at.argmin())
        if not len(choices := np.flatnonzero(is_open[:, robot])):
            free_at[robot] = math.inf
            continue
        arrivals = (
            free_at[robot] + instance.between(places[robot], choices) / instance.speeds[robot]
        )
        starts = np.maximum(arrivals, nodes.earliest[choices])
        own_times = carried[choices] / instance.speeds[robot] + work[choices]
        locks = instance.locks.places[choices]
        best = (locks if locks.min() < math.inf else starts + _OWN_TIME_WEIGHT * own_times).argmin()
        task = int(choices[best])
        routes[robot] += [task, int(lasts[task])] if is_delivery[task] else [task]
        free_at[robot], places[robot] = starts[best] + own_times[best], lasts[task]
        is_open[task] = False
    return routes
