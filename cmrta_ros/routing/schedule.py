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
    if stranded and not count and not legs.any():
        return Route(robot.name, (), 0.0, 0.0, stranded)

    # Entry i of these is the sum over the first i legs or tasks. The last is the whole route's.
    driven, worked = _running_sums(legs), _running_sums(tasks.service_times)
    driving = robot.driving_time(driven)
    at_tasks = slice(1, count + 1)
    cost_before = driving[at_tasks] + worked[:-1] + robot.busy_for
    cost_after = driving[at_tasks] + worked[1:] + robot.busy_for
    waited = np.maximum.accumulate(np.concatenate(([0.0], tasks.earliest - cost_before)))
    visits = VisitArrays(
        ids=tuple(tasks.ids.tolist()),
        x=tasks.x,
        y=tasks.y,
        arrival=cost_before + waited[:-1],
        start=cost_before + waited[1:],
        departure=cost_after + waited[1:],
        load=tasks.loads.cumsum(),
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
    # `sum` adds pairwise, and so rounds less than `cumsum`, whose sums must not pass it.
    sums = np.zeros(len(values) + 1)
    sums[-1] = total = values.sum()
    np.minimum(values[:-1].cumsum(), total, out=sums[1:-1])
    return sums
