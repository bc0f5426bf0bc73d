"""The state of a mission, as its topics show it."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from cmrta_ros import msg
from cmrta_ros.model import Allocation, Bounds, Front, Point, Problem, Route, Unassigned
from cmrta_ros.nodes.common.conversions.extras import OwnExtras
from cmrta_ros.nodes.common.conversions.geometry import points_from_message, seconds_from_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.sim.headless.result import as_followed
from cmrta_ros.sim.ros.activity_log import ActivityLog
from cmrta_ros.sim.ros.wait_log import WaitLog

_BUSY = (msg.TaskStatus.PENDING, msg.TaskStatus.ASSIGNED, msg.TaskStatus.ACTIVE)
# As deep as the allocator keeps, so that a busy machine loses no completion.
_EVENT_QOS = QoSProfile(depth=200, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class DoneEvent(NamedTuple):
    """The allocator has accepted a task as done, at a `time` of the simulated clock."""

    task_id: str
    robot: str
    time: float


class MissionMonitor:
    """Subscribes to the allocator's and the followers' topics, and keeps what came last.

    Attributes:
        tasks: The status of each task, by id.
        done: Each completion, in order. The status cannot tell who did a task that repeats, as it
            may already show the robot of the next round.
        states: The state of each robot, by name.
        activities: What each robot of the problem has done, by name.
        robots_present: How many robots the allocator can plan for.
        alerts: The allocator's warnings that stand.
        first_front: The first front with a task of the problem in it.
        first_front_time: When it was made, on the simulated clock.
        first_estimate: The seconds that its plan was expected to take in coordinated traffic.
    """

    def __init__(self, node: Node, problem: Problem) -> None:
        self.tasks: dict[str, msg.TaskStatus] = {}
        self.done: list[DoneEvent] = []
        self.states: dict[str, msg.RobotState] = {}
        self.activities = {robot.name: ActivityLog() for robot in problem.robots}
        self.robots_present = 0
        self.alerts: tuple[str, ...] = ()
        self.first_front: Front | None = None
        self.first_front_time = 0.0
        self.first_estimate: float | None = None
        self.waits = WaitLog()
        self.parking_places: tuple[Point, ...] = ()
        self._problem = problem
        self._ids = {task.id for task in problem.tasks}
        self._times_done: Counter[str] = Counter()
        self._routes: dict[str, msg.Route] = {}
        node.create_subscription(msg.RobotState, "robot_states", self._on_state, 200)
        node.create_subscription(msg.TaskStatusArray, "task_status", self._on_status, LATCHED)
        node.create_subscription(msg.TaskEventArray, "task_events", self._on_events, _EVENT_QOS)
        node.create_subscription(msg.ParetoFront, "pareto_front", self._on_front, LATCHED)
        node.create_subscription(msg.FleetStatus, "fleet_status", self.waits.record, LATCHED)
        node.create_subscription(msg.SiteStatus, "site_status", self._on_site, LATCHED)
        node.create_subscription(DiagnosticArray, "diagnostics", self._on_diagnostics, 1)
        for robot in problem.robots:
            node.create_subscription(msg.Route, f"{robot.name}/route", self._on_route, LATCHED)

    def are_tasks_settled(self) -> bool:
        """Tell whether each task has been done once, has failed, or can be given to no robot."""
        return self._ids <= self.tasks.keys() and all(
            self._times_done[task.id] or not (task.times_done or task.state in _BUSY)
            for task in self.tasks.values()
        )

    def is_fleet_idle(self, dead: Collection[str]) -> bool:
        """Tell whether every robot but the `dead` has come to the end of its route."""
        routes = (route for name, route in self._routes.items() if name not in dead)
        states = (state for name, state in self.states.items() if name not in dead)
        return not any(route.stops for route in routes) and all(
            state.activity == msg.RobotState.IDLE for state in states
        )

    def _on_state(self, state: msg.RobotState) -> None:
        self.states[state.name] = state
        if state.name in self.activities:
            self.activities[state.name].record_state(state)

    def _on_route(self, route: msg.Route) -> None:
        self._routes[route.robot] = route
        self.activities[route.robot].record_route(route)

    def _on_diagnostics(self, diagnostics: DiagnosticArray) -> None:
        self.robots_present = robots_present(diagnostics)
        self.alerts = tuple(status.message for status in diagnostics.status if _is_alert(status))

    def _on_site(self, site: msg.SiteStatus) -> None:
        self.parking_places = points_from_message(site.parking_places)

    def _on_status(self, status: msg.TaskStatusArray) -> None:
        self.tasks |= {task.id: task for task in status.tasks}

    def _on_events(self, events: msg.TaskEventArray) -> None:
        for event in events.events:
            if (task := event.task).times_done > self._times_done[task.id]:
                self._times_done[task.id] = task.times_done
                self.done.append(DoneEvent(task.id, task.robot, seconds_from_message(event.stamp)))

    def _on_front(self, front: msg.ParetoFront) -> None:
        routes = (route for plan in front.allocations for route in plan.routes)
        if self.first_front is None and any(self._own_tasks(route) for route in routes):
            self.first_front_time = seconds_from_message(front.header.stamp)
            published = Front(
                tuple(map(self._allocation, front.allocations)),
                balance=front.balance,
                bounds=Bounds(front.total_bound, front.longest_bound),
            )
            self.first_front = as_followed(published, front.selected)
            extras = OwnExtras(front.allocations[front.selected].extras)
            self.first_estimate = extras.number("expected_finish")

    def _allocation(self, plan: msg.Allocation) -> Allocation:
        by_robot = {route.robot: self._route(route) for route in plan.routes}
        return Allocation(
            tuple(by_robot.get(r.name) or Route(r.name, (), 0, 0) for r in self._problem.robots),
            tuple(
                Unassigned(left.task_id, left.reason)
                for left in plan.unassigned
                if left.task_id in self._ids
            ),
        )

    def _route(self, route: msg.RouteSummary) -> Route:
        extras = OwnExtras(route.extras)
        return Route(
            route.robot,
            self._own_tasks(route),
            route.cost,
            route.distance,
            waiting=extras.number("waiting") or 0.0,
            charging=extras.number("charging") or 0.0,
        )

    def _own_tasks(self, route: msg.RouteSummary) -> tuple[str, ...]:
        """Return the route's tasks without those that somebody has clicked."""
        return tuple(task for task in route.task_ids if task in self._ids)


def _is_alert(status: DiagnosticStatus) -> bool:
    """Tell an alert from the status of a robot, and from those that have values."""
    is_of_robot = status.name.startswith(f"{status.hardware_id}: robot ")
    return status.level != DiagnosticStatus.OK and not (status.values or is_of_robot)


def robots_present(diagnostics: DiagnosticArray) -> int:
    """Return the number of robots that the allocator's diagnostics count."""
    pairs = (pair for status in diagnostics.status for pair in status.values)
    return next((int(pair.value) for pair in pairs if pair.key == "robots"), 0)
