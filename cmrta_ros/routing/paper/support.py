"""Which problems the paper's method can plan for."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.model import InputError, Problem, Robot, StraightLines, Task
from cmrta_ros.routing import features

# One move takes time in the square of the tasks and cannot be cut short. At these sizes it still
# takes hundredths of a second, and the full matrix of distances stays under 50 MB.
MAX_TASKS = 2_000
MAX_ROBOTS = 200


def check_supported(problem: Problem) -> None:
    """Raise InputError if the problem is too large, or has a constraint that could bind.

    Locked tasks never reach the engine, so only the free ones can make a constraint bind.
    """
    for what, count, limit in (
        ("tasks", len(problem.tasks), MAX_TASKS),
        ("robots", len(problem.robots), MAX_ROBOTS),
    ):
        if count > limit:
            raise InputError(
                f"the paper engine takes at most {limit:,} {what}, not {count:,}; "
                "use the tuned engine"
            )
    accepted = features.PAPER_ENGINE | features.PAPER_ENGINE_UNLESS_BINDING
    features.check_features(problem, accepted | features.ORDER_DEPENDENT, "the paper engine")
    _refuse(_order_dependent_rules(problem, accepted))
    locked = {task for robot in problem.robots for task in robot.locked}
    free = [task for task in problem.tasks if task.id not in locked]
    if free and problem.robots:
        checks = (_capabilities, _named_robots, _range, _capacity)
        _refuse([words for check in checks if (words := check(problem, free))])


def _refuse(rules: Sequence[str]) -> None:
    if rules:
        raise InputError(
            f"the paper engine does not handle {' or '.join(rules)}; use the tuned engine"
        )


def _order_dependent_rules(problem: Problem, accepted: features.Features) -> list[str]:
    """Return each field in use that is not `accepted`, with the first task or robot that has it."""
    uses: list[tuple[str, Sequence[Task | Robot]]] = [
        *features.unsupported_uses(Task, problem.tasks, accepted),
        *features.unsupported_uses(Robot, problem.robots, accepted),
    ]
    rules = [f"`{rule}` ({users[0].label})" for rule, users in uses]
    return rules + [f"`{name}`" for name in ("stations", "flow_weight") if getattr(problem, name)]


def _capabilities(problem: Problem, free: Sequence[Task]) -> str | None:
    for task in free:
        for robot in problem.robots:
            if lacking := set(task.requires).difference(robot.capabilities):
                return (
                    f"capabilities (task {task.id!r} requires {min(lacking)!r}, "
                    f"which robot {robot.name!r} lacks)"
                )
    return None


def _named_robots(problem: Problem, free: Sequence[Task]) -> str | None:
    for task in free:
        for robot in problem.robots if task.robots or task.excluded_robots else ():
            if not task.permits(robot.name):
                rule = "excluded_robots" if robot.name in task.excluded_robots else "robots"
                return f"a task's `{rule}` (task {task.id!r} may not go to robot {robot.name!r})"
    return None


def _range(problem: Problem, free: Sequence[Task]) -> str | None:
    longest_leg = math.inf
    if type(problem.metric) is StraightLines:
        points = np.array(problem.points())
        longest_leg = float(problem.metric.between(points.min(axis=0), points.max(axis=0)))
    for robot in sorted(problem.robots, key=lambda robot: robot.range):
        if robot.range < longest_leg * (len(robot.locked) + len(free) + 1):
            return f"range (robot {robot.name!r} has only {robot.range:g} m)"
    return None


def _capacity(problem: Problem, free: Sequence[Task]) -> str | None:
    loads = {task.id: task.load for task in problem.tasks}
    free_load = math.fsum(task.load for task in free)
    for robot in sorted(problem.robots, key=lambda robot: robot.capacity):
        load = free_load + math.fsum(loads[task] for task in robot.locked)
        if robot.capacity < load:
            return f"capacity (robot {robot.name!r} takes {robot.capacity:g} of a load of {load:g})"
    return None
