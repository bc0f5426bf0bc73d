"""Every change to a task of a mission."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.tasks.change_log import ChangeLog
from cmrta_ros.mission.tasks.due_job import adjust_job
from cmrta_ros.mission.tasks.index import TaskArchive, TaskIndex
from cmrta_ros.mission.tasks.record import Return, TaskRecord, TaskState, TaskView, ticket_for
from cmrta_ros.mission.tasks.timers import Timers
from cmrta_ros.model import Point
from cmrta_ros.protocol import Job, Outcome

_DONE_TICKETS_KEPT = 16
# Tasks that come this close together are one batch, in which none overtakes another.
SAME_BATCH_SECONDS = 1.0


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
    """Owns the task records.

    A task must be in no route when it is completed, failed, cancelled or begun again.

    Args:
        stored: The open tasks of an earlier run, and its latest closed ones.
        archive: Has all that are stored, however long ago they were closed.
    """

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        *,
        counters: TaskCounters,
        stored: Sequence[TaskRecord],
        archive: TaskArchive,
    ) -> None:
        self.counters = counters
        self._context = context
        self._alerts = alerts
        self._postponed = Timers()
        self._retimed = {record.id: record for record in stored if record.is_open}
        self._completions: list[TaskView] = []
        # The ids of the tasks that came while the node's clock read zero.
        self._undated: dict[str, None] = {}
        for record in self._retimed.values():
            if record.not_before:
                self._postponed.start(record.id, record.not_before)
            # Only its robot can say that a task is still active.
            if record.state is TaskState.ACTIVE:
                record.state = TaskState.ASSIGNED
            # Revisions start over, and any order of this session lacks the task.
            record.revoked_from = dict.fromkeys(record.revoked_from, 1)
            if record.missed_occurrences:
                self._alert_of_misses(record)
        self.changes = ChangeLog(context, stored, counters.closings)
        self._index = TaskIndex(stored, self.changes, archive)

    @property
    def open(self) -> Mapping[str, TaskRecord]:
        return self._index.open

    @property
    def postponed_count(self) -> int:
        return len(self._postponed)

    def find(self, task: str) -> TaskRecord | None:
        """Return the task of that id, however long ago it was closed."""
        return self._index.find(task)

    def failed(self) -> list[TaskRecord]:
        """Return every task that has failed, however long ago."""
        return self._index.failed()

    def carried_by(self, robot: str) -> list[TaskRecord]:
        """Return the deliveries whose `carrier` is `robot`."""
        return self._index.carried_by(robot)

    def take_retimed(self) -> list[TaskRecord]:
        """Return the tasks for which other times may count than at the last call."""
        records, self._retimed = list(self._retimed.values()), {}
        return records

    def take_completions(self) -> list[TaskView]:
        """Return each occurrence that has been done since the last call, as it was then."""
        views, self._completions = self._completions, []
        return views

    def skip_occurrences(self, count: int) -> None:
        """Leave numbers unused, as an earlier run may have handed them out without storing that."""
        self.counters.occurrences += count

    def issue_target_id(self) -> str:
        """Return an id for a plain target, which no task has had."""
        self.counters.targets += 1
        while self.find(task := f"target-{self.counters.targets}"):
            self.counters.targets += 1
        return task

    def clear_target_key(self, record: TaskRecord) -> None:
        """Record that the task is no longer one of the plain targets."""
        record.target_key = ""
        self.changes.mark_unsaved(record)

    def issue_ticket(self) -> int:
        """Return a ticket that no task has had or will have, for a stop at a station."""
        self.counters.occurrences += 1
        return ticket_for(self.counters.occurrences, 1)

    def begin_occurrence(self, record: TaskRecord, job: Job) -> None:
        """Make a new or known task pending, with `job` and all its times as what is asked."""
        record.job, record.is_repeat = job, False
        self._release(record)
        self._begin(record)

    def begin_next_occurrence(self, record: TaskRecord) -> None:
        """End the wait of a task that is done and repeats. A patrol may not be due yet."""
        time, job = self._context.time, record.job
        record.is_repeat, record.released_at = True, time
        if job.max_interval and record.interval_start is not None:
            # The node's clock may have been set back.
            record.interval_start = min(record.interval_start, time)
            record.released_at = record.interval_start + job.repeat_after
        self._begin(record)

    def release_undated(self) -> None:
        """Once the clock runs, count the waits and intervals of earlier tasks from now.

        A simulated clock reads zero until its first message, however long it has been running.
        """
        if not (self._undated and self._context.time):
            return
        undated, self._undated = self._undated, {}
        if self._context.time > SAME_BATCH_SECONDS:
            for record in filter(None, map(self.open.get, undated)):
                self._release(record)
                self._adjust(record)

    def begin_afresh(self, record: TaskRecord, reason: str) -> None:
        """Make a task pending as if it had never been tried, but with the times that it had."""
        self._begin(record, reason)

    def update(self, record: TaskRecord, job: Job) -> None:
        """Change what is asked within the present occurrence, or the wait for the next."""
        before, record.job, record.adjusted_job = record.job, job, record.due_job
        longer = job.repeat_after - before.repeat_after
        if record.is_between_occurrences:
            self._postpone(record, max(record.not_before + longer, math.ulp(0)))
        if job.times != before.times:
            record.is_repeat = False
        if job.task.release != before.task.release or record.interval_start is None:
            self._release(record)
        elif record.is_repeat and record.released_at > self._context.time:
            record.released_at += longer
        self._adjust(record)

    def set_state(self, record: TaskRecord, state: TaskState, reason: str = "") -> None:
        if (record.state, record.reason) != (state, reason):
            self._enter(record, state, reason)

    def set_overdue(self, record: TaskRecord, is_overdue: bool) -> None:
        if record.is_overdue != is_overdue:
            record.is_overdue = is_overdue
            self.changes.publish(record)

    def set_result(self, record: TaskRecord, result: Outcome) -> None:
        record.result = result
        self.changes.touch(record)

    def suspend(
        self, record: TaskRecord, reason: str, *, is_load_unaccounted: bool = False
    ) -> None:
        """Keep a task that is in no route out of the plans, until the operator acts."""
        record.suspension, record.is_load_unaccounted = reason, is_load_unaccounted
        self._enter(record, TaskState.UNASSIGNED, reason)

    def resume(self, record: TaskRecord) -> None:
        """Let a suspended task be planned again, with all its attempts."""
        record.suspension, record.is_load_unaccounted, record.failures = "", False, 0
        self._retimed[record.id] = record
        self._enter(record, TaskState.PENDING, "")

    def end_postponements(self) -> bool:
        """End the postponements that are over, and return whether there was one."""
        due = [self.open[task] for task in self._postponed.take_due(self._context.now.clock)]
        for record in sorted(due, key=lambda record: record.occurrence):
            if record.state is TaskState.DONE:
                self.begin_next_occurrence(record)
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
        record.robot, record.ticket, record.suspension = robot, ticket, ""
        self._retimed[record.id] = record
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

    def set_carrier(self, record: TaskRecord, robot: str, session: int) -> None:
        """Bind a delivery to `robot`, whose follower of that `session` has a permit for it."""
        if not record.carrier:
            self._index.add_carried(robot, record.id)
        record.carrier, record.permit_session, record.tried_by = robot, session, ()
        self.changes.touch(record)

    def release_carrier(self, record: TaskRecord) -> None:
        """Let any robot have a delivery again, because its pickup has not taken place."""
        self._unload(record)
        record.suspension = ""
        self._adjust(record)

    def note_picked_up(self, record: TaskRecord) -> None:
        """Record that the carrier has the load. An offer that stands now is for the drop-off."""
        record.is_on_board, record.permit_session, record.suspension = True, 0, ""
        record.ticket = record.ticket and record.dropoff_ticket
        record.failures = 0
        self._postpone(record, 0.0)
        self._retimed[record.id] = record

    def locate_load(self, record: TaskRecord, position: Point) -> None:
        record.load_position = position
        self.changes.mark_unsaved(record)

    def renew_tickets(self, record: TaskRecord) -> None:
        """End the carrier's tickets and any permit, so that what has changed meanwhile applies."""
        record.offers += 1
        record.permit_session = 0
        self._adjust(record)

    def set_return(self, record: TaskRecord, load_return: Return | None) -> None:
        """Have the load of a task that is in no route taken back, or with None delivered."""
        record.load_return, record.failures = load_return, 0
        self._postpone(record, 0.0)
        self._adjust(record)
        if not record.is_load_unaccounted:
            self.resume(record)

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
        if not record.carrier:
            record.tried_by += (robot,)
        self.changes.touch(record)

    def count_overtakes(self, done: TaskRecord, waiting: Iterable[str]) -> None:
        """Record that `done` went ahead of those `waiting` that are older and due."""
        for task in waiting:
            record = self.open[task]
            is_due = record.due_job.task.earliest_start <= self._context.time
            record.overtaken += is_due and done.arrived_at > record.arrived_at + SAME_BATCH_SECONDS

    def retry_later(self, record: TaskRecord) -> None:
        """Let the robots that have tried the task have it again, after `retry_delay`."""
        record.tried_by = ()
        # A time of zero would be no postponement.
        self._postpone(record, self._context.now.clock + self._context.settings.retry_delay + 1e-9)

    def complete(self, record: TaskRecord, robot: str, remark: str = "") -> None:
        """Record the occurrence as done. A task that repeats waits for its next."""
        if record.state is TaskState.FAILED:
            self.counters.failed -= 1
        self.counters.done += 1
        record.times_done += 1
        record.robot, record.interval_start = robot, self._context.time
        repeat_after = record.job.repeat_after
        if repeat_after > 0 and record.is_open:
            self._end_occurrence(record)
            self._postpone(record, self._context.now.clock + repeat_after)
            self._enter(record, TaskState.DONE, f"repeats after {repeat_after:g} s")
        else:
            self._close(record, TaskState.DONE, remark)
        self._completions.append(record.view())

    def fail(self, record: TaskRecord, robot: str, reason: str) -> None:
        """Give the occurrence up. A task that repeats waits for its next."""
        if (repeat_after := record.job.repeat_after) > 0:
            record.is_repeat, record.released_at = True, self._context.time + repeat_after
            self._begin(record, f"its last occurrence was {reason}")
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

    def end_return(self, record: TaskRecord, load_return: Return, remark: str) -> None:
        """End a task as its return says, now that its carrier is without the load."""
        reason = f"{load_return.reason}; {remark}"
        if load_return.ends_as is TaskState.CANCELLED:
            self.cancel(record, reason)
        else:
            self.fail(record, record.carrier, reason)

    def _release(self, record: TaskRecord) -> None:
        time, task = self._context.time, record.job.task
        record.released_at = max(time, task.release)
        record.interval_start = max(time, task.earliest_start)
        if not time:
            self._undated[record.id] = None

    def _begin(self, record: TaskRecord, reason: str = "") -> None:
        self._unload(record)
        self.counters.occurrences += 1
        record.occurrence, record.robot = self.counters.occurrences, ""
        record.closing_number = record.offers = record.failures = record.overtaken = 0
        record.tried_by, record.revoked_from = (), {}
        record.suspension, record.result = "", None
        record.arrived_at = self._context.now.clock
        self._index.add_open(record)
        self._postpone(record, 0.0)
        self._adjust(record)
        record.is_overdue = self._context.time > record.due_job.task.deadline
        self._enter(record, TaskState.PENDING, reason)

    def _adjust(self, record: TaskRecord) -> None:
        record.adjusted_job = adjust_job(record)
        if not record.may_be_dropping_off:
            record.is_returning = record.load_return is not None
        self._retimed[record.id] = record
        self.changes.touch(record)

    def _unload(self, record: TaskRecord) -> None:
        if record.carrier:
            self._index.remove_carried(record.carrier, record.id)
        record.carrier, record.is_on_board, record.permit_session = "", False, 0
        record.load_position = record.load_return = None
        record.is_returning = record.is_load_unaccounted = False

    def _end_occurrence(self, record: TaskRecord) -> None:
        self._unload(record)
        self._clear_misses(record)
        record.revoked_from, record.suspension, record.is_overdue = {}, "", False
        self._retimed[record.id] = record

    def _enter(self, record: TaskRecord, state: TaskState, reason: str) -> None:
        record.state, record.reason = state, reason
        self.changes.publish(record)

    def _postpone(self, record: TaskRecord, until: float) -> None:
        """Keep the task out of plans until a time on the mission's clock. Zero ends the wait."""
        record.not_before = until
        if until:
            self._postponed.start(record.id, until)
        else:
            self._postponed.cancel(record.id)
        self.changes.touch(record)

    def _close(self, record: TaskRecord, state: TaskState, reason: str) -> None:
        self._end_occurrence(record)
        self.counters.closings += 1
        record.closing_number = self.counters.closings
        self._postpone(record, 0.0)
        self._index.add_closed(record)
        self._enter(record, state, reason)

    def _alert_of_misses(self, record: TaskRecord) -> None:
        count = record.missed_occurrences
        missed = "1 occurrence" if count == 1 else f"{count} occurrences"
        text = f"task {record.id!r} has missed {missed}, and is tried again in each"
        self._alerts.set(f"task {record.id!r}", "; ".join(filter(None, [text, record.reason])))

    def _clear_misses(self, record: TaskRecord) -> None:
        record.missed_occurrences = 0
        self._alerts.clear(f"task {record.id!r}")
