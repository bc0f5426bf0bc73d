"""Taking in, changing and cancelling tasks."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry
from cmrta_ros.model import InputError, Pose
from cmrta_ros.model.limits import MAX_TASKS
from cmrta_ros.protocol import Job


class TaskIntake:
    """Takes the commands that concern tasks. It keeps no state.

    Each method returns the ids of the tasks that it has added, changed or cancelled, or raises
    InputError and changes nothing.
    """

    def __init__(
        self, alerts: Alerts, policy: ReplanPolicy, tasks: TaskRegistry, assignments: Assignments
    ) -> None:
        self._alerts = alerts
        self._policy = policy
        self._tasks = tasks
        self._assignments = assignments

    def submit(self, jobs: Sequence[Job]) -> list[str]:
        """Add or update tasks. One that has moved or was closed begins a new occurrence."""
        by_id = {job.task.id: job for job in jobs}
        for job in jobs:
            job.check_extras()
            job.check_places()
            if by_id[job.task.id] != job:
                raise InputError(f"the task id {job.task.id!r} is used for two different tasks")
        found = [(job, self._tasks.find(task)) for task, job in by_id.items()]
        changes = [(job, record) for job, record in found if not record or record.job != job]
        self._check_room(sum(job.task.id not in self._tasks.open for job, _ in changes))
        self._assignments.revoke(
            record for job, record in changes if record and _has_moved(record.job, job)
        )
        for job, record in changes:
            if record is None or _is_new_occurrence(record, job):
                self._tasks.begin_occurrence(record or TaskRecord(job), job)
            else:
                self._tasks.update(record, job)
        if changes:
            self._policy.trigger()
        return [job.task.id for job, _ in changes]

    def preload(self, jobs: Sequence[Job]) -> list[str]:
        """Add the tasks whose ids are new, and warn of those that are known otherwise."""
        found = [(job, self._tasks.find(job.task.id)) for job in jobs]
        added = self.submit([job for job, record in found if not record])
        for job, record in found:
            if record and record.job != job:
                text = f"problem_file: task {record.id!r} differs in state_file, which holds"
                self._alerts.log(f"{text}; publish it on tasks to change it", "warning")
        return added

    def set_targets(self, poses: Sequence[Pose]) -> list[str]:
        """Add the targets that are new among `poses`, and cancel those that are missing."""
        targets = self._tasks.targets
        wanted = dict(zip(_target_keys(poses), poses, strict=True))
        gone = {key: task for key, task in targets.items() if key not in wanted}
        new = [key for key in wanted if key not in targets]
        self._check_room(len(new) - sum(task in self._tasks.open for task in gone.values()))
        cancelled = self.cancel(gone.values(), "left out of targets")
        for key in gone:
            self._tasks.drop_target(key)
        if new:
            self._policy.trigger()
        return [*cancelled, *(self._tasks.add_target(wanted[key], key) for key in new)]

    def add_target(self, pose: Pose) -> list[str]:
        self._check_room(1)
        self._policy.trigger()
        return [self._tasks.add_target(pose)]

    def cancel(self, ids: Iterable[str], reason: str = "cancelled on request") -> list[str]:
        """Cancel those of `ids` that are open, and take them out of their routes."""
        records = [record for task in dict.fromkeys(ids) if (record := self._tasks.open.get(task))]
        self._assignments.revoke(records)
        for record in records:
            self._tasks.cancel(record, reason)
        if records:
            self._policy.trigger()
        return [record.id for record in records]

    def _check_room(self, more: int) -> None:
        if len(self._tasks.open) + more > MAX_TASKS:
            raise InputError(f"that would make more open tasks than the limit of {MAX_TASKS:,}")


def _has_moved(before: Job, after: Job) -> bool:
    old, new = before.task, after.task
    return math.dist(old.position, new.position) >= 1e-3 or old.yaw != new.yaw


def _is_new_occurrence(record: TaskRecord, job: Job) -> bool:
    if not record.is_open or _has_moved(record.job, job):
        return True
    # A task between two occurrences waits on, if only the length of that wait has changed.
    is_only_the_wait = replace(record.job, repeat_after=job.repeat_after) == job
    return record.is_between_occurrences and not is_only_the_wait


def _target_keys(poses: Sequence[Pose]) -> list[str]:
    """Return a key for each pose: its place to the millimetre, numbered where they coincide."""
    seen: Counter[str] = Counter()
    keys = []
    for pose in poses:
        heading = "" if pose.yaw is None else round(pose.yaw * 1000)
        place = f"{round(pose.x * 1000)} {round(pose.y * 1000)} {heading}"
        seen[place] += 1
        keys.append(f"{place} #{seen[place]}")
    return keys
