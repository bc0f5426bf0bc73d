"""Which task each robot is driving to or working at, and for how long."""

import math
from dataclasses import dataclass, field

from cmrta_ros.maps import MapMetric
from cmrta_ros.mission.assignments import Assignments, work_at
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution.arrival import ArrivalDetector
from cmrta_ros.mission.execution.reports import ReportHandler
from cmrta_ros.mission.fleet import MIN_MOVE, Fleet, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry, TaskState, occurrence_of
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, RobotState, Stop, TaskReport

ENDLESS_WORK = "its work takes over a year, and only a restart of its follower ends that"
# Nobody would wait for a robot whose work takes longer than a year.
_ENDLESS_SECONDS = 365 * 86_400.0


@dataclass(slots=True)
class _Activity:
    # When its work should end, in `Timestamp.elapsed`.
    work_ends: float = 0.0
    is_work_endless: bool = False
    arrivals: ArrivalDetector = field(default_factory=ArrivalDetector)


class ActivityTracker:
    """Goes by what a follower says, and for any other robot by its poses."""

    def __init__(
        self,
        context: Context,
        policy: ReplanPolicy,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
        reports: ReportHandler,
    ) -> None:
        self._context = context
        self._policy = policy
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._reports = reports
        self._robots: dict[str, _Activity] = {}

    def add(self, robot: str) -> None:
        self._robots[robot] = _Activity()

    def forget(self, robot: str) -> None:
        del self._robots[robot]

    def has_endless_work(self, robot: str) -> bool:
        return self._robots[robot].is_work_endless

    def work_overrun(self, robot: str) -> float:
        """Return the seconds since its latest work should have ended, negative until then."""
        return self._context.now.elapsed - self._robots[robot].work_ends

    def is_at_work(self, robot: RobotRecord) -> bool:
        return robot.is_working if robot.follows_route else self.work_overrun(robot.name) < 0

    def is_arrival_undecided(self, robot: str) -> bool:
        """Return whether time alone, with no new pose, can make one of its stops count."""
        return self._robots[robot].arrivals.is_undecided

    def reset_arrivals(self) -> None:
        """Forget how near the robots have come, for standing in a pause is no arrival."""
        for activity in self._robots.values():
            activity.arrivals = ArrivalDetector()

    def read_state(self, robot: RobotRecord, state: RobotState, before: RobotState | None) -> None:
        """Take the activity in `state`, which follows `before` and is the robot's latest."""
        self._read_task(robot, state, before)
        self._read_work(robot, state, before)

    def read_pose(self, robot: RobotRecord) -> None:
        """Finish the stops that the robot has reached, if it does not report that itself."""
        assignment = self._assignments[robot.name]
        if not assignment.stops or assignment.is_restored or self._context.paused:
            return
        is_busy = robot.state and robot.state.activity != "idle"
        if not robot.follows_route and robot.pose:
            self._infer_arrivals(robot, robot.pose)
            self._infer_active_task(robot)
        elif not ((first := assignment.stops[0]).ticket or is_busy) and self._is_at(robot, first):
            self._assignments.note_at_end(robot.name)

    def _read_task(self, robot: RobotRecord, state: RobotState, before: RobotState | None) -> None:
        name, record = robot.name, self._tasks.open.get(state.task_id)
        if not record or record.state is TaskState.DONE or not robot.is_present:
            if robot.follows_route:
                self._assignments.set_active(name, "")
            return
        if robot.is_working and self._should_reinstate(name, record, state.ticket):
            self._assignments.reinstate(record, name, state.ticket)
            self._policy.trigger()
        is_next = self._assignments[name].next_task == record.id
        is_offered = is_next and state.ticket in (0, record.ticket)
        self._assignments.set_active(name, record.id if is_offered else "")
        work = ("working", record.id, state.ticket)
        was_working = before and (before.activity, before.task_id, before.ticket) == work
        if robot.is_working and not was_working:
            self._start_work(name, record, state.ticket)

    def _read_work(self, robot: RobotRecord, state: RobotState, before: RobotState | None) -> None:
        """Keep other tasks from a robot whose work has no end, which no cancellation stops."""
        activity, assignment = self._robots[robot.name], self._assignments[robot.name]
        was_endless = activity.is_work_endless
        if not robot.is_working:
            activity.is_work_endless = False
        elif not before or (before.activity, before.ticket) != ("working", state.ticket):
            record = self._tasks.find(state.task_id) if state.task_id else None
            seconds = _service_time(record, state.ticket) if record else 0.0
            activity.is_work_endless = seconds > _ENDLESS_SECONDS
        kept = int(bool(assignment.active_task))
        if activity.is_work_endless and len(assignment.stops) > kept:
            self._assignments.clear(robot.name, ENDLESS_WORK, kept=kept)
            self._policy.trigger()
        elif activity.is_work_endless != was_endless:
            self._policy.trigger()

    def _should_reinstate(self, robot: str, record: TaskRecord, ticket: int) -> bool:
        """Return whether work has begun on an offer that a plan has since ended or put later."""
        assignment = self._assignments[robot]
        if occurrence_of(ticket) != record.occurrence or assignment.is_restored:
            return False
        if (record.ticket, assignment.next_task) == (ticket, record.id):
            return False
        if record.job.task.dropoff:
            return (record.carrier, record.latest_ticket) == (robot, ticket)
        holder = self._fleet.robots.get(record.robot)
        is_begun = holder and self._assignments[holder.name].active_task == record.id
        return not (holder and is_begun and holder.is_working)

    def _start_work(self, robot: str, record: TaskRecord, ticket: int) -> None:
        self._robots[robot].work_ends = self._context.now.elapsed + _service_time(record, ticket)

    def _infer_arrivals(self, robot: RobotRecord, pose: Pose) -> None:
        stops = self._assignments[robot.name].stops
        goals = [stop for stop in stops if stop.job] or stops
        radius, x = self._context.settings.arrival_radius, pose.x
        # Each pose of a fleet comes here, and one subtraction rules out nearly all stops.
        near = [s for s in goals if abs(s.pose.x - x) <= radius and self._is_at(robot, s)]
        for stop in self._robots[robot.name].arrivals.reached(goals, near, pose, self._context.now):
            self._fleet.note_set_off(robot)
            if stop.job:
                record = self._tasks.open[stop.task_id]
                self._start_work(robot.name, record, record.ticket)
                self._reports.apply(robot, TaskReport(record.id, record.ticket, DONE))
            else:
                self._assignments.note_at_end(robot.name)

    def _infer_active_task(self, robot: RobotRecord) -> None:
        assignment = self._assignments[robot.name]
        origin = assignment.origin
        if assignment.next_task and origin and robot.distance_to(origin) >= MIN_MOVE:
            stop = assignment.stops[0]
            at_first = math.dist(origin.position, stop.pose.position)
            # A path round a wall may first lead away from its goal.
            if robot.distance_to(stop.pose) < at_first or len(stop.leg) > 2:
                self._assignments.set_active(robot.name, stop.task_id)

    def _is_at(self, robot: RobotRecord, stop: Stop) -> bool:
        metric, radius = self._context.metric, self._context.settings.arrival_radius
        if not robot.pose or robot.distance_to(stop.pose) > radius:
            return False
        return not isinstance(metric, MapMetric) or metric.in_sight(
            robot.pose.position, stop.pose.position
        )


def _service_time(record: TaskRecord, ticket: int) -> float:
    return work_at(record.due_job, record.kind_of(ticket)).service_time
