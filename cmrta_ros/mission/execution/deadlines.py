"""What happens to tasks as the node's clock passes their times."""

import math

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.files.diagnostics import join_capped
from cmrta_ros.mission.assignments import Assignments, work_at
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, Presence
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry, TaskState, Timers


class DeadlineMonitor:
    """Marks tasks as overdue, closes windows, and begins the occurrences of patrols.

    Each task has a timer for the next of its times, so a tick costs nothing for the others.
    """

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._timers = Timers()
        # The quoted id of each overdue task, in the order in which they became so.
        self._overdue: dict[str, str] = {}
        self._is_alert_outdated = False

    def tick(self) -> None:
        """Act on the times that have passed, and on those that have changed."""
        records = self._tasks.take_retimed()
        for task in self._timers.take_due(self._context.time):
            if record := self._tasks.open.get(task):
                records.append(record)
                self._note_opening(record)
        while records:
            for record in records:
                self._check(record)
            records = self._tasks.take_retimed()
        if self._is_alert_outdated:
            self._update_alert()

    def _update_alert(self) -> None:
        self._is_alert_outdated = False
        if self._overdue:
            self._alerts.set("overdue", f"overdue: {join_capped(list(self._overdue.values()))}")
        else:
            self._alerts.clear("overdue")

    def _note_opening(self, record: TaskRecord) -> None:
        """Ask for a plan for a task in no route: a robot without permits may now have it."""
        is_left_out = record.state in (TaskState.PENDING, TaskState.UNASSIGNED)
        if is_left_out and not record.needs_operator:
            self._policy.trigger()

    def _check(self, record: TaskRecord) -> None:
        self._timers.cancel(record.id)
        if record.state is TaskState.DONE and record.is_open:
            self._check_patrol(record)
        elif record.is_open:
            self._check_times(record)
        self._is_alert_outdated |= record.is_overdue != (record.id in self._overdue)
        if record.is_overdue:
            self._overdue[record.id] = repr(record.id)
        else:
            self._overdue.pop(record.id, None)

    def _check_patrol(self, record: TaskRecord) -> None:
        """Begin the next occurrence `lookahead` before it is due, so that plans allow for it."""
        context, job = self._context, record.job
        if not job.max_interval or record.interval_start is None:
            return
        begins = record.interval_start + job.repeat_after - context.settings.lookahead
        if context.time < begins:
            self._timers.start(record.id, begins)
        else:
            self._tasks.begin_next_occurrence(record)
            self._policy.trigger()

    def _check_times(self, record: TaskRecord) -> None:
        time, job = self._context.time, record.due_job
        if not job.has_times:
            self._tasks.set_overdue(record, False)
            return
        task, work = job.task, work_at(job, record.next_kind)
        self._tasks.set_overdue(record, time > task.deadline)
        # The limits themselves are still in time.
        times = [work.earliest]
        times += [math.nextafter(limit, math.inf) for limit in (task.deadline, record.closes_at)]
        if time > record.closes_at and not record.needs_operator:
            if self._may_have_begun(record):
                # In the next tick, since any order until then would repeat its permit.
                times.append(math.nextafter(time, math.inf))
            else:
                self._close_window(record, of_dropoff=record.is_on_board or time <= work.latest)
        if coming := [each for each in times if time < each < math.inf]:
            self._timers.start(record.id, min(coming))

    def _may_have_begun(self, record: TaskRecord) -> bool:
        """Return whether the robot of its next stop is at work there, or cannot yet say."""
        if not (record.ticket and (robot := self._fleet.robots[record.robot])):
            return False
        is_at_work = robot.is_working and self._assignments[robot.name].active_task == record.id
        return is_at_work or robot.presence is Presence.WAITING

    def _close_window(self, record: TaskRecord, *, of_dropoff: bool) -> None:
        window = "the window of its drop-off" if of_dropoff else "its window"
        reason = f"{window} closed before the work could begin"
        self._assignments.revoke([record])
        if record.job.repeat_after > 0 and not record.carrier:
            self._tasks.fail(record, "", f"missed: {reason}")
        else:
            self._tasks.suspend(record, reason)
        self._alerts.log(f"task {record.id!r}: {reason}", "warning")
        self._policy.trigger()
