"""Permits for the stops of deliveries and for those with a window. Stations give slots."""

from dataclasses import replace

from cmrta_ros.mission.assignments import STANDOFF, Assignments, Handovers, work_at
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry
from cmrta_ros.protocol import RobotState

_ROOM = "room for the load"
# Seconds before a window opens at which a robot that has stood off moves up to its stop.
_APPROACH_SECONDS = 15.0


class PermitIssuer:
    """Lets a robot that waits at a task's stop begin. It keeps no state.

    A permit only ever answers a message, so that none goes to a robot that has just died.
    """

    def __init__(
        self,
        context: Context,
        policy: ReplanPolicy,
        tasks: TaskRegistry,
        assignments: Assignments,
        handovers: Handovers,
    ) -> None:
        self._context = context
        self._policy = policy
        self._tasks = tasks
        self._assignments = assignments
        self._handovers = handovers

    def read_state(self, robot: RobotRecord, state: RobotState) -> None:
        """Give the permit that `state` shows the robot to be waiting for, if nothing forbids it."""
        if self._update_standoff(robot.name):
            return
        if not (record := self._waiting_at(robot)) or self._context.paused:
            return
        if (obstacle := self._obstacle(robot, record)) == _ROOM:
            self._policy.note_drift()
            self._policy.hasten_review()
        stop = self._assignments[robot.name].stops[0]
        # `LoadTracker` is about to end such a job, so its load would only have to be put back.
        is_called_off = record.load_return is not None and not record.is_on_board
        if obstacle or is_called_off or self._handovers.is_contested(stop):
            return
        if record.next_kind != "task":
            self._tasks.set_carrier(record, robot.name, record.permit_session or state.session)
            self._tasks.locate_load(record, work_at(record.due_job, record.next_kind).position)
        self._assignments.permit(robot.name)

    def waits_for(self, robot: RobotRecord) -> str:
        """Return why a robot that waits at a task's stop has no permit, or nothing."""
        return self._obstacle(robot, record) if (record := self._waiting_at(robot)) else ""

    def _update_standoff(self, robot: str) -> bool:
        """Keep a robot that is very early off a place that others may need. Return any change."""
        stop = self._assignments[robot].awaiting_permit
        if not (stop and stop.job):
            return False
        opens = work_at(self._tasks.open[stop.task_id].due_job, stop.kind).earliest
        standoff = STANDOFF if opens - self._context.time > _APPROACH_SECONDS else 0.0
        if standoff != stop.standoff:
            self._assignments.replace_first_stop(robot, replace(stop, standoff=standoff))
        return standoff != stop.standoff

    def _waiting_at(self, robot: RobotRecord) -> TaskRecord | None:
        state, assignment = robot.state, self._assignments[robot.name]
        if not (state and state.activity == "waiting" and robot.is_present):
            return None
        stop = assignment.awaiting_permit
        is_there = stop and stop.job and stop.ticket == state.ticket and not assignment.is_restored
        return self._tasks.open[assignment.next_task] if is_there else None

    def _obstacle(self, robot: RobotRecord, record: TaskRecord) -> str:
        job, time = record.due_job, self._context.time
        work = work_at(job, record.next_kind)
        if time > work.latest or (work.earliest and time < work.earliest):
            return "its window"
        is_new_load = record.next_kind == "pickup" and not record.carrier
        lacks_room = is_new_load and job.task.load > max(0.0, self._handovers.room(robot))
        return _ROOM if lacks_room else ""
