"""What follows when a robot has done, failed or declined a task's stop."""

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments, work_at
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.tasks import (
    Return,
    TaskRecord,
    TaskRegistry,
    TaskState,
    occurrence_of,
)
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
        """Count a completion under any ticket, and another outcome only for the standing offer.

        The offer to a carrier stands even while it is in no route.
        """
        if not (record := self._tasks.find(report.task_id)):
            return
        standing = record.ticket if record.robot == robot.name else 0
        if record.carrier == robot.name:
            standing = record.latest_ticket
        ticket = report.ticket or standing
        if ticket and report.outcome.kind == "done":
            self._apply_done(robot, record, ticket, report.outcome)
        elif ticket and ticket == standing:
            self._apply_not_done(robot, record, report.outcome)

    def _apply_done(
        self, robot: RobotRecord, record: TaskRecord, ticket: int, outcome: Outcome
    ) -> None:
        if ticket in record.done_tickets:
            return
        occurrence, kind = occurrence_of(ticket), record.kind_of(ticket)
        is_duplicate = any(
            (occurrence_of(done), record.kind_of(done)) == (occurrence, kind)
            for done in record.done_tickets
        )
        self._tasks.count_done_ticket(record, ticket)
        if kind == "task":
            self._fleet.add_load(robot, record.job.task.load)
        is_anothers = kind == "pickup" and record.carrier not in ("", robot.name)
        if is_duplicate or (is_anothers and occurrence == record.occurrence):
            reason = f"done twice: {robot.name} did it too, and the report came late"
            self._tasks.count_duplicate(record, reason)
            self._alerts.log(f"task {record.id!r} was {reason}", "warning")
        elif occurrence == record.occurrence:
            self._tasks.set_result(record, outcome)
            if kind == "pickup":
                self._pick_up(robot.name, record, ticket)
            elif kind == "dropoff" and record.is_open:
                self._drop_off(robot.name, record)
            elif record.state is TaskState.CANCELLED:
                reason = f"{robot.name} finished it before the cancellation arrived"
                self._tasks.set_state(record, TaskState.CANCELLED, reason)
            else:
                self._complete(robot.name, record)

    def _pick_up(self, robot: str, record: TaskRecord, ticket: int) -> None:
        if not record.is_open or record.state is TaskState.DONE:
            text = f"robot {robot} has picked up a load for task {record.id!r}, which has ended"
            self._alerts.log(f"{text}: take that load off by hand", "error")
            return
        stops = self._assignments[robot].stops
        is_planned = record.ticket == ticket and record.robot == robot
        has_dropoff = is_planned and any(stop.ticket == record.dropoff_ticket for stop in stops)
        if not has_dropoff:
            self._end_offer(robot, record)
            self._policy.trigger()
        self._tasks.set_carrier(record, robot, 0)
        self._tasks.note_picked_up(record)
        if has_dropoff:
            self._assignments.remove_stop(robot, ticket, was_reached=True)
        self._tasks.set_state(record, TaskState.ASSIGNED if has_dropoff else TaskState.PENDING)
        self._alerts.log(f"robot {robot} has picked up the load of task {record.id!r}")

    def _drop_off(self, robot: str, record: TaskRecord) -> None:
        if not ((load_return := record.load_return) or record.is_returning):
            places = {work_at(job, "dropoff").position for job in (record.job, record.due_job)}
            remark = "" if len(places) == 1 else f"{robot} finished it before the change arrived"
            self._complete(robot, record, remark)
            return
        self._end_offer(robot, record)
        if not load_return:
            self._tasks.begin_afresh(record, f"{robot} had already taken its load back")
            self._policy.trigger()
        elif record.is_returning:
            self._tasks.end_return(record, load_return, f"{robot} took its load back")
        else:
            self._tasks.end_return(record, load_return, f"{robot} had already delivered its load")
        self._alerts.log(f"task {record.id!r}: {record.reason}")

    def _complete(self, robot: str, record: TaskRecord, remark: str = "") -> None:
        self._end_offer(robot, record)
        self._tasks.count_overtakes(record, self._assignments[robot].task_ids)
        self._tasks.complete(record, robot, remark)
        self._alerts.log(f"robot {robot} has done task {record.id!r}")

    def _end_offer(self, robot: str, record: TaskRecord) -> None:
        """Take a task at which `robot` has done its work out of whatever route has it."""
        if record.ticket and record.robot == robot:
            self._remove(robot, record, was_reached=True)
        else:
            self._assignments.revoke([record])
            self._policy.trigger()

    def _apply_not_done(self, robot: RobotRecord, record: TaskRecord, outcome: Outcome) -> None:
        name, has_failed = robot.name, outcome.kind == "failed"
        if record.ticket:
            self._remove(name, record, was_reached=False)
        self._policy.trigger()
        self._tasks.set_result(record, outcome)
        part = {"task": "it", "pickup": "the pickup", "dropoff": "the drop-off"}[record.next_kind]
        failed = "failed" if part == "it" else f"failed at {part}"
        reason = f"{name} {failed if has_failed else f'handed {part} back'}"
        reason += f": {outcome.reason}" if outcome.reason else ""
        if robot.state and record.permit_session not in (0, robot.state.session):
            self._tasks.renew_tickets(record)
            doubt = f"its follower restarted during {part}; then {reason}"
            self._tasks.suspend(record, doubt, is_load_unaccounted=True)
        elif record.carrier:
            self._end_carriers_offer(name, record, outcome, reason)
        else:
            self._count_attempt(name, record, outcome, reason)
        self._alerts.log(f"task {record.id!r}: {record.view().reason}", "warning")

    def _end_carriers_offer(
        self, robot: str, record: TaskRecord, outcome: Outcome, reason: str
    ) -> None:
        """Take in that the carrier is sure not to have moved the load."""
        if record.is_on_board:
            tried = record.due_job.task.dropoff
            self._tasks.renew_tickets(record)
            if record.due_job.task.dropoff == tried:
                self._count_attempt(robot, record, outcome, reason)
            elif not record.needs_operator:
                self._tasks.set_state(record, TaskState.PENDING)
        elif record.load_return:
            self._tasks.end_return(record, record.load_return, "its load was not picked up")
        else:
            self._tasks.release_carrier(record)
            self._count_attempt(robot, record, outcome, reason)

    def _count_attempt(self, robot: str, record: TaskRecord, outcome: Outcome, reason: str) -> None:
        has_failed = outcome.kind == "failed"
        self._tasks.count_attempt(record, robot, has_failed=has_failed)
        may_retry = outcome.retry and record.failures < self._context.settings.max_attempts
        if has_failed and not may_retry:
            self._give_up(robot, record, f"given up after attempt {record.failures}; {reason}")
        elif not record.needs_operator:
            if record.is_on_board:
                self._tasks.retry_later(record)
            self._tasks.set_state(record, TaskState.PENDING, reason)

    def _give_up(self, robot: str, record: TaskRecord, reason: str) -> None:
        if record.load_return:
            self._tasks.suspend(record, f"that was {reason}")
        elif record.is_on_board:
            self._tasks.set_return(record, Return(TaskState.FAILED, reason))
        else:
            self._tasks.fail(record, robot, reason)

    def _remove(self, robot: str, record: TaskRecord, *, was_reached: bool) -> None:
        self._assignments.remove_reported(record, was_reached=was_reached)
        if not self._assignments[robot].next_task:
            self._policy.hasten_review()
