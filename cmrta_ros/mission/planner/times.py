"""From a job's times on the node's clock to those of a plan, which begins at 0."""

import math
from dataclasses import replace

from cmrta_ros.model import Task

# Robots lose time in turns and in traffic, so a plan aims to finish a task within this share of the
# time that is left.
_AIMED_SHARE = 0.75


def is_timed(task: Task) -> bool:
    """Return whether it matters when the task, or its drop-off, is done."""
    return task.urgent or task.deadline < math.inf or bool(task.release) or _has_window(task)


def _has_window(task: Task) -> bool:
    """Return whether either of the task's stops has a window."""
    return any(stop and (stop.earliest or stop.latest < math.inf) for stop in (task, task.dropoff))


def why_too_late(task: Task, now: float, *, is_on_board: bool) -> str:
    """Return which window of the task has closed, in words, or "" if none has."""
    if task.latest < now and not is_on_board:
        return "its window closed before its work could begin"
    if task.dropoff and task.dropoff.latest < now:
        return "the window of its drop-off has closed"
    return ""


def aimed_finish(task: Task, now: float) -> float:
    """Return the seconds from `now` in which to finish the task, which may be inf.

    That is ahead of its deadline, and of the close of its windows. A pickup's window counts too,
    as the solver has no soft limit for a pickup, and to miss it is worse than to deliver too soon.
    """
    limit = min(task.deadline, task.latest + task.service_time)
    if dropoff := task.dropoff:
        limit = min(limit, dropoff.latest + dropoff.service_time)
    return _AIMED_SHARE * max(0.0, limit - now)


def in_plan_time(task: Task, now: float, *, is_overtaken: bool = False) -> Task:
    """Return the task with its times counted from `now`. No window of it may have closed.

    Its deadline is its `aimed_finish`, or now if it `is_overtaken`.
    """
    deadline = 0.0 if is_overtaken else aimed_finish(task, now)
    return replace(
        task.shifted(-now) if _has_window(task) else task, deadline=deadline, release=0.0
    )
