"""The schedule of a route: the only source of reported costs, distances, times, load and range."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from cmrta_ros.model import FloatArray, Robot, Route, Task, Visit


def schedule_route(
    robot: Robot, tasks: Sequence[Task], leg_lengths: ArrayLike, *, stranded: bool = False
) -> Route:
    """Return the route on which `robot` serves `tasks` in order. No constraint is checked.

    Args:
        leg_lengths: The metres to each task from the place before it, and then those to the
            robot's end, if it drives to one.
        stranded: The robot does not reach its end. Without tasks, such a route costs nothing.
    """
    legs = np.array(leg_lengths, dtype=np.float64)
    if len(legs) - len(tasks) not in (0, 1):
        raise ValueError(f"a route of {len(tasks)} tasks cannot have {len(legs)} legs")
    distance = float(legs.sum())
    if stranded and not tasks and not distance:
        return Route(robot.name, (), 0.0, 0.0, stranded)
    service_times = np.fromiter([task.service_time for task in tasks], np.float64, len(tasks))
    cost = distance / robot.speed + float(service_times.sum()) + robot.busy_for
    ids = tuple([task.id for task in tasks])
    visits = partial(_visits, robot, tuple(tasks), legs, cost)
    return Route(robot.name, ids, cost, distance, stranded, visits=visits)


def _visits(
    robot: Robot, tasks: Sequence[Task], legs: FloatArray, finish: float
) -> Iterator[Visit]:
    departure, load, driven = robot.busy_for, 0.0, 0.0
    for task, leg in zip(tasks, legs.tolist(), strict=False):
        # These sums are rounded in another order than the route's, but must not pass its finish.
        arrival = min(departure + leg / robot.speed, finish)
        departure = min(arrival + task.service_time, finish)
        load += task.load
        driven += leg
        left = None if math.isinf(robot.range) else max(0.0, robot.range - driven)
        yield Visit("task", task.id, task.x, task.y, arrival, arrival, departure, load, left)
