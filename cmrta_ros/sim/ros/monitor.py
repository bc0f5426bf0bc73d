"""A node that hands a fleet its tasks, and records what comes of them."""

import math
from collections import defaultdict
from itertools import pairwise

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.model import Allocation, Bounds, Front, Point, Problem, Route, Unassigned
from cmrta_ros.nodes.common.conversions.tasks import job_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.protocol import Job


class MissionMonitor(Node):
    """Publishes the problem's tasks once all of its robots have joined.

    Attributes:
        first_front: The first front that has every task in it.
        visits: Each robot's done tasks, in order.
        tracks: The places that each robot has reported.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__("operator")
        self.first_front: Front | None = None
        self.status = msg.TaskStatusArray()
        self.visits: dict[str, list[str]] = {robot.name: [] for robot in problem.robots}
        self.tracks: dict[str, list[Point]] = defaultdict(list)
        self._problem = problem
        self._ids = {task.id for task in problem.tasks}
        self._states: dict[str, msg.RobotState] = {}
        self._routes: dict[str, msg.Route] = {}
        self._has_sent = False
        self._tasks = self.create_publisher(msg.TaskArray, "tasks", LATCHED)
        self.create_subscription(msg.RobotState, "robot_states", self._take_state, 200)
        self.create_subscription(msg.TaskStatusArray, "task_status", self._take_status, LATCHED)
        self.create_subscription(msg.ParetoFront, "pareto_front", self._take_front, LATCHED)
        self.create_subscription(DiagnosticArray, "diagnostics", self._take_diagnostics, 1)
        for robot in problem.robots:
            self.create_subscription(msg.Route, f"{robot.name}/route", self._take_route, LATCHED)

    @property
    def is_finished(self) -> bool:
        """Every task is closed or cannot be served, and every robot has come to its end."""
        busy = (msg.TaskStatus.PENDING, msg.TaskStatus.ASSIGNED, msg.TaskStatus.ACTIVE)
        routes = [route for name, route in self._routes.items() if not self._is_out(name)]
        states = [state for name, state in self._states.items() if not self._is_out(name)]
        closed = self.status.done + self.status.failed + self.status.cancelled
        return (
            self.status.open + closed >= len(self._problem.tasks)
            and not any(task.state in busy for task in self.status.tasks)
            and not any(route.stops for route in routes)
            and all(state.activity == msg.RobotState.IDLE for state in states)
        )

    def distance_of(self, robot: str) -> float:
        return sum(math.dist(a, b) for a, b in pairwise(self.tracks[robot]))

    def _is_out(self, robot: str) -> bool:
        """Tell if a robot is known to be dead, so that nothing is expected of it."""
        return False

    def _may_send(self) -> bool:
        return True

    def _take_state(self, state: msg.RobotState) -> None:
        self._states[state.name] = state
        self.tracks[state.name].append((state.pose.position.x, state.pose.position.y))

    def _take_route(self, route: msg.Route) -> None:
        self._routes[route.robot] = route

    def _take_diagnostics(self, diagnostics: DiagnosticArray) -> None:
        # This node must hear the robots too, or their tracks would lack their beginning.
        heard = min(robots_present(diagnostics), len(self._states))
        if not self._has_sent and heard == len(self._problem.robots) and self._may_send():
            self._has_sent = True
            tasks = [job_to_message(Job(task)) for task in self._problem.tasks]
            self._tasks.publish(msg.TaskArray(header=Header(frame_id="map"), tasks=tasks))

    def _take_status(self, status: msg.TaskStatusArray) -> None:
        self.status = status
        for task in status.tasks:
            if task.state == msg.TaskStatus.DONE and task.id not in self.visits[task.robot]:
                self.visits[task.robot].append(task.id)

    def _take_front(self, front: msg.ParetoFront) -> None:
        routes = (route for plan in front.allocations for route in plan.routes)
        if self.first_front is None and any(self._own_tasks(route) for route in routes):
            self.first_front = Front(
                tuple(map(self._allocation, front.allocations)),
                balance=front.balance,
                bounds=Bounds(front.total_bound, front.longest_bound),
            )

    def _allocation(self, plan: msg.Allocation) -> Allocation:
        by_robot = {
            route.robot: Route(route.robot, self._own_tasks(route), route.cost, route.distance)
            for route in plan.routes
        }
        return Allocation(
            tuple(by_robot.get(r.name) or Route(r.name, (), 0, 0) for r in self._problem.robots),
            tuple(
                Unassigned(left.task_id, left.reason)
                for left in plan.unassigned
                if left.task_id in self._ids
            ),
        )

    def _own_tasks(self, route: msg.RouteSummary) -> tuple[str, ...]:
        """Somebody may have clicked further targets."""
        return tuple(task for task in route.task_ids if task in self._ids)


def robots_present(diagnostics: DiagnosticArray) -> int:
    pairs = (pair for status in diagnostics.status for pair in status.values)
    return next((int(pair.value) for pair in pairs if pair.key == "robots"), 0)
