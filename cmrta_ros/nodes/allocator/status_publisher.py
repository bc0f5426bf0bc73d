"""What people watch: the plan, the tasks, the fleet, the site, markers, diagnostics and log."""

import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

from diagnostic_msgs.msg import DiagnosticArray
from visualization_msgs.msg import Marker, MarkerArray

from cmrta_ros import msg
from cmrta_ros.common.alerts import LogMessage
from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission import MissionPlan, MissionView
from cmrta_ros.mission import events as mission_events
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.diagnostics import diagnostics_message
from cmrta_ros.nodes.allocator.markers import markers_message, robot_markers_message
from cmrta_ros.nodes.allocator.pause_gate import PauseGate
from cmrta_ros.nodes.allocator.throttle import BackgroundThrottle, Throttle
from cmrta_ros.nodes.allocator.traffic_markers import site_markers
from cmrta_ros.nodes.common.conversions.extras import own_extras_to_message
from cmrta_ros.nodes.common.conversions.fleet_status import (
    fleet_status_to_message,
    fleet_summary_to_message,
)
from cmrta_ros.nodes.common.conversions.plans import add_visit_orders, front_to_message
from cmrta_ros.nodes.common.conversions.site import site_status_to_message
from cmrta_ros.nodes.common.conversions.task_status import TaskStatuses, task_status_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.protocol import RouteOrder

# The markers and the fleet's status are slow to build, and take the interpreter from a search. So
# they wait for the plan that is being made, but no longer than this.
_MAX_SECONDS_BEHIND_A_SEARCH = 0.2
_MAX_SECONDS_BEHIND_AN_INTERIM_PLAN = 0.6
# The markers are latched for whoever comes later. Those of many tasks are slow to build, and so
# are renewed only now and then while nobody listens.
_MANY_TASKS = 500
_SECONDS_BETWEEN_UNHEARD_MARKERS = 10.0


class StatusPublisher:
    """Learns from events which latched topics are out of date, and fills them from a view.

    Its threads pause while `turn_gate` is closed.
    """

    def __init__(self, context: NodeContext, session: int, turn_gate: PauseGate) -> None:
        self._context = context
        self._session = session
        self._turn_gate = turn_gate
        node = context.node
        self._allocation = node.create_publisher(msg.Allocation, "allocation", LATCHED)
        self._front = node.create_publisher(msg.ParetoFront, "pareto_front", LATCHED)
        self._tasks = node.create_publisher(msg.TaskStatusArray, "task_status", LATCHED)
        self._fleet = node.create_publisher(msg.FleetStatus, "fleet_status", LATCHED)
        self._summary = node.create_publisher(msg.FleetStatus, "fleet_summary", 1)
        self._site = node.create_publisher(msg.SiteStatus, "site_status", LATCHED)
        self._markers = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._robots = node.create_publisher(MarkerArray, "robot_markers", 1)
        # The usual tools read only /diagnostics, whatever a node's namespace.
        topics = {node.resolve_topic_name(name): name for name in ("diagnostics", "/diagnostics")}
        self._diagnostics = [node.create_publisher(DiagnosticArray, t, 10) for t in topics.values()]
        # What grows with the tasks takes seconds to build for tens of thousands of them.
        thread = self._thread = ThreadPoolExecutor(1, "status")
        # Programs act on the tasks' states, which must not wait behind the fleet or the markers.
        self._tasks_thread = ThreadPoolExecutor(1, "task_status")
        self._tasks_throttle = BackgroundThrottle(0.05, self._publish_tasks, self._tasks_thread)
        self._fleet_throttle = BackgroundThrottle(0.5, self._publish_fleet, thread)
        self._summary_throttle = Throttle(0.1, self._publish_summary)
        self._site_throttle = Throttle(0.1, self._publish_site)
        self._markers_throttle = BackgroundThrottle(0.25, self._publish_markers, thread)
        self._robots_throttle = Throttle(0.1, self._publish_robots)
        self._diagnostics_throttle = Throttle(0.5, self._publish_diagnostics)
        self._deferred_until: float | None = None
        self._deferred_at = 0.0
        self._gate = PauseGate(_MAX_SECONDS_BEHIND_AN_INTERIM_PLAN)
        self._unsent_plan: MissionPlan | None = None
        self._task_statuses = TaskStatuses()
        self._route_changes = 0
        self._shown_tasks: object = None
        self._shown_site: object = None
        self._shown_markers: object = None
        self._unheard_markers_due = 0.0
        self._site_markers: list[Marker] = []
        self._logged_waiting_for: tuple[str, ...] = ()

    def handle(self, events: Iterable[mission_events.Event]) -> None:
        """Note a new plan, count changes, and write the node's and the mission's log."""
        for event in (*self._context.alerts.take_messages(), *events):
            match event:
                case RouteOrder() | mission_events.RobotAdded() | mission_events.RobotForgotten():
                    self._route_changes += 1
                case mission_events.SearchRequested(request) if not request.is_review:
                    self._defer(is_interim=request.may_be_interim)
                case mission_events.PlanCommitted(plan):
                    self._unsent_plan = plan
                case LogMessage():
                    self._log(event)
        self._update_gate()

    def publish_plan(self) -> None:
        """Publish the newest plan, unless that has been done. Call it once its routes are out."""
        if plan := self._unsent_plan:
            self._publish_plan(plan)
            self._unsent_plan = self._deferred_until = None
            self._update_gate()

    def pause(self) -> None:
        """Have the markers and the fleet's status wait until the next call of `handle`."""
        self._gate.set_closed(True)

    def close(self) -> None:
        """Wait for the threads."""
        self._gate.set_closed(False)
        self._thread.shutdown()
        self._tasks_thread.shutdown()

    def update(self, view: MissionView, sequence: int) -> None:
        """Publish what is due. `view` must be no older than the events that were handled.

        `sequence` is the number that `task_events` gives to the latest change in `view`.
        """
        tasks = (sequence, view.paused, len(view.closed_tasks))
        if tasks != self._shown_tasks and self._tasks_throttle.run(view, sequence):
            self._shown_tasks = tasks
        rules = view.metric.rules if isinstance(view.metric, MapMetric) else None
        site = (view.zones, rules, view.parking_places, view.closures)
        if site != self._shown_site and self._site_throttle.run(view):
            self._shown_site = site
        if self._deferred_until is None or time.monotonic() >= self._deferred_until:
            self._deferred_until = None
            self._update_markers(view, tasks)
            self._fleet_throttle.run(view)
        self._summary_throttle.run(view)
        self._robots_throttle.run(view)
        self._diagnostics_throttle.run(view)

    def _defer(self, *, is_interim: bool) -> None:
        now = time.monotonic()
        if self._deferred_until is None:
            self._deferred_at = now
        most = _MAX_SECONDS_BEHIND_AN_INTERIM_PLAN if is_interim else _MAX_SECONDS_BEHIND_A_SEARCH
        self._deferred_until = self._deferred_at + most

    def _update_gate(self) -> None:
        self._gate.set_closed(time.monotonic() < (self._deferred_until or 0.0))

    def _update_markers(self, view: MissionView, tasks: object) -> None:
        may_wait = len(view.open_tasks) > _MANY_TASKS and not self._markers.get_subscription_count()
        if may_wait and time.monotonic() < self._unheard_markers_due:
            return
        # The floor that is drawn without a map lies round the robots.
        present = sum(robot.is_present for robot in view.robots.values())
        stations = tuple(view.stations.values())
        markers = (
            tasks,
            self._route_changes,
            present,
            type(view.metric),
            stations,
            self._shown_site,
        )
        if markers != self._shown_markers and self._markers_throttle.run(view):
            self._shown_markers = markers
            self._unheard_markers_due = time.monotonic() + _SECONDS_BETWEEN_UNHEARD_MARKERS

    def _log(self, message: LogMessage) -> None:
        logger = self._context.node.get_logger()
        # rclpy ties a severity to the line that logs, so each needs a line of its own.
        if message.level == "error":
            logger.error(message.text)
        elif message.level == "warning":
            logger.warning(message.text)
        else:
            logger.info(message.text)

    def _publish_plan(self, plan: MissionPlan) -> None:
        front = front_to_message(plan.front, plan.selected, plan.number, self._context.header())
        allocation = front.allocations[plan.selected]
        allocation.extras = own_extras_to_message(
            {"expected_finish": plan.expected_finish, "session": self._session}
        )
        self._allocation.publish(allocation)
        add_visit_orders(front, plan.front)
        self._front.publish(front)

    def _publish_tasks(self, view: MissionView, sequence: int) -> None:
        with self._turn_gate.job():
            pause_point()
            status = task_status_to_message(view, self._context.header(), self._task_statuses)
            pause_point()
        status.extras = own_extras_to_message({"sequence": sequence, "session": view.session})
        self._tasks.publish(status)

    def _publish_fleet(self, view: MissionView) -> None:
        context = self._context
        with self._turn_gate.job(), self._gate.job():
            message = fleet_status_to_message(view, context.places, context.header())
            pause_point()
        self._fleet.publish(message)

    def _publish_summary(self, view: MissionView) -> None:
        if self._summary.get_subscription_count():
            self._summary.publish(fleet_summary_to_message(view, self._context.header()))

    def _publish_site(self, view: MissionView) -> None:
        site = site_status_to_message(view, self._context.header())
        self._site.publish(site)
        self._site_markers = site_markers(site)

    def _publish_markers(self, view: MissionView) -> None:
        with self._turn_gate.job(), self._gate.job():
            message = markers_message(view, self._context.header(), self._site_markers)
            pause_point()
        self._markers.publish(message)

    def _publish_robots(self, view: MissionView) -> None:
        if self._robots.get_subscription_count():
            self._robots.publish(robot_markers_message(view, self._context.header()))

    def _publish_diagnostics(self, view: MissionView) -> None:
        context = self._context
        if view.waiting_for and view.waiting_for != self._logged_waiting_for:
            context.alerts.log(f"waiting: {', '.join(view.waiting_for)}")
        self._logged_waiting_for = view.waiting_for
        name = context.node.get_fully_qualified_name().lstrip("/")
        message = diagnostics_message(view, context.alerts, name, context.header())
        for publisher in self._diagnostics:
            publisher.publish(message)
