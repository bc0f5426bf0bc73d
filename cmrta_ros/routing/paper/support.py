"""Which problems the paper's method can plan for."""

import math

import numpy as np

from cmrta_ros.model import InputError, Problem, StraightLines

# One move takes time in the square of the tasks and cannot be cut short. At these sizes it still
# takes hundredths of a second, and the full matrix of distances stays under 50 MB.
MAX_TASKS = 2_000
MAX_ROBOTS = 200


def check_supported(problem: Problem) -> None:
    """Raise InputError if the problem is too large, or has a constraint that could bind."""
    for what, count, limit in (
        ("tasks", len(problem.tasks), MAX_TASKS),
        ("robots", len(problem.robots), MAX_ROBOTS),
    ):
        if count > limit:
            raise InputError(
                f"the paper engine takes at most {limit:,} {what}, not {count:,}; "
                "use the tuned engine"
            )
    if problem.tasks and problem.robots:
        found = [_capabilities(problem), _range(problem), _capacity(problem)]
        if any(found):
            raise InputError(
                f"the paper engine does not handle {' or '.join(filter(None, found))}; "
                "use the tuned engine"
            )


def _capabilities(problem: Problem) -> str | None:
    for task in problem.tasks:
        for robot in problem.robots:
            if lacking := set(task.requires).difference(robot.capabilities):
                return (
                    f"capabilities (task {task.id!r} requires {min(lacking)!r}, "
                    f"which robot {robot.name!r} lacks)"
                )
    return None


def _range(problem: Problem) -> str | None:
    longest_leg = math.inf
    if type(problem.metric) is StraightLines:
        points = np.array(problem.points())
        longest_leg = float(problem.metric.between(points.min(axis=0), points.max(axis=0)))
    robot = min(problem.robots, key=lambda robot: robot.range)
    if robot.range < longest_leg * (len(problem.tasks) + 1):
        return f"range (robot {robot.name!r} has only {robot.range:g} m)"
    return None


def _capacity(problem: Problem) -> str | None:
    load = math.fsum(task.load for task in problem.tasks)
    robot = min(problem.robots, key=lambda robot: robot.capacity)
    if robot.capacity < load:
        return f"capacity (robot {robot.name!r} takes {robot.capacity:g} of a load of {load:g})"
    return None
