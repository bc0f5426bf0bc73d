"""Taking in, changing, cancelling and retrying tasks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.tasks import (
    PlainTargets,
    Return,
    TaskRecord,
    TaskRegistry,
    TaskState,
    by_target_key,
)
from cmrta_ros.model import Dropoff, InputError, Pose, Task
from cmrta_ros.model.limits import MAX_TASKS
from cmrta_ros.protocol import Job


class TaskIntake:
    """Takes the commands that concern tasks.

    Each command returns the ids of the tasks that it has added, changed or cancelled, or raises
    InputError and changes nothing.
    """

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        tasks: TaskRegistry,
        targets: PlainTargets,
        assignments: Assignments,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._tasks = tasks
        self._targets = targets
        self._assignments = assignments
        self._early_preloads: list[Sequence[Job]] = []

    def submit(self, jobs: Sequence[Job]) -> list[str]:
        """Add or update tasks.

        One that has moved or was closed begins a new occurrence, unless it has a carrier.
        """
        found = [(job, self._tasks.find(job.task.id)) for job in _checked(jobs)]
        changes = [(job, record) for job, record in found if not record or record.job != job]
        self._check_room(sum(job.task.id not in self._tasks.open for job, _ in changes))
        for job, _ in changes:
            self.check_change(job)
        renewed = {
            record.id: record
            for job, record in changes
            if record and self._is_new_occurrence(record, job)
        }
        self._assignments.revoke(renewed.values())
        for job, record in changes:
            if record is None or record.id in renewed:
                self._tasks.begin_occurrence(record or TaskRecord(job), job)
            else:
                self._update(record, job)
        if changes:
            self._policy.trigger()
        return [job.task.id for job, _ in changes]

    def check_change(self, job: Job) -> None:
        """Raise InputError if the open task of that id cannot be changed into `job`."""
        record = self._tasks.open.get(job.task.id)
        if record and record.carrier and not job.task.dropoff:
            raise InputError(
                f"{job.task.label} needs a drop-off, because {record.carrier} has its load: "
                "cancel it to have that taken back"
            )

    def preload(self, jobs: Sequence[Job]) -> list[str]:
        """Add the tasks whose ids are new, and warn of those that are known otherwise.

        Their times count from the start of the mission. Until that is known, tasks with times
        wait for `tick`.
        """
        if (started_at := self._context.started_at) is not None:
            return self._add_new([job.delayed(started_at) for job in jobs])
        jobs = _checked(jobs)
        added = self._add_new([job for job in jobs if not job.has_times])
        self._early_preloads.append([job for job in jobs if job.has_times])
        return added

    def tick(self) -> None:
        """Once the clock runs, add or date the tasks that have been waiting for that."""
        self._tasks.release_undated()
        while self._early_preloads and self._context.started_at is not None:
            try:
                self.preload(self._early_preloads.pop(0))
            except InputError as error:
                text = f"problem_file: its tasks with times were not loaded: {error}"
                self._alerts.set("problem_file", text, "error")

    def set_targets(self, poses: Sequence[Pose]) -> list[str]:
        """Add the targets that are new among `poses`, and cancel those that are missing."""
        targets, wanted = self._targets.ids, by_target_key(poses)
        gone = {key: task for key, task in targets.items() if key not in wanted}
        new = [key for key in wanted if key not in targets]
        self._check_room(len(new) - sum(task in self._tasks.open for task in gone.values()))
        cancelled = self.cancel(gone.values(), "left out of targets")
        for key in gone:
            self._targets.drop(key)
        if new:
            self._policy.trigger()
        return [*cancelled, *(self._targets.add(wanted[key], key) for key in new)]

    def add_target(self, pose: Pose) -> list[str]:
        self._check_room(1)
        self._policy.trigger()
        return [self._targets.add(pose)]

    def cancel(self, ids: Iterable[str], reason: str = "cancelled on request") -> list[str]:
        """Cancel those of `ids` that are open. One with a carrier ends when its load is back."""
        records = [record for task in dict.fromkeys(ids) if (record := self._tasks.open.get(task))]
        uncancelled = [record for record in records if not _is_cancelled(record)]
        self._assignments.revoke(uncancelled)
        for record in uncancelled:
            if record.carrier:
                self._redirect(record, Return(TaskState.CANCELLED, reason))
            else:
                self._tasks.cancel(record, reason)
        if uncancelled:
            self._policy.trigger()
        return [record.id for record in records]

    def retry(self, ids: Iterable[str] | None, *, load_removed: bool = False) -> list[str]:
        """Have those tasks done afresh that have failed or wait for the operator.

        Args:
            ids: With None, all that have failed.
            load_removed: The loads of these tasks have been taken off their carriers.
        """
        found = self._tasks.failed() if ids is None else map(self._tasks.find, dict.fromkeys(ids))
        records = [record for record in found if record and self._may_retry(record, load_removed)]
        self._check_room(sum(not record.is_open for record in records))
        self._assignments.revoke(records)
        for record in records:
            if record.carrier and not load_removed:
                self._redirect(record, record.load_return if _is_cancelled(record) else None)
                self._tasks.resume(record)
            elif record.load_return and _is_cancelled(record):
                self._tasks.end_return(record, record.load_return, "its load was taken off by hand")
            else:
                self._tasks.begin_afresh(record, "retried on request")
        if records:
            self._policy.trigger()
        return [record.id for record in records]

    def _add_new(self, jobs: Sequence[Job]) -> list[str]:
        found = [(job, self._tasks.find(job.task.id)) for job in jobs]
        added = self.submit([job for job, record in found if not record])
        for job, record in found:
            if record and record.job != job:
                text = f"problem_file: task {record.id!r} differs in state_file, which holds"
                self._alerts.log(f"{text}; publish it on tasks or jobs to change it", "warning")
        return added

    def _is_new_occurrence(self, record: TaskRecord, job: Job) -> bool:
        if record.carrier:
            return False
        old, new = record.job.task, job.task
        if not record.is_open or _has_moved(old, new) or _has_moved(old.dropoff, new.dropoff):
            return True
        # A task between two occurrences waits on, if only the length of that wait has changed.
        waits = replace(record.job, repeat_after=job.repeat_after, max_interval=job.max_interval)
        is_early = record.is_repeat and record.released_at > self._context.time
        return (record.is_between_occurrences or is_early) and waits != job

    def _update(self, record: TaskRecord, job: Job) -> None:
        is_redirected = record.load_return or _has_moved(record.job.task.dropoff, job.task.dropoff)
        self._tasks.update(record, job)
        if is_redirected:
            self._assignments.revoke([record])
            self._redirect(record, None)
        elif record.needs_operator and not record.is_load_unaccounted:
            self._tasks.resume(record)

    def _redirect(self, record: TaskRecord, load_return: Return | None) -> None:
        """Have a carried load that is in no route taken back, or with None to its drop-off."""
        if record.is_on_board and not record.may_be_dropping_off:
            self._tasks.renew_tickets(record)
        self._tasks.set_return(record, load_return)

    def _may_retry(self, record: TaskRecord, load_removed: bool) -> bool:
        """Return whether there is something to retry. Raise InputError if that cannot help."""
        if record.carrier and load_removed:
            return True
        label = record.job.task.label
        if record.needs_operator and self._context.time > record.closes_at:
            remedy = "give it another"
            if record.carrier and not record.is_on_board:
                # A permit has settled the pickup's window, and only a fresh start takes a new one.
                unload = f"see that {record.carrier} has no load, and retry with load_removed"
                remedy = unload if _is_cancelled(record) else f"{remedy}, {unload}"
            raise InputError(f"{label} cannot be retried, as its window has closed: {remedy}")
        if record.carrier and record.state is TaskState.UNASSIGNED and not record.needs_operator:
            raise InputError(
                f"{label} waits for {record.carrier}, which has its load: "
                "if that has been taken off, retry it with load_removed"
            )
        return record.needs_operator or record.state is TaskState.FAILED

    def _check_room(self, more: int) -> None:
        if len(self._tasks.open) + more > MAX_TASKS:
            raise InputError(f"that would make more open tasks than the limit of {MAX_TASKS:,}")


def _checked(jobs: Sequence[Job]) -> list[Job]:
    """Return each job once, or raise InputError for one that a mission cannot take."""
    by_id = {job.task.id: job for job in jobs}
    for job in jobs:
        job.check_extras()
        job.check_places()
        if by_id[job.task.id] != job:
            raise InputError(f"the task id {job.task.id!r} is used for two different tasks")
    return list(by_id.values())


def _has_moved(old: Task | Dropoff | None, new: Task | Dropoff | None) -> bool:
    if old is None or new is None:
        return old is not new
    return math.dist(old.position, new.position) >= 1e-3 or old.yaw != new.yaw


def _is_cancelled(record: TaskRecord) -> bool:
    """Return whether an open task has been cancelled, and only its load has yet to be back."""
    return record.load_return is not None and record.load_return.ends_as is TaskState.CANCELLED
