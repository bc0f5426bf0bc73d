"""Taking in, changing and cancelling tasks."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cmrta_ros.mission.board import Board
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.record import Record
from cmrta_ros.mission.routes import Routes
from cmrta_ros.model import InputError, Pose, Task
from cmrta_ros.model.limits import MAX_TASKS
from cmrta_ros.protocol import Job


class Intake:
    """Each method either takes all that it is given, or raises InputError and changes nothing."""

    def __init__(self, context: Context, board: Board, routes: Routes) -> None:
        self._context = context
        self._board = board
        self._routes = routes

    def put(self, jobs: Sequence[Job]) -> None:
        """Add tasks, or update them by id. One that is sent again unchanged stays as it is."""
        by_id = {job.task.id: job for job in jobs}
        for job in jobs:
            job.check_extras()
            if by_id[job.task.id] != job:
                raise InputError(f"the task id {job.task.id!r} is used for two different tasks")
        found = [(job, self._board.find(task)) for task, job in by_id.items()]
        changes = [(job, record) for job, record in found if not record or record.job != job]
        self._check_room(sum(job.task.id not in self._board.open for job, _ in changes))
        self._routes.withdraw(r for job, r in changes if r and not _is_same_place(job, r.job))
        for job, record in changes:
            if record is None or _needs_a_new_round(record, job):
                self._board.begin_round(record or Record(job), job)
            else:
                self._update(record, job)
        if changes:
            self._context.replan()

    def put_unknown(self, jobs: Sequence[Job]) -> list[str]:
        """Add the tasks whose ids are new. Return the ids that the mission knows otherwise."""
        found = [(job, self._board.find(job.task.id)) for job in jobs]
        self.put([job for job, record in found if not record])
        return [job.task.id for job, record in found if record and record.job != job]

    def set_targets(self, poses: Sequence[Pose]) -> None:
        """Make `poses` the set of plain targets. Each keeps its identity by where it is."""
        targets = self._board.targets
        wanted = dict(zip(_identities(poses), poses, strict=True))
        gone = [key for key in targets if key not in wanted]
        new = [key for key in wanted if key not in targets]
        self._check_room(len(new) - sum(targets[key] in self._board.open for key in gone))
        self.cancel([targets[key] for key in gone], "left out of targets")
        for key in gone:
            if record := self._board.find(targets.pop(key)):
                record.target = ""
                self._board.save(record)
        for key in new:
            record = self._open_target(wanted[key])
            record.target, targets[key] = key, record.id
        if new:
            self._context.replan()

    def add_point(self, pose: Pose) -> str:
        """Add a target that is no part of the set, and return its id."""
        self._check_room(1)
        self._context.replan()
        return self._open_target(pose).id

    def cancel(self, tasks: Iterable[str], reason: str = "cancelled on request") -> list[str]:
        """Cancel those of `tasks` that are open, and return their ids."""
        records = [self._board.open[t] for t in dict.fromkeys(tasks) if t in self._board.open]
        self._routes.withdraw(records)
        for record in records:
            self._board.cancel(record, reason)
        if records:
            self._context.replan()
        return [record.id for record in records]

    def _open_target(self, pose: Pose) -> Record:
        job = Job(Task(self._board.new_target_id(), pose.x, pose.y, yaw=pose.yaw))
        record = Record(job)
        self._board.begin_round(record, job)
        return record

    def _update(self, record: Record, job: Job) -> None:
        if record.is_between_rounds:
            due = record.due - record.job.repeat_after + job.repeat_after
            self._board.put_off(record, max(due, math.ulp(0)))
        record.job = job
        self._board.save(record)

    def _check_room(self, more: int) -> None:
        if len(self._board.open) + more > MAX_TASKS:
            raise InputError(f"that would make more open tasks than the limit of {MAX_TASKS:,}")


def _is_same_place(one: Job, other: Job) -> bool:
    a, b = one.task, other.task
    return math.dist(a.position, b.position) < 1e-3 and a.yaw == b.yaw


def _needs_a_new_round(record: Record, job: Job) -> bool:
    if record.closed_as or not _is_same_place(job, record.job):
        return True
    # A task between two rounds waits on, if only the length of that wait has changed.
    only_the_wait = replace(record.job, repeat_after=job.repeat_after) == job
    return record.is_between_rounds and not only_the_wait


def _identities(poses: Sequence[Pose]) -> list[str]:
    """Name each pose by its place to the millimetre, and number those that coincide."""
    seen: Counter[str] = Counter()
    keys = []
    for pose in poses:
        heading = "" if pose.yaw is None else round(pose.yaw * 1000)
        place = f"{round(pose.x * 1000)} {round(pose.y * 1000)} {heading}"
        seen[place] += 1
        keys.append(f"{place} #{seen[place]}")
    return keys
