"""Which of the open tasks the next plan is to have."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.tasks import TaskRecord
from cmrta_ros.model import Pose, StraightLines, Task
from cmrta_ros.model.limits import MAX_MATRIX_POINTS

# The way to a task is taken to be this many straight lines. `lookahead` has to cover any more.
_DETOUR = 2.0


@dataclass
class DueTasks:
    """The open tasks that no robot outside the plan has, in three groups.

    Attributes:
        deferred: Those that are due, but beyond the limit of one plan.
        next_due: When the first of those that are not due yet will be, on the node's clock.
    """

    planned: list[TaskRecord] = field(default_factory=list)
    deferred: list[TaskRecord] = field(default_factory=list)
    next_due: float = math.inf


def find_due_tasks(
    records: Iterable[TaskRecord],
    robots: Sequence[RobotRecord],
    context: Context,
    *,
    keeping_their_tasks: Collection[str],
    station_count: int,
) -> DueTasks:
    """Return the tasks to plan for `robots`.

    Args:
        keeping_their_tasks: The names of robots that have no part in the plan, but have routes.
    """
    due, names = DueTasks(), {"", *(robot.name for robot in robots)}
    can_wait = any("permit" in robot.understands for robot in robots)
    records = [
        each
        for each in records
        if not (each.not_before or each.needs_operator or each.robot in keeping_their_tasks)
    ]
    tasks = [each.due_job.task for each in records]
    # Work that is begun now must not cover a window that no plan has seen.
    longest_work = max(
        (each.service_time for each in tasks if each.release <= context.time), default=0.0
    )
    for record in records:
        task = record.due_job.task
        if record.carrier not in names:
            continue
        due_at = task.release
        if not record.carrier and (task.earliest or task.dropoff) and robots:
            early = _due_time(task, robots, context, max(longest_work, task.service_time))
            due_at = max(due_at, early if can_wait else task.earliest)
        if due_at <= context.time or record.ticket:
            due.planned.append(record)
        else:
            due.next_due = min(due.next_due, due_at)
    if not isinstance(context.metric, StraightLines):
        _defer(due, MAX_MATRIX_POINTS - 2 * len(robots) - station_count)
    return due


def _due_time(
    task: Task, robots: Sequence[RobotRecord], context: Context, longest_work: float
) -> float:
    """Return when a task is to be planned, so that no robot waits long for a window."""
    dropoff = task.dropoff
    opens = min(max(task.earliest, dropoff.earliest if dropoff else 0.0), task.latest)
    opens -= context.settings.lookahead + longest_work
    if opens <= context.time:
        return opens
    onward = math.dist(task.position, (dropoff or task).position)
    return opens - _DETOUR * max(
        (robot.distance_to(Pose(*task.position)) + onward) / robot.speed(context.settings)
        for robot in robots
    )


def _defer(due: DueTasks, room: int) -> None:
    """Defer the least pressing tasks, if all together are at more than `room` points."""
    if sum(1 + bool(record.job.task.dropoff) for record in due.planned) <= room:
        return
    due.planned.sort(key=_rank)
    points = 0
    for count, record in enumerate(due.planned):
        points += 1 + bool(record.job.task.dropoff)
        if points > room:
            due.planned, due.deferred = due.planned[:count], due.planned[count:]
            return


def _rank(record: TaskRecord) -> tuple[bool, bool, bool, int, float]:
    task = record.due_job.task
    limit = min(task.latest, task.deadline)
    return not record.carrier, not task.urgent, not record.ticket, -task.priority, limit
