"""The schedule of a route: the only source of reported costs, distances, times, load and range."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cmrta_ros.model import FloatArray, Robot, Route, Task
from cmrta_ros.model.visit import VisitArrays
from cmrta_ros.routing.task_arrays import TaskArrays


def schedule_route(
    robot: Robot,
    tasks: Sequence[Task] | TaskArrays,
    leg_lengths: ArrayLike,
    *,
    stranded: bool = False,
) -> Route:
    """Return the route on which `robot` serves `tasks` in order. No constraint is checked.

    Args:
        leg_lengths: The metres to each task from the place before it, and then those to the
            robot's end, if it drives to one.
        stranded: The robot does not reach its end. Without tasks, such a route costs nothing.
    """
    if not isinstance(tasks, TaskArrays):
        tasks = TaskArrays.from_tasks(tasks)
    legs, count = np.asarray(leg_lengths, dtype=np.float64), len(tasks)
    if len(legs) - count not in (0, 1):
        raise ValueError(f"a route of {count} tasks cannot have {len(legs)} legs")
    if not count:
        distance = float(legs[0]) if len(legs) else 0.0
        cost = 0.0 if stranded and not distance else robot.driving_time(distance) + robot.busy_for
        return Route(robot.name, (), cost, distance, stranded)

    # Entry i of these is the sum over the first i legs or tasks. The last is the whole route's.
    driven, worked = _running_sums(legs), _running_sums(tasks.service_times)
    driving = robot.driving_time(driven)
    at_tasks = slice(1, count + 1)
    driving_to_tasks = driving[at_tasks]
    cost_before = driving_to_tasks + worked[:-1] + robot.busy_for
    cost_after = driving_to_tasks + worked[1:] + robot.busy_for
    waited = np.zeros(count + 1)
    waited[1:] = tasks.earliest - cost_before
    waited = np.maximum.accumulate(waited)
    waited_so_far = waited[1:]
    visits = VisitArrays(
        ids=tuple(tasks.ids.tolist()),
        x=tasks.x,
        y=tasks.y,
        arrival=cost_before + waited[:-1],
        start=cost_before + waited_so_far,
        departure=cost_after + waited_so_far,
        load=np.add.accumulate(tasks.loads),
        range=None if math.isinf(robot.range) else np.maximum(robot.range - driven[at_tasks], 0.0),
    )
    return Route(
        robot.name,
        visits.ids,
        cost=float(driving[-1] + worked[-1] + robot.busy_for),
        distance=float(driven[-1]),
        stranded=stranded,
        waiting=float(waited[-1]),
        visits=visits,
    )


def _running_sums(values: FloatArray) -> FloatArray:
    """Return the sums of the first 0, 1, ... and all of `values`, none of which is negative."""
    # The total is added pairwise, which rounds less. The sums before it must not pass it.
    sums = np.zeros(len(values) + 1)
    sums[-1] = total = np.add.reduce(values)
    np.minimum(np.add.accumulate(values[:-1]), total, out=sums[1:-1])
    return sums
