"""Where the record of each task is found: in memory, or else in the state file."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from typing import Protocol

from cmrta_ros.mission.tasks.change_log import ChangeLog
from cmrta_ros.mission.tasks.record import TaskRecord, TaskState
from cmrta_ros.model.limits import MAX_ROBOTS

# Each robot may go on naming a task that has just been closed, in every message.
_CLOSED_RECORDS_KEPT = MAX_ROBOTS


class TaskArchive(Protocol):
    """The tasks as they were last stored."""

    def task(self, task_id: str) -> TaskRecord | None: ...

    def failed_tasks(self) -> Iterable[TaskRecord]: ...


class TaskIndex:
    """Finds records by id, state and carrier, starting with those `stored`. It changes none.

    Attributes:
        open: The open tasks, by id.
    """

    def __init__(
        self, stored: Sequence[TaskRecord], changes: ChangeLog, archive: TaskArchive
    ) -> None:
        self.open = {record.id: record for record in stored if record.is_open}
        self._closed = OrderedDict((r.id, r) for r in stored if not r.is_open)
        self._changes = changes
        self._archive = archive
        self._carried: dict[str, list[str]] = {}
        for record in self.open.values():
            if record.carrier:
                self.add_carried(record.carrier, record.id)

    def find(self, task: str) -> TaskRecord | None:
        in_memory = self.open.get(task) or self._closed.get(task) or self._changes.unsaved.get(task)
        return in_memory or self._archive.task(task)

    def failed(self) -> list[TaskRecord]:
        ids = [*(record.id for record in self._archive.failed_tasks()), *self._changes.unsaved]
        records = map(self.find, dict.fromkeys(ids))
        return [record for record in records if record and record.state is TaskState.FAILED]

    def carried_by(self, robot: str) -> list[TaskRecord]:
        return [self.open[task] for task in self._carried.get(robot, ())]

    def add_open(self, record: TaskRecord) -> None:
        self.open[record.id] = record
        self._closed.pop(record.id, None)

    def add_closed(self, record: TaskRecord) -> None:
        self.open.pop(record.id, None)
        self._closed[record.id] = record
        while len(self._closed) > _CLOSED_RECORDS_KEPT:
            self._closed.popitem(last=False)

    def add_carried(self, robot: str, task: str) -> None:
        self._carried.setdefault(robot, []).append(task)

    def remove_carried(self, robot: str, task: str) -> None:
        self._carried[robot].remove(task)
        if not self._carried[robot]:
            del self._carried[robot]
