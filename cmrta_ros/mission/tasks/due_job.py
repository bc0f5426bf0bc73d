"""What is to be done in a task's present occurrence, which may not be all that its job says."""

import math
from dataclasses import replace

from cmrta_ros.mission.tasks.record import TaskRecord
from cmrta_ros.model import Dropoff, Task
from cmrta_ros.protocol import Job

# What a load was picked up under cannot be changed afterwards.
_SETTLED_BY_THE_PICKUP = (
    *("x", "y", "yaw", "service_time", "load", "requires", "robots", "excluded_robots"),
    *("release", "earliest", "latest"),
)


def adjust_job(record: TaskRecord) -> Job | None:
    """Return what the record's `due_job` must now be, or None if that is its job as it stands.

    With a carrier, what its permits have settled is taken from its `due_job` so far.
    """
    job = record.job
    task = _without_times(job.task) if record.is_repeat and job.has_times else job.task
    if job.max_interval and record.interval_start is not None:
        task = replace(
            task,
            earliest=record.released_at if record.is_repeat else task.earliest,
            deadline=min(task.deadline, record.interval_start + job.max_interval),
        )
    if record.carrier:
        picked_up = record.due_job.task
        settled = {name: getattr(picked_up, name) for name in _SETTLED_BY_THE_PICKUP}
        task = replace(task, **settled)
    if record.may_be_dropping_off:
        task = replace(task, dropoff=record.due_job.task.dropoff)
    elif record.load_return:
        back = Dropoff(task.x, task.y, yaw=task.yaw, service_time=task.service_time)
        # A pickup whose permit is in doubt may be sent again, but only within its window.
        latest = math.inf if record.is_on_board else task.latest
        task = replace(_without_times(task), dropoff=back, urgent=False, latest=latest)
    return None if task is job.task or task == job.task else replace(job, task=task)


def _without_times(task: Task) -> Task:
    dropoff = task.dropoff and replace(task.dropoff, earliest=0.0, latest=math.inf)
    return replace(
        task, release=0.0, earliest=0.0, latest=math.inf, deadline=math.inf, dropoff=dropoff
    )
