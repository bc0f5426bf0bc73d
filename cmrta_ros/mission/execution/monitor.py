"""Passing what is heard of a robot to each part that it concerns, in the right order."""

from collections.abc import Collection

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments, Dispatcher, Handovers, Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.events import RobotAdded, RobotForgotten
from cmrta_ros.mission.execution.activity import ActivityTracker
from cmrta_ros.mission.execution.deadlines import DeadlineMonitor
from cmrta_ros.mission.execution.loads import LoadTracker
from cmrta_ros.mission.execution.pace import PaceMonitor
from cmrta_ros.mission.execution.permits import PermitIssuer
from cmrta_ros.mission.execution.reports import ReportHandler
from cmrta_ros.mission.fleet import MIN_MOVE, Fleet, Presence, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.stations import Stations
from cmrta_ros.mission.tasks import TaskRegistry
from cmrta_ros.model import InputError, Pose
from cmrta_ros.model.limits import MAX_ROBOTS
from cmrta_ros.protocol import (
    OdometerReading,
    Outcome,
    RobotProfile,
    RobotState,
    Stop,
    TaskReport,
    check_robot_name,
)


class ExecutionMonitor:
    """Takes the commands that concern robots. One that raises InputError changes nothing.

    Attributes:
        activity: What each robot is doing.
        pace: How well each is getting on.
    """

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
        revisions: Revisions,
        handovers: Handovers,
        dispatcher: Dispatcher,
        stations: Stations,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._revisions = revisions
        self._handovers = handovers
        self._dispatcher = dispatcher
        self._stations = stations
        self._reports = ReportHandler(context, alerts, policy, tasks, fleet, assignments)
        self.activity = ActivityTracker(context, policy, tasks, fleet, assignments, self._reports)
        self.pace = PaceMonitor(context, policy, fleet, assignments, self.activity)
        self._permits = PermitIssuer(context, policy, tasks, assignments, handovers)
        self._loads = LoadTracker(context, alerts, policy, tasks, fleet, assignments, revisions)
        self._deadlines = DeadlineMonitor(context, alerts, policy, tasks, fleet, assignments)
        # All that keep something for each robot.
        self._parts = (
            fleet,
            assignments,
            revisions,
            handovers,
            dispatcher,
            self.activity,
            self.pace,
        )
        self._events: list[RobotAdded | RobotForgotten] = []

    def register(self, name: str) -> RobotRecord:
        """Return the robot of that name, which is added if it is new."""
        if robot := self._fleet.robots.get(name):
            return robot
        check_robot_name(name)
        if len(self._fleet.robots) >= MAX_ROBOTS:
            self._make_room_for(name)
        for part in self._parts:
            part.add(name)
        self._events.append(RobotAdded(name))
        return self._fleet.robots[name]

    def take_events(self) -> list[RobotAdded | RobotForgotten]:
        events, self._events = self._events, []
        return events

    def list_robots(self, names: Collection[str]) -> None:
        """Make `names` the listed robots. One that was known only from the list loses its route."""
        for name in names:
            check_robot_name(name)
        for name in names:
            self.register(name)
        for robot in self._fleet.robots.values():
            if self._fleet.set_listed(robot, robot.name in names):
                self._assignments.clear(robot.name, robot.absence)

    def configure_robot(
        self, name: str, profile: RobotProfile, start: Pose | None, renewed: Collection[str]
    ) -> None:
        profile.check(name)
        robot = self.register(name)
        limit = robot.odometer_limit
        self._fleet.configure(robot, profile, start, renewed)
        self._revise_for_limit(robot, limit)

    def read_state(self, state: RobotState) -> None:
        """Take a robot's pose, confirmation, reports and activity, unless the message is stale."""
        robot = self.register(state.name)
        before, limit = robot.state, robot.odometer_limit
        if not self._fleet.accept_state(robot, state):
            return
        if state.pose:
            self._locate(robot, state.pose, state=state)
        has_caught_up = self._revisions.confirm(state)
        if has_caught_up and state.pose and not self._assignments[robot.name].stops:
            self._note_standstill(robot)
        self._revise_for_limit(robot, limit)
        known = set(before.reports) if before else set()
        for report in state.reports:
            if report in known:
                continue
            if report.task_id:
                self._reports.apply(robot, report)
            else:
                self._stations.apply_report(robot, report)
        self._dispatcher.note_reports(state)
        self._check_presence(robot)
        self.activity.read_state(robot, state, before)
        self.activity.read_pose(robot)
        self._loads.read_state(robot, state)
        self._permits.read_state(robot, state)
        if self._dispatcher.check_capacity(robot, state):
            self._policy.note_drift()
            self._policy.hasten_review()
        if robot.confirms_orders:
            self._revisions.resend_if_missed(robot.name)

    def read_pose(self, name: str, pose: Pose, *, is_periodic: bool) -> None:
        """Take the pose of a robot without a follower, and finish the stops that it has reached."""
        robot = self.register(name)
        # Odometry goes on when a follower has died, and must not keep its robot in the plan.
        if not robot.follows_route:
            self._locate(robot, pose, is_periodic=is_periodic)
            self._check_presence(robot)
            self.activity.read_pose(robot)

    def tick(self, just_ordered: Collection[str]) -> None:
        """Act on the passing of time. The last tick sent orders to the robots `just_ordered`."""
        self.pace.sample()
        for name, robot in self._fleet.robots.items():
            self._check_presence(robot)
            self._handovers.confirm_revocations(robot)
            # A parked robot may say nothing, although it stands at a stop of its route.
            if name in just_ordered or self.activity.is_arrival_undecided(name):
                self.activity.read_pose(robot)
        self._deadlines.tick()
        self._loads.tick()

    def hand_back(self, robot: RobotRecord, stop: Stop, reason: str) -> None:
        """End the offer of a stop that the robot cannot get to. That costs its task no attempt."""
        outcome = Outcome("handed_back", reason)
        self._reports.apply(robot, TaskReport(stop.task_id, stop.ticket, outcome))

    def waits_for(self, robot: RobotRecord) -> str:
        """Return what keeps the robot from going on with a task's stop, or nothing."""
        if not ((stops := self._assignments[robot.name].stops) and stops[0].job):
            return ""
        cause = self._dispatcher.why_held(robot.name, 0) or self._permits.waits_for(robot)
        return f"{cause}, at {stops[0]}" if cause else ""

    def _locate(
        self,
        robot: RobotRecord,
        pose: Pose,
        *,
        is_periodic: bool = True,
        state: RobotState | None = None,
    ) -> None:
        assignment = self._assignments[robot.name]
        has_new_home = self._fleet.locate(
            robot,
            pose,
            assignment.stops,
            is_restored=assignment.is_restored,
            is_periodic=is_periodic,
            state=state,
        )
        if has_new_home and (assignment.stops or assignment.end_warning):
            self._policy.trigger()

    def _check_presence(self, robot: RobotRecord) -> None:
        name, assignments, was_present = robot.name, self._assignments, robot.is_present
        if not self._fleet.update_presence(
            robot,
            has_route=assignments.has_route(name),
            is_confirming=self._revisions.is_confirming(name),
        ):
            return
        # The reason of an unassigned task may name the robot, and why it is absent.
        has_unassigned = assignments.plan and assignments.plan.allocation.unassigned
        matters = assignments[name].stops or was_present or robot.is_present or has_unassigned
        if robot.presence in (Presence.LOST, Presence.LEFT):
            assignments.clear(name, robot.absence)
        if matters and (self._tasks.open or assignments.plan_number):
            self._policy.trigger()

    def _note_standstill(self, robot: RobotRecord) -> None:
        """Take in that a follower has confirmed an empty route."""
        settings, origin = self._context.settings, self._assignments[robot.name].origin
        self._fleet.note_recalled(robot)
        # It may have driven on by its old route, and so be away from its end after all.
        has_end = origin and robot.as_robot(origin, settings).end_pose
        if has_end and robot.distance_to(origin) > settings.arrival_radius:
            self._policy.trigger()

    def _revise_for_limit(self, robot: RobotRecord, before: OdometerReading | None) -> None:
        after = robot.odometer_limit
        if before and after and before.session == after.session:
            is_new = abs(after.metres - before.metres) > MIN_MOVE
        else:
            is_new = before != after
        if is_new:
            self._revisions.revise_if_sent(robot.name)

    def _make_room_for(self, name: str) -> None:
        if not (gone := self._fleet.longest_gone(self._assignments.has_route)):
            raise InputError(f"robot {name!r} cannot join: the limit is {MAX_ROBOTS:,} robots")
        for part in self._parts:
            part.forget(gone.name)
        self._events.append(RobotForgotten(gone.name))
        self._alerts.log(f"robot {gone.name}, long gone, is forgotten to make room for {name}")
