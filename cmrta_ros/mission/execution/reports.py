"""What follows when a robot has done, failed or declined a task."""

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry, TaskState, occurrence_of
from cmrta_ros.protocol import Outcome, TaskReport


class ReportHandler:
    """Applies reports, which may be late or repeated. It keeps no state."""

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

    def apply(self, robot: RobotRecord, report: TaskReport) -> None:
        """Count a completion under any ticket, and another outcome only for the standing offer."""
        if not (record := self._tasks.find(report.task_id)):
            return
        standing = record.ticket if record.robot == robot.name else 0
        ticket = report.ticket or standing
        if ticket and report.outcome.kind == "done":
            self._apply_done(robot, record, ticket)
        elif ticket and ticket == standing:
            self._apply_not_done(robot.name, record, report.outcome)

    def _apply_done(self, robot: RobotRecord, record: TaskRecord, ticket: int) -> None:
        if ticket in record.done_tickets:
            return
        occurrence = occurrence_of(ticket)
        is_duplicate = occurrence in map(occurrence_of, record.done_tickets)
        self._tasks.count_done_ticket(record, ticket)
        self._fleet.add_load(robot, record.job.task.load)
        if is_duplicate:
            reason = f"done twice: {robot.name} did it too, and the report came late"
            self._tasks.count_duplicate(record, reason)
            self._alerts.log(f"task {record.id!r} was {reason}", "warning")
        elif occurrence == record.occurrence and record.state is TaskState.CANCELLED:
            reason = f"{robot.name} finished it before the cancellation arrived"
            self._tasks.set_state(record, TaskState.CANCELLED, reason)
        elif occurrence == record.occurrence:
            self._complete(robot.name, record)

    def _complete(self, robot: str, record: TaskRecord) -> None:
        if record.ticket and record.robot == robot:
            self._remove(robot, record, was_reached=True)
        else:
            self._assignments.revoke([record])
            self._policy.trigger()
        self._tasks.count_overtakes(record, self._assignments[robot].task_ids)
        self._tasks.complete(record, robot)
        self._alerts.log(f"robot {robot} has done task {record.id!r}")

    def _apply_not_done(self, robot: str, record: TaskRecord, outcome: Outcome) -> None:
        self._remove(robot, record, was_reached=False)
        self._policy.trigger()
        has_failed = outcome.kind == "failed"
        self._tasks.count_attempt(record, robot, has_failed=has_failed)
        reason = f"{robot} {'failed' if has_failed else 'handed it back'}"
        reason += f": {outcome.reason}" if outcome.reason else ""
        may_retry = outcome.retry and record.failures < self._context.settings.max_attempts
        if has_failed and not may_retry:
            reason = f"given up after attempt {record.failures}; {reason}"
            self._tasks.fail(record, robot, reason)
        else:
            self._tasks.set_state(record, TaskState.PENDING, reason)
        self._alerts.log(f"task {record.id!r}: {reason}", "warning")

    def _remove(self, robot: str, record: TaskRecord, *, was_reached: bool) -> None:
        self._assignments.remove_reported(record, was_reached=was_reached)
        if not self._assignments[robot].next_task:
            self._policy.hasten_review()
