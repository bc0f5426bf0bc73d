"""What people watch: the plan, the tasks, the markers, the diagnostics and the log."""

from collections.abc import Callable, Sequence

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

import cmrta_ros.msg as msg
from cmrta_ros.common.alerts import Alerts, LogMessage
from cmrta_ros.mission import MissionPlan, MissionView
from cmrta_ros.nodes.allocator.diagnostics import diagnostics_message
from cmrta_ros.nodes.allocator.markers import markers_message, robot_markers_message
from cmrta_ros.nodes.allocator.throttle import Throttle
from cmrta_ros.nodes.common.conversions.plans import front_to_message
from cmrta_ros.nodes.common.conversions.task_status import task_status_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED


class StatusPublisher:
    def __init__(
        self, node: Node, alerts: Alerts, view: MissionView, header: Callable[[], Header]
    ) -> None:
        self._node = node
        self._alerts = alerts
        self._view = view
        self._header = header
        self._allocation = node.create_publisher(msg.Allocation, "allocation", LATCHED)
        self._front = node.create_publisher(msg.ParetoFront, "pareto_front", LATCHED)
        self._status = node.create_publisher(msg.TaskStatusArray, "task_status", LATCHED)
        self._markers = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._robots = node.create_publisher(MarkerArray, "robot_markers", 1)
        # The usual tools read only /diagnostics, whatever a node's namespace.
        topics = {node.resolve_topic_name(name): name for name in ("diagnostics", "/diagnostics")}
        self._diagnostics = [node.create_publisher(DiagnosticArray, t, 10) for t in topics.values()]
        self._status_throttle = Throttle(0.05, self._publish_status)
        self._markers_throttle = Throttle(0.25, self._publish_markers)
        self._robots_throttle = Throttle(0.1, self._publish_robots)
        self._diagnostics_throttle = Throttle(0.5, self._publish_diagnostics)
        self._shown_plan: MissionPlan | None = None
        self._shown_tasks: object = None
        self._shown_routes: object = None
        self._waiting_for: tuple[str, ...] = ()

    def show(self, view: MissionView) -> None:
        self._view = view
        if (plan := view.plan) and plan is not self._shown_plan:
            self._shown_plan = plan
            front = front_to_message(plan.front, plan.selected, plan.number, self._header())
            self._allocation.publish(front.allocations[plan.selected])
            self._front.publish(front)
        tasks = (view.open_tasks, view.closed_tasks, view.paused, view.done)
        if tasks != self._shown_tasks and self._status_throttle.run():
            self._shown_tasks = tasks
        # The floor that is drawn without a map lies round the robots.
        robots = [(robot.stops, robot.is_present) for robot in view.robots.values()]
        routes = (tasks, robots, type(view.metric))
        if routes != self._shown_routes and self._markers_throttle.run():
            self._shown_routes = routes
        self._robots_throttle.run()
        self._diagnostics_throttle.run()
        self.write_log()

    def write_log(self, messages: Sequence[LogMessage] = ()) -> None:
        logger = self._node.get_logger()
        # rclpy ties a severity to the line that logs, so each needs a line of its own.
        for level, text in (*self._alerts.take_messages(), *messages):
            if level == "error":
                logger.error(text)
            elif level == "warning":
                logger.warning(text)
            else:
                logger.info(text)

    def _publish_status(self) -> None:
        self._status.publish(task_status_to_message(self._view, self._header()))

    def _publish_markers(self) -> None:
        self._markers.publish(markers_message(self._view, self._header()))

    def _publish_robots(self) -> None:
        if self._robots.get_subscription_count():
            self._robots.publish(robot_markers_message(self._view, self._header()))

    def _publish_diagnostics(self) -> None:
        waiting_for = self._view.waiting_for
        if waiting_for and waiting_for != self._waiting_for:
            self._alerts.log(f"waiting: {', '.join(waiting_for)}")
        self._waiting_for = waiting_for
        name = self._node.get_fully_qualified_name().lstrip("/")
        message = diagnostics_message(self._view, self._alerts, name, self._header())
        for publisher in self._diagnostics:
            publisher.publish(message)
