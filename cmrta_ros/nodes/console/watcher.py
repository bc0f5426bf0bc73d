"""From the allocator's topics to the console's state."""

import time
from collections.abc import Collection
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from cmrta_ros import msg
from cmrta_ros.console.activity import record_activity
from cmrta_ros.console.link import link_state
from cmrta_ros.console.map_view import MapView
from cmrta_ros.console.preview import StopSequences
from cmrta_ros.console.state import SECTIONS, State
from cmrta_ros.console.task_list import TaskList
from cmrta_ros.nodes.common.conversions.extras import OwnExtras
from cmrta_ros.nodes.common.conversions.maps import map_from_message
from cmrta_ros.nodes.common.subscriptions import EVENT_HISTORY, LATCHED
from cmrta_ros.nodes.common.topic_names import full_name
from cmrta_ros.nodes.console import conversions
from cmrta_ros.nodes.console.subscriptions import Budget, BudgetedSubscriptions
from cmrta_ros.protocol import check_robot_name

_SUMMARY = "fleet_summary"
# Without a namespace, every node's diagnostics come on the one topic.
_DIAGNOSTICS_DEPTH = 50
_GRAPH_SECONDS = 0.25
# The allocator that has sent nothing for so long gives way to another.
_SILENCE_BEFORE_SWITCH = 1.0


class Watcher:
    """Follows one session of an allocator, and starts afresh when another takes its place.

    Attributes:
        allocator_name: The node's full name, or "" until it is known.
        stop_sequences: The routes of each member of the front, by the plan's number and the index.
    """

    def __init__(self, node: Node, state: State) -> None:
        self.allocator_name = ""
        self.map_view: MapView | None = None
        self.stop_sequences: dict[tuple[int, int], StopSequences] = {}
        self._node = node
        self._state = state
        self._tasks = TaskList(state)
        self._session = 0
        self._heard_at: float | None = None
        self._graph_due = 0.0
        self._robots: set[str] = set()
        self._route_budget = Budget(0.05)
        self._topics, self._summaries = BudgetedSubscriptions(node), BudgetedSubscriptions(node)
        self._summaries.subscribe(msg.FleetStatus, _SUMMARY, self._on_summary, 1, Budget(0.2))
        self._check_link()

    def step(self) -> None:
        self._summaries.deliver()
        self._topics.deliver()
        if time.monotonic() >= self._graph_due:
            self._check_link()

    def _check_link(self) -> None:
        now = time.monotonic()
        self._graph_due = now + _GRAPH_SECONDS
        publishers = self._node.get_publishers_info_by_topic(full_name(self._node, _SUMMARY))
        # The graph gives a placeholder for a name that it has not learnt yet.
        names = [
            f"{publisher.node_namespace.rstrip('/')}/{publisher.node_name}"
            for publisher in publishers
            if publisher.node_namespace.startswith("/")
        ]
        if names and self.allocator_name not in names:
            self.allocator_name = names[0]
        silence = None if self._heard_at is None else now - self._heard_at
        link = link_state(silence, is_in_graph=bool(publishers))
        seconds = int(silence) if silence and link != "live" else 0
        self._state.update(
            "mission", {"link": link, "silence": seconds, "namespace": self._node.get_namespace()}
        )

    def _start_session(self, session: int) -> None:
        """Forget the last one, and subscribe anew, to be sent what this one has latched."""
        self._session, self.map_view, self.stop_sequences, self._robots = session, None, {}, set()
        self._tasks = TaskList(self._state)
        link = {key: self._state.get("mission", key) for key in ("link", "silence", "namespace")}
        for section in SECTIONS:
            self._state.replace(section, link if section == "mission" else {})
        self._topics.close()
        # Events are what shows a change soon. The others hold a whole state, and can wait.
        for kind, topic, callback, qos, share in (
            (msg.TaskEventArray, "task_events", self._on_events, EVENT_HISTORY, 0.5),
            (msg.TaskStatusArray, "task_status", self._on_tasks, LATCHED, 0.01),
            (msg.FleetStatus, "fleet_status", self._on_fleet, LATCHED, 0.06),
            (msg.ParetoFront, "pareto_front", self._on_front, LATCHED, 0.01),
            (msg.SiteStatus, "site_status", self._on_site, LATCHED, 0.02),
            (OccupancyGrid, "planning_map", self._on_map, LATCHED, 0.02),
            (DiagnosticArray, "diagnostics", self._on_diagnostics, _DIAGNOSTICS_DEPTH, 0.05),
        ):
            self._topics.subscribe(kind, topic, callback, qos, Budget(share))

    def _on_summary(self, fleet: msg.FleetStatus) -> None:
        now, state = time.monotonic(), self._state
        if fleet.session != self._session:
            if self._heard_at and now - self._heard_at < _SILENCE_BEFORE_SWITCH:
                return
            self._start_session(fleet.session)
        mission = conversions.mission_json(fleet)
        robots = {robot.name: conversions.robot_json(robot) for robot in fleet.robots}
        state.replace("robots", robots)
        state.replace(
            "stations", {s.station.id: conversions.station_json(s) for s in fleet.stations}
        )
        record_activity(state, robots, mission["time"])
        # Last, so that the page says its data is old while the messages cannot be used.
        state.update("mission", {**mission, "link": "live", "silence": 0})
        self._heard_at = now
        self._follow_routes(robots)

    def _follow_routes(self, robots: Collection[str]) -> None:
        for robot in self._robots.difference(robots):
            self._topics.unsubscribe(f"{robot}/route")
            self._state.update("routes", {robot: None})
            self._robots.remove(robot)
        for robot in set(robots) - self._robots:
            check_robot_name(robot)
            topic, callback = f"{robot}/route", partial(self._on_route, robot)
            full_name(self._node, topic)
            self._topics.subscribe(msg.Route, topic, callback, LATCHED, self._route_budget)
            self._robots.add(robot)

    def _on_route(self, robot: str, route: msg.Route) -> None:
        if route.session == self._session:
            self._state.update("routes", {robot: conversions.legs_json(route)})

    def _on_fleet(self, fleet: msg.FleetStatus) -> None:
        if fleet.session == self._session:
            self._state.replace(
                "visits", {r.name: conversions.visits_json(r) for r in fleet.robots}
            )
            self._state.replace("paths", {r.name: conversions.path_json(r) for r in fleet.robots})
            self._state.update("site", {"places": conversions.places_json(fleet.places)})
            self._state.update("mission", {"has_places": True})

    def _on_events(self, events: msg.TaskEventArray) -> None:
        for event in events.events if events.session == self._session else ():
            status = conversions.task_json(event.task, is_open=event.open)
            details = conversions.event_json(event)
            self._tasks.take_event(event.task.id, status, details, event.sequence)

    def _on_tasks(self, status: msg.TaskStatusArray) -> None:
        extras = OwnExtras(status.extras)
        if not self._is_own(extras):
            return
        tasks = {
            task.id: conversions.task_json(task, is_open=index < status.open)
            for index, task in enumerate(status.tasks)
        }
        self._tasks.take_list(tasks, int(extras.number("sequence") or 0))
        self._state.update("mission", {"has_tasks": True})

    def _is_own(self, extras: OwnExtras) -> bool:
        """Return whether a message with these extras is of the session that is followed."""
        return extras.text("session") in (None, str(self._session))

    def _on_front(self, front: msg.ParetoFront) -> None:
        if not all(self._is_own(OwnExtras(plan.extras)) for plan in front.allocations):
            return
        self.stop_sequences = {
            (plan.plan, index): conversions.stop_sequences_of(plan)
            for index, plan in enumerate(front.allocations)
        }
        self._state.update("mission", {"front": conversions.front_json(front)})

    def _on_site(self, site: msg.SiteStatus) -> None:
        if site.session == self._session:
            self._state.update("site", conversions.site_json(site))

    def _on_map(self, grid: OccupancyGrid) -> None:
        self.map_view = MapView(map_from_message(grid)) if grid.data else None
        self._state.update("site", {"map": self.map_view and self.map_view.describe()})

    def _on_diagnostics(self, diagnostics: DiagnosticArray) -> None:
        name = self.allocator_name.lstrip("/")
        own = {
            status.name.removeprefix(f"{name}: "): status
            for status in diagnostics.status
            if status.hardware_id == name
        }
        if "mission" in own:
            self._state.update("mission", conversions.figures_json(own["mission"]))
            self._state.replace(
                "problems", {k: conversions.problem_json(s) for k, s in own.items()}
            )
