"""Running the coordinator on the mission's robots and routes."""

import itertools
import math
from collections.abc import Callable, Iterable

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.roadmap import Closure
from cmrta_ros.mission.assignments import Assignments, Dispatcher, Revisions
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution import ExecutionMonitor
from cmrta_ros.mission.fleet import Fleet, Presence, RobotRecord
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.traffic.goals import goals_of, work_seconds
from cmrta_ros.mission.traffic.layout_check import LayoutCheck
from cmrta_ros.model import Metric, Point
from cmrta_ros.protocol import GRANTS, Grant, GrantProgress, RouteOrder, Stop
from cmrta_ros.traffic import Coordinator, Goal, Participant, TrafficPlanner, TrafficView

# Takes a map. Returns it with its roadmap built, or until then an earlier one that is, or None.
MapPreparer = Callable[[MapMetric], MapMetric | None]

# Seconds between steps of the coordinator, unless a route has changed.
_STEP_PERIOD = 0.095
# Seconds for which no way leads to a robot's next task before another robot is asked.
_HAND_BACK_DELAY = 10.0


def prepare_traffic(metric: MapMetric) -> MapMetric:
    """Return `metric`, once its roadmap has been built. Any thread may call it."""
    _ = metric.roadmap
    return metric


class TrafficControl:
    """Owns the coordinator, which exists while `traffic` is on and there is a map."""

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        fleet: Fleet,
        assignments: Assignments,
        revisions: Revisions,
        dispatcher: Dispatcher,
        monitor: ExecutionMonitor,
        prepare: MapPreparer,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._fleet = fleet
        self._assignments = assignments
        self._revisions = revisions
        self._dispatcher = dispatcher
        self._monitor = monitor
        self._prepare = prepare
        self._numbers = itertools.count(1)
        self._coordinator: Coordinator | None = None
        self._map: MapMetric | None = None
        self._started_at = self._stepped_at = -math.inf
        self._plan_number = 0
        # Absent robots that have been carried off, so that their last poses mean nothing.
        self._removed: set[str] = set()
        self._stops: dict[str, tuple[Stop, ...]] = {}
        self._goals: dict[str, list[Goal]] = {}
        # By robot: the ticket of the stop to which it has no way, and since when.
        self._obstructed: dict[str, tuple[int, float]] = {}
        self._closed_metric: tuple[Metric, tuple[Closure, ...], Metric] | None = None
        self._layout_check = LayoutCheck(context, alerts)

    @property
    def closures(self) -> tuple[Closure, ...]:
        return self._coordinator.planner.schedule.roadmap.closures if self._coordinator else ()

    @property
    def parking_places(self) -> tuple[Point, ...]:
        planner = self._coordinator and self._coordinator.planner
        return planner.places.points if planner and planner.agents else ()

    def metric(self) -> Metric:
        """Return the distances to allocate by, which go round the closures."""
        metric, closures, known = self._context.metric, self.closures, self._closed_metric
        if not (closures and isinstance(metric, MapMetric)):
            self._closed_metric = None
            return metric
        if not (known and known[0] is metric and known[1] is closures):
            known = self._closed_metric = metric, closures, metric.with_closures(closures)
        return known[2]

    def planner_copy(self) -> TrafficPlanner | None:
        """Return the present paths, for another thread to try routes on."""
        planner = self._coordinator and self._coordinator.planner
        is_of_use = planner and any(agent.is_movable for agent in planner.agents.values())
        return planner.copy() if planner and is_of_use else None

    def has_taken_grant(self, robot: RobotRecord) -> bool:
        """Return whether the robot holds space by a grant, and not only by where it stands."""
        if not (self._coordinator and robot.space):
            return bool(robot.space)
        return self._coordinator.tracker.holds_space(robot.name)

    def view(self, robot: RobotRecord) -> TrafficView | None:
        return self._coordinator.view(robot.name, self._context.time) if self._coordinator else None

    def waits_for(self, robot: RobotRecord, view: TrafficView | None) -> str:
        """Return what in the traffic keeps a robot from driving, in words, or nothing."""
        if robot.is_coordinated and not self._coordinator:
            return "the map, on which its traffic is coordinated"
        if view and view.obstruction:
            return f"a way past {view.obstruction}"
        return f"robot {view.waits_for} to pass" if view and view.waits_for else ""

    def read_progress(self, progress: GrantProgress) -> None:
        robot = self._fleet.robots.get(progress.robot)
        if robot and not robot.is_coordinated and self._revisions.is_up_to_date(robot.name):
            # It has taken a late grant for news, which only a new order undoes.
            self._revisions.revise(robot.name)
        elif self._coordinator:
            self._coordinator.receive(progress)

    def free_space(self, name: str) -> None:
        """Free the space of an absent robot, on the operator's word that it is no longer there."""
        robot = self._fleet.robots.get(name)
        is_known = robot and (robot.space or (self._coordinator and robot.pose))
        if robot and is_known and not (robot.is_present or robot.hold or name in self._removed):
            self._removed.add(name)
            self._fleet.set_space(robot, None)
            self._alerts.log(f"robot {name} no longer holds any space on the floor")

    def tick(self) -> list[Grant]:
        """Return the grants that are due. Call it when the routes are final, and before storing."""
        self._update_map()
        coordinator, context = self._coordinator, self._context
        revised, now = self._revisions.outdated, context.now.elapsed
        if not coordinator or not (revised or now - self._stepped_at >= _STEP_PERIOD):
            return []
        self._stepped_at, robots, closures = now, self._fleet.robots, self.closures
        plan = self._assignments.plan
        if plan and plan.rollout and plan.number != self._plan_number:
            plan.rollout.hand_over(coordinator.planner)
            self._plan_number, revised = plan.number, frozenset(robots)
        for name in sorted(revised):
            self._set_goals(coordinator, robots[name])
        self._removed = {n for n in self._removed if n in robots and not robots[n].is_present}
        grants = coordinator.step(
            now,
            {n: self._participant(each) for n, each in robots.items() if n not in self._removed},
            closure_time=context.settings.closure_time,
            is_paused=context.paused or self._is_any_unplaced(coordinator),
        )
        self._note_spaces(coordinator, grants)
        for robot in robots.values():
            self._read_outcome(coordinator, robot)
        if self.closures is not closures and self._assignments.plan_number:
            self._policy.trigger()
        coordinated = (each for each in robots.values() if each.is_present and each.is_coordinated)
        self._layout_check.update(coordinator.planner, [*filter(self.has_taken_grant, coordinated)])
        return grants

    def note_orders(self, orders: Iterable[RouteOrder]) -> None:
        """Take in orders that are being sent, whose holds may have changed since `tick`."""
        for order in orders:
            if self._coordinator and order.stops != self._stops.get(order.robot):
                self._set_goals(self._coordinator, self._fleet.robots[order.robot])

    def _note_spaces(self, coordinator: Coordinator, grants: Iterable[Grant]) -> None:
        """Have the space of `grants` stored, and also what others have left to make room.

        So is the place of a robot that has yet to take a grant, since it may die before it does.
        """
        for name, robot in self._fleet.robots.items():
            if robot.is_coordinated and not self.has_taken_grant(robot):
                self._fleet.set_space(robot, coordinator.space(name))
        granted = {grant.robot: len(grant.points) for grant in grants if grant.points}
        for name, robot in self._fleet.robots.items() if granted else ():
            if name in granted or (robot.space and len(robot.space.points) > 1):
                self._fleet.set_space(robot, coordinator.space(name))
            if granted.get(name, 0) > 1:
                self._fleet.note_dispatched(robot)

    def _is_any_unplaced(self, coordinator: Coordinator) -> bool:
        """Return whether a robot that may be driving a grant of an earlier run has yet to stop."""
        now, timeout = self._context.now.elapsed, self._context.settings.robot_timeout
        return now - self._started_at < timeout and any(
            robot.is_coordinated if robot.state else robot.is_listed and not robot.pose
            for robot in self._fleet.robots.values()
            if not coordinator.tracker.holds_space(robot.name)
        )

    def _update_map(self) -> None:
        context, metric = self._context, self._context.metric
        is_wanted = context.settings.traffic and isinstance(metric, MapMetric)
        ready = self._prepare(metric) if is_wanted and isinstance(metric, MapMetric) else None
        if not is_wanted and self._coordinator:
            if self.closures:
                self._policy.trigger()
            self._coordinator = self._map = None
            self._layout_check.clear()
        if not ready or ready is self._map:
            return
        self._map = ready
        if self._coordinator:
            self._coordinator.set_roadmap(ready.roadmap, ready.robot_radius)
            return
        self._started_at = context.now.elapsed
        self._coordinator = Coordinator(
            ready.roadmap, radius=ready.robot_radius, session=context.session, numbers=self._numbers
        )
        for robot in self._fleet.robots.values():
            self._set_goals(self._coordinator, robot)
            if robot.space:
                self._coordinator.tracker.restore(robot.name, robot.space)

    def update_modes(self) -> None:
        """Tell each robot whether it must keep to grants, when that changes."""
        is_on, has_map = self._context.settings.traffic, isinstance(self._context.metric, MapMetric)
        for robot in self._fleet.robots.values():
            is_able = is_on and GRANTS in robot.understands
            if robot.space and not is_able and (robot.state or not is_on):
                self._fleet.set_space(robot, None)
            # After a restart, the map may come later than the robots that were driving by it.
            is_coordinated = is_able and (has_map or robot.space is not None)
            if is_coordinated != robot.is_coordinated:
                self._fleet.set_coordinated(robot, is_coordinated)
                self._revisions.revise_if_sent(robot.name)
            if robot.is_held_up and not is_coordinated:
                self._fleet.set_held_up(robot, False)

    def _set_goals(self, coordinator: Coordinator, robot: RobotRecord) -> None:
        is_restored = self._assignments[robot.name].is_restored
        stops = () if is_restored else self._dispatcher.stops_to_order(robot.name)
        name = robot.name
        earlier = zip(self._stops.get(name, ()), self._goals.get(name, ()), strict=False)
        goals = goals_of(stops, robot, self._context, earlier)
        self._stops[name], self._goals[name] = stops, goals
        coordinator.set_goals(name, goals)
        # What has kept it from its stop is likely to be within its grant still.
        if robot.state and any(each.outcome.kind == "failed" for each in robot.state.reports):
            coordinator.tracker.recall([robot.name])

    def _participant(self, robot: RobotRecord) -> Participant:
        settings, state = self._context.settings, robot.state
        first = stops[0] if (stops := self._assignments[robot.name].stops) else None
        is_at_goal = bool(first and state and first.ticket and first.ticket == state.ticket)
        work_left = None
        if state and robot.is_working:
            overrun = self._monitor.activity.work_overrun(robot.name) if state.task_id else 0.0
            work_left = max(-overrun if state.work_left is None else state.work_left, overrun, 0.0)
        elif first and is_at_goal and robot.is_charging:
            work_left = work_seconds(first, robot, self._context)
        end = robot.stated.end or robot.configured.end
        return Participant(
            robot.pose,
            robot.speed(settings),
            follower_session=state.session * robot.is_coordinated if state else None,
            immobility=self._immobility(robot),
            work_left=work_left,
            is_at_goal=is_at_goal and work_left is not None,
            keeps_its_place=settings.return_to_start if end is None else end != "open",
            is_urgent=bool(first and first.job and first.job.task.urgent),
        )

    def _immobility(self, robot: RobotRecord) -> str:
        """Return what to call a robot that no plan can move, or nothing for any other."""
        if robot.is_present:
            is_held = robot.hold and not robot.hold.destination
            return f"robot {robot.name}, which the operator holds" if is_held else ""
        if robot.presence is Presence.LEFT:
            return f"robot {robot.name}, which is not available"
        # After a restart, all robots are unheard for a moment.
        timeout = self._context.settings.robot_timeout
        is_lost = robot.presence is Presence.LOST or self._context.now.surely_after(
            robot.located_at, timeout
        )
        return f"robot {robot.name}, which is lost" if is_lost else ""

    def _read_outcome(self, coordinator: Coordinator, robot: RobotRecord) -> None:
        """Pass on that a robot is held up, is at its end, or has long had no way to its task."""
        if not robot.is_coordinated:
            return
        name, now, stops = (
            robot.name,
            self._context.now.elapsed,
            self._assignments[robot.name].stops,
        )
        self._fleet.set_held_up(robot, coordinator.is_held_up(name))
        is_idle = robot.state and robot.state.activity == "idle"
        if stops and not stops[0].ticket and is_idle and coordinator.is_at_its_end(name):
            self._assignments.note_at_end(name)
            self._set_goals(coordinator, robot)
        obstruction = coordinator.obstruction(name)
        if not (obstruction and stops and stops[0].job):
            self._obstructed.pop(name, None)
        elif self._obstructed.get(name, (0, 0.0))[0] != stops[0].ticket:
            self._obstructed[name] = stops[0].ticket, now
        elif now - self._obstructed[name][1] > _HAND_BACK_DELAY:
            del self._obstructed[name]
            self._monitor.hand_back(robot, stops[0], f"there is no way past {obstruction}")
            self._set_goals(coordinator, robot)
