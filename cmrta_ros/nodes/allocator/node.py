"""The allocator node, which joins its parts to a mission and runs that in turns."""

import time
from pathlib import Path

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import Mission, commands
from cmrta_ros.nodes.allocator.allocate_actions import AllocateActions
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.duplicate_detector import DuplicateDetector
from cmrta_ros.nodes.allocator.fleet_topics import FleetTopics
from cmrta_ros.nodes.allocator.map_topics import MapTopics
from cmrta_ros.nodes.allocator.parameters import AllocatorParameters
from cmrta_ros.nodes.allocator.pause_gate import PauseGate
from cmrta_ros.nodes.allocator.report_services import ReportServices
from cmrta_ros.nodes.allocator.roadmap_thread import RoadmapThread
from cmrta_ros.nodes.allocator.search_thread import SearchThread
from cmrta_ros.nodes.allocator.services import Services
from cmrta_ros.nodes.allocator.settings import MAP, STARTUP, TARGETS
from cmrta_ros.nodes.allocator.startup_files import read_startup_files
from cmrta_ros.nodes.allocator.status_publisher import StatusPublisher
from cmrta_ros.nodes.allocator.task_event_publisher import TaskEventPublisher
from cmrta_ros.nodes.allocator.task_topics import TaskTopics
from cmrta_ros.nodes.allocator.throttle import Throttle
from cmrta_ros.nodes.allocator.unknown_parameters import UnknownParameters
from cmrta_ros.nodes.common.rejection import alert_if_rejected
from cmrta_ros.nodes.common.subscriptions import Subscriptions

_TURN_SECONDS = 0.02
_LONG_TURN_SECONDS = 0.05
# For one search, or one message that is built in the background.
_MAX_SECONDS_BEHIND_TURNS = 0.5


class AllocatorNode(Node):
    """Tasks and robot states in, a route for each robot out.

    Turns are on a real-time timer, so the node answers while a simulation stands.

    Raises:
        InputError: The state file cannot be used.
    """

    def __init__(self) -> None:
        super().__init__("allocator", automatically_declare_parameters_from_overrides=True)
        alerts = Alerts()
        unknown_parameters = UnknownParameters(self.get_parameters_by_prefix(""), alerts)
        # rclpy's Node has taken the names _context, _parameters and _subscriptions.
        parameters = self._configuration = AllocatorParameters(self, alerts)
        startup = parameters.get(STARTUP)
        files = read_startup_files(startup, alerts)
        parameters.declare_mutable(files.parameters)
        state_file = Path(startup.state_file).expanduser() if startup.state_file else None
        self._roadmaps = RoadmapThread()
        mission = self._mission = Mission(
            parameters.mission_settings(), state_file=state_file, prepare=self._roadmaps.prepare
        )
        self._view = mission.view()

        self._inputs = Subscriptions(self, alerts)
        frame = startup.frame_id.removeprefix("/")
        context = self._parts_context = NodeContext(self, self._inputs, alerts, frame, files.places)
        # Closed in each turn and service, which beside a busy thread would take twice as long.
        gate = self._turn_gate = PauseGate(_MAX_SECONDS_BEHIND_TURNS)
        self._status = StatusPublisher(context, self._view.session, gate)
        self._task_events = TaskEventPublisher(context, self._view.session)
        self._map = MapTopics(
            context,
            mission,
            map_file=files.map,
            keepout_file=files.keepout,
            before_update=self._give_way_to_map,
        )
        self._fleet = FleetTopics(context, mission, parameters)
        self._tasks = TaskTopics(context, mission)
        Services(context, mission, gate, tick=self._tick, file_zones=files.rules.zones)
        self._reports = ReportServices(self, mission)
        self._allocate = AllocateActions(context, mission)
        self._was_long_turn = False
        search_done = self.create_guard_condition(self._on_search_done)
        self._search = SearchThread(mission, gate, search_done.trigger)
        duplicates = DuplicateDetector(context, self._view.session)
        # A view costs time for each robot, so a large fleet gets fewer than one a turn.
        self._view_throttle = Throttle(0.0, self._refresh_view)
        self._housekeeping = [
            Throttle(0.2, self._inputs.match_publishers),
            Throttle(0.2, lambda: self._map.publish(self._view.metric)),
            Throttle(2.0, lambda: self._map.check_topics(self._view)),
            Throttle(2.0, lambda: duplicates.watch_other_namespaces(self._view.robots)),
            Throttle(0.2, lambda: duplicates.check(self._view.robots)),
            Throttle(0.5, lambda: unknown_parameters.check(self._view)),
        ]
        mission.apply(commands.SetSiteRules(files.rules))
        self._configure(changed=set())
        mission.advance(context.now(), time.monotonic())
        mission.apply(commands.SetStations(files.stations))
        if files.jobs:
            with alert_if_rejected(alerts, "problem_file"):
                mission.apply(commands.PreloadTasks(files.jobs))
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._turn_timer = self.create_timer(_TURN_SECONDS, self._turn, clock=steady)

    def destroy_node(self) -> None:
        # First, so that no heartbeat is repeated while a search is waited for.
        self._fleet.close()
        self._search.close()
        self._status.close()
        self._allocate.close()
        self._reports.close()
        self._roadmaps.close()
        self._status.handle(self._mission.close())
        super().destroy_node()

    def _on_search_done(self) -> None:
        if not self._was_long_turn:
            self._turn()

    def _turn(self) -> None:
        began = time.monotonic()
        with self._turn_gate.closed():
            self._step()
        # rclpy runs timers and guard conditions before services. Without a break after a long
        # turn, a request would wait for up to three more.
        self._was_long_turn = time.monotonic() - began > _LONG_TURN_SECONDS
        if self._was_long_turn:
            self._turn_timer.reset()

    def _step(self) -> None:
        """Advance the time, apply the commands that have come, tick, and show the result."""
        self._mission.advance(self._parts_context.now(), time.monotonic())
        if changed := self._configuration.take_changes():
            self._configure(changed)
        maps_read = self._map.update_count
        self._inputs.deliver()
        if self._map.update_count != maps_read:
            # A map takes a while. What has come meanwhile would only restart the search for it.
            self._inputs.deliver()
        self._search.deliver_result()
        self._tick()
        self._allocate.step()
        self._reports.step()
        if self._view_throttle.run():
            self._fleet.update(self._view)
            self._status.update(self._view, self._task_events.sequence)
        for throttle in self._housekeeping:
            throttle.run()

    def _tick(self) -> None:
        """Have the mission store its changes, and act on its events: first for the robots."""
        self._map.apply_changes()
        events = self._mission.tick()
        self._fleet.handle(events)
        self._search.handle(events)
        self._status.handle(events)
        if not self._fleet.is_sending:
            self._status.publish_plan()
        self._roadmaps.set_paused(self._mission.is_making_interim_plan)
        self._fleet.finish_tick(events)
        self._task_events.handle(events)

    def _give_way_to_map(self) -> None:
        """Pause the background threads, until the tick that follows tells them what is due."""
        self._roadmaps.set_paused(True)
        self._status.pause()

    def _refresh_view(self) -> None:
        self._view = self._mission.view()

    def _configure(self, changed: set[str]) -> None:
        self._mission.apply(commands.Configure(self._configuration.mission_settings()))
        self._tasks.configure(self._configuration.get(TARGETS))
        self._map.configure(self._configuration.get(MAP))
        self._fleet.configure(changed)
