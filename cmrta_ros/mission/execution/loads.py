"""Where the loads of deliveries are.

A delivery belongs to its carrier from the permit for its pickup on, whatever happens to its route.
"""

import math

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.files.diagnostics import join_capped
from cmrta_ros.mission.assignments import Assignments, Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, Presence, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry, TaskState
from cmrta_ros.protocol import RobotState

# Metres that a load's recorded position may be off. Each update is a write to the state file.
_TOLERANCE_UNDER_WAY = 10.0
_TOLERANCE_STANDING = 0.5


class LoadTracker:
    """Settles permits that are in doubt, and tells the operator of loads that go nowhere."""

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
        revisions: Revisions,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._revisions = revisions

    def read_state(self, robot: RobotRecord, state: RobotState) -> None:
        """Take in what a message, whose reports have been applied, tells of the robot's loads."""
        for record in self._tasks.carried_by(robot.name):
            self._locate(record, robot, _TOLERANCE_UNDER_WAY)
            if record.permit_session:
                self._settle_permit(record, robot, state)
            elif not (record.is_on_board or record.needs_operator):
                # The operator has found that a pickup which was in doubt did not take place.
                self._end_permit(record)

    def tick(self) -> None:
        """Show which loads no plan can move, in their tasks and in an alert for each robot."""
        for name, robot in self._fleet.robots.items():
            carried, idleness = self._tasks.carried_by(name), _why_idle(robot)
            for record in carried:
                if not record.ticket and (idleness or record.needs_operator):
                    self._show(record, robot, idleness)
            if stranded := [each for each in carried if each.state is TaskState.UNASSIGNED]:
                tasks = join_capped([repr(record.id) for record in stranded])
                text = f"loads wait on robot {name}: {tasks}; {stranded[0].reason}"
                self._alerts.set(f"loads of {name}", text)
            else:
                self._alerts.clear(f"loads of {name}")

    def _settle_permit(self, record: TaskRecord, robot: RobotRecord, state: RobotState) -> None:
        """End a permit that has gone unused, or have its stop finished if that cannot be known."""
        name, ticket = robot.name, record.latest_ticket
        if robot.is_working and state.ticket == ticket:
            if state.session != record.permit_session:
                self._tasks.set_carrier(record, name, state.session)
        elif self._assignments[name].permitted == ticket or not robot.is_present:
            return
        elif state.session == record.permit_session:
            if self._revisions.is_up_to_date(name):
                self._end_permit(record)
        elif self._context.time > record.closes_at:
            if self._revisions.is_up_to_date(name):
                self._leave_to_operator(record)
        elif not (robot.hold or robot.is_working or self._assignments[name].permitted):
            # Its follower has restarted, so only the work server knows if the load is on board.
            self._assignments.reinstate(record, name, ticket)
            self._tasks.set_state(record, TaskState.ASSIGNED)
            self._policy.trigger()

    def _end_permit(self, record: TaskRecord) -> None:
        self._assignments.revoke([record])
        if record.is_on_board:
            self._tasks.renew_tickets(record)
            if not record.needs_operator:
                self._tasks.set_state(record, TaskState.PENDING)
        elif record.load_return:
            self._tasks.end_return(record, record.load_return, "its load was not picked up")
        else:
            self._tasks.release_carrier(record)
            self._tasks.set_state(record, TaskState.PENDING)
        self._policy.trigger()

    def _leave_to_operator(self, record: TaskRecord) -> None:
        """End a permit that may have been used. To send it again could begin the work too late."""
        stop = "drop-off" if record.is_on_board else "pickup"
        doubt = f"its follower restarted with the permit for the {stop}, and its window has closed"
        self._assignments.revoke([record])
        self._tasks.renew_tickets(record)
        self._tasks.suspend(record, doubt, is_load_unaccounted=True)
        self._alerts.log(f"task {record.id!r}: {doubt}", "warning")
        self._policy.trigger()

    def _show(self, record: TaskRecord, robot: RobotRecord, idleness: str) -> None:
        is_sure = record.is_on_board and not (record.permit_session or record.is_load_unaccounted)
        where = f"its load {'is' if is_sure else 'may be'} on board of {robot.name}"
        if idleness:
            tolerance = _TOLERANCE_STANDING if record.state is TaskState.UNASSIGNED else 0.0
            is_under_way = self._assignments[robot.name].stops
            self._locate(record, robot, _TOLERANCE_UNDER_WAY if is_under_way else tolerance)
            if position := record.load_position:
                where += f", last recorded at ({position[0]:.1f}, {position[1]:.1f})"
            where += f"; {idleness}"
        reason = f"{record.suspension}; {where}" if record.suspension else where
        self._tasks.set_state(record, TaskState.UNASSIGNED, reason)

    def _locate(self, record: TaskRecord, robot: RobotRecord, tolerance: float) -> None:
        pose, recorded = robot.pose, record.load_position
        if pose and (not recorded or math.dist(recorded, pose.position) > tolerance):
            self._tasks.locate_load(record, pose.position)


def _why_idle(robot: RobotRecord) -> str:
    """Return why the robot is in no plan, or nothing. One that is awaited may be delivering."""
    if robot.presence in (Presence.LOST, Presence.LEFT):
        return f"the robot is out of the fleet, as {robot.absence}"
    return "the operator holds the robot" if robot.hold else ""
