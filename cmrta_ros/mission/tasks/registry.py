"""Every task of a mission, and every change to one."""

import math
from collections import OrderedDict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.tasks.change_log import ChangeLog
from cmrta_ros.mission.tasks.record import TaskRecord, TaskState, ticket_for
from cmrta_ros.model import Pose, Task
from cmrta_ros.model.limits import MAX_ROBOTS
from cmrta_ros.protocol import Job

_DONE_TICKETS_KEPT = 16
# Each robot may go on naming a task that has just been closed, in every message.
_CLOSED_RECORDS_KEPT = MAX_ROBOTS
# Tasks that come this close together are one batch, in which none overtakes another.
_SAME_BATCH_SECONDS = 1.0


@dataclass
class TaskCounters:
    """The last number given to an occurrence, a target and a closing, and how tasks have ended."""

    occurrences: int = 0
    targets: int = 0
    closings: int = 0
    done: int = 0
    failed: int = 0
    cancelled: int = 0


class TaskRegistry:
    """Owns the task records. Those that were closed long ago are only in the state file.

    A task must be in no route when it is completed, failed, cancelled or begun again.

    Args:
        stored: The open tasks of an earlier run, and its latest closed ones.
        targets: The id of each plain target, by its key.
        load: Reads a task from the state file, by id.
    """

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        *,
        counters: TaskCounters,
        stored: Sequence[TaskRecord],
        targets: Mapping[str, str],
        load: Callable[[str], TaskRecord | None],
    ) -> None:
        self.counters = counters
        self._context = context
        self._alerts = alerts
        self._load = load
        self._targets = dict(targets)
        self._open = {record.id: record for record in stored if record.is_open}
        self._closed = OrderedDict((r.id, r) for r in stored if not r.is_open)
        self._postponed = {record.id for record in self._open.values() if record.not_before}
        # The ids of the tasks of each carrier.
        self._carried: dict[str, list[str]] = {}
        for record in self._open.values():
            if record.carrier:
                self._carried.setdefault(record.carrier, []).append(record.id)
            # Only its robot can say that a task is still active.
            if record.state is TaskState.ACTIVE:
                record.state = TaskState.ASSIGNED
            # Revisions start over, and any order of this session lacks the task.
            record.revoked_from = dict.fromkeys(record.revoked_from, 1)
            if record.missed_occurrences:
                self._alert_of_misses(record)
        self.changes = ChangeLog(context, stored, counters.closings)

    @property
    def open(self) -> Mapping[str, TaskRecord]:
        return self._open

    @property
    def targets(self) -> Mapping[str, str]:
        return self._targets

    @property
    def postponed_count(self) -> int:
        return len(self._postponed)

    def find(self, task: str) -> TaskRecord | None:
        """Return the task of that id, however long ago it was closed."""
        in_memory = self._open.get(task) or self._closed.get(task) or self.changes.unsaved.get(task)
        return in_memory or self._load(task)

    def skip_occurrences(self, count: int) -> None:
        """Leave numbers unused, as an earlier run may have handed them out without storing that."""
        self.counters.occurrences += count

    def issue_ticket(self) -> int:
        """Return a ticket that no task has had or will have, for a stop at a station."""
        self.counters.occurrences += 1
        return ticket_for(self.counters.occurrences, 1)

    def carried_by(self, robot: str) -> list[TaskRecord]:
        """Return the deliveries whose `carrier` is `robot`."""
        return [self._open[task] for task in self._carried.get(robot, ())]

    def add_target(self, pose: Pose, key: str = "") -> str:
        """Open a task at `pose` under a new id, and return that. A `key` puts it in `targets`."""
        self.counters.targets += 1
        while self.find(task := f"target-{self.counters.targets}"):
            self.counters.targets += 1
        job = Job(Task(task, pose.x, pose.y, yaw=pose.yaw))
        self.begin_occurrence(TaskRecord(job, target_key=key), job)
        if key:
            self._targets[key] = task
        return task

    def drop_target(self, key: str) -> None:
        if record := self.find(self._targets.pop(key)):
            record.target_key = ""
            self.changes.mark_unsaved(record)

    def begin_occurrence(self, record: TaskRecord, job: Job, reason: str = "") -> None:
        """Make a new or known task pending, with `job` as what is asked."""
        self.counters.occurrences += 1
        record.job, record.occurrence, record.robot = job, self.counters.occurrences, ""
        record.closing_number = record.offers = record.failures = record.overtaken = 0
        record.tried_by, record.revoked_from = (), {}
        record.released_at = self._context.now.clock
        self._open[record.id] = record
        self._closed.pop(record.id, None)
        self._postpone(record, 0.0)
        self._enter(record, TaskState.PENDING, reason)

    def update(self, record: TaskRecord, job: Job) -> None:
        """Change what is asked within the present occurrence, or the wait for the next."""
        if record.is_between_occurrences:
            due = record.not_before - record.job.repeat_after + job.repeat_after
            self._postpone(record, max(due, math.ulp(0)))
        record.job = job
        self.changes.touch(record)

    def set_state(self, record: TaskRecord, state: TaskState, reason: str = "") -> None:
        if (record.state, record.reason) != (state, reason):
            self._enter(record, state, reason)

    def end_postponements(self) -> bool:
        """End the postponements that are over, and return whether there was one."""
        clock = self._context.now.clock
        due = [self._open[task] for task in self._postponed if self._open[task].not_before <= clock]
        for record in sorted(due, key=lambda record: record.occurrence):
            if record.state is TaskState.DONE:
                self.begin_occurrence(record, record.job)
            else:
                self._postpone(record, 0.0)
        return bool(due)

    def assign(self, record: TaskRecord, robot: str) -> None:
        """Offer the task to `robot`, under a new ticket unless that is its carrier."""
        # The work server of a carrier knows by the ticket whether it has already moved the load.
        record.offers += not record.carrier
        record.robot, record.ticket = robot, record.latest_ticket
        # Why it came back, such as a failure, is still of interest. Why it was left out is not.
        reason = record.reason if record.state is TaskState.PENDING else ""
        self._enter(record, TaskState.ASSIGNED, reason)

    def reassign(self, record: TaskRecord, robot: str, ticket: int) -> None:
        """Make an earlier offer stand again."""
        record.robot, record.ticket = robot, ticket
        record.revoked_from.pop(robot, None)
        self._postpone(record, 0.0)

    def end_offer(self, record: TaskRecord, *, revision: int = 0) -> None:
        """End the offer that stands. Its robot must confirm the order of `revision`, if given."""
        if revision:
            record.revoked_from[record.robot] = revision
        record.ticket, record.robot = 0, ""
        self.changes.touch(record)

    def confirm_revocation(self, record: TaskRecord, robot: str) -> None:
        del record.revoked_from[robot]
        self.changes.touch(record)

    def count_done_ticket(self, record: TaskRecord, ticket: int) -> None:
        record.done_tickets = (*record.done_tickets, ticket)[-_DONE_TICKETS_KEPT:]
        self.changes.mark_unsaved(record)

    def count_duplicate(self, record: TaskRecord, reason: str) -> None:
        """Record that an occurrence was done twice. A task that is done shows the `reason`."""
        record.duplicates += 1
        self._enter(
            record, record.state, reason if record.state is TaskState.DONE else record.reason
        )

    def count_attempt(self, record: TaskRecord, robot: str, *, has_failed: bool) -> None:
        """Record that `robot` failed or declined the task, so that others are asked first."""
        record.failures += has_failed
        record.tried_by += (robot,)
        self.changes.touch(record)

    def count_overtakes(self, done: TaskRecord, waiting: Iterable[str]) -> None:
        """Record that `done` went ahead of those `waiting` that are older."""
        for task in waiting:
            record = self._open[task]
            record.overtaken += done.released_at > record.released_at + _SAME_BATCH_SECONDS

    def retry_later(self, record: TaskRecord) -> None:
        """Let the robots that have tried the task have it again, after `retry_delay`."""
        record.tried_by = ()
        # A time of zero would be no postponement.
        self._postpone(record, self._context.now.clock + self._context.settings.retry_delay + 1e-9)

    def complete(self, record: TaskRecord, robot: str) -> None:
        """Record the occurrence as done. A task that repeats waits for its next."""
        if record.state is TaskState.FAILED:
            self.counters.failed -= 1
        self.counters.done += 1
        record.times_done += 1
        record.robot, record.revoked_from = robot, {}
        repeat_after = record.job.repeat_after
        if repeat_after > 0 and record.is_open:
            self._clear_misses(record)
            self._postpone(record, self._context.now.clock + repeat_after)
            self._enter(record, TaskState.DONE, f"repeats after {repeat_after:g} s")
        else:
            self._close(record, TaskState.DONE, "")

    def fail(self, record: TaskRecord, robot: str, reason: str) -> None:
        """Give the occurrence up. A task that repeats waits for its next."""
        if (repeat_after := record.job.repeat_after) > 0:
            self.begin_occurrence(record, record.job, f"its last occurrence was {reason}")
            record.missed_occurrences += 1
            self._postpone(record, self._context.now.clock + repeat_after)
            self._alert_of_misses(record)
        else:
            self.counters.failed += 1
            record.robot = robot
            self._close(record, TaskState.FAILED, reason)

    def cancel(self, record: TaskRecord, reason: str) -> None:
        self.counters.cancelled += 1
        self._close(record, TaskState.CANCELLED, reason)

    def _enter(self, record: TaskRecord, state: TaskState, reason: str) -> None:
        record.state, record.reason = state, reason
        self.changes.publish(record)

    def _postpone(self, record: TaskRecord, until: float) -> None:
        """Keep the task out of plans until a time on the mission's clock. Zero ends the wait."""
        record.not_before = until
        if until:
            self._postponed.add(record.id)
        else:
            self._postponed.discard(record.id)
        self.changes.touch(record)

    def _close(self, record: TaskRecord, state: TaskState, reason: str) -> None:
        self._clear_misses(record)
        self.counters.closings += 1
        record.closing_number, record.revoked_from = self.counters.closings, {}
        self._postpone(record, 0.0)
        self._open.pop(record.id, None)
        self._closed[record.id] = record
        while len(self._closed) > _CLOSED_RECORDS_KEPT:
            self._closed.popitem(last=False)
        self._enter(record, state, reason)

    def _alert_of_misses(self, record: TaskRecord) -> None:
        count = record.missed_occurrences
        missed = "1 occurrence" if count == 1 else f"{count} occurrences"
        text = f"task {record.id!r} has missed {missed}, and is tried again in each"
        self._alerts.set(f"task {record.id!r}", "; ".join(filter(None, [text, record.reason])))

    def _clear_misses(self, record: TaskRecord) -> None:
        record.missed_occurrences = 0
        self._alerts.clear(f"task {record.id!r}")
