"""The allocator node: targets and robot states in, a path for each robot out."""

import time
from pathlib import Path

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header

import cmrta_ros.msg as msg
from cmrta_ros.common.alerts import Alerts, LogMessage
from cmrta_ros.mission import Mission, commands, events
from cmrta_ros.nodes.allocator.allocate_action import AllocateAction
from cmrta_ros.nodes.allocator.duplicate_detector import DuplicateDetector
from cmrta_ros.nodes.allocator.map_topics import MapTopics
from cmrta_ros.nodes.allocator.parameters import Parameters
from cmrta_ros.nodes.allocator.robot_topics import RobotTopics
from cmrta_ros.nodes.allocator.search_thread import SearchThread
from cmrta_ros.nodes.allocator.settings import (
    FleetSettings,
    MapSettings,
    StartupSettings,
    TargetSettings,
    robot_prefix,
)
from cmrta_ros.nodes.allocator.startup_files import read_startup_files
from cmrta_ros.nodes.allocator.status_publisher import StatusPublisher
from cmrta_ros.nodes.allocator.task_topics import TaskTopics
from cmrta_ros.nodes.allocator.throttle import Throttle
from cmrta_ros.nodes.common.conversions.route import heartbeat_to_message
from cmrta_ros.nodes.common.rejection import alert_if_rejected
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.protocol import Heartbeat, RouteOrder

_TURN_SECONDS = 0.02


class AllocatorNode(Node):
    """Runs a `Mission` in turns, on a real-time timer, so it answers while a simulation stands."""

    def __init__(self) -> None:
        super().__init__("allocator", automatically_declare_parameters_from_overrides=True)
        alerts = self._alerts = Alerts()
        self._configuration = Parameters(self, alerts)
        startup = self._configuration.get(StartupSettings)
        files = read_startup_files(startup, alerts)
        self._configuration.declare_the_rest(files.parameters)
        state_file = Path(startup.state_file).expanduser() if startup.state_file else None
        mission = self._mission = Mission(self._configuration.settings(), state_file=state_file)
        frame = self._frame = startup.frame_id.removeprefix("/")

        subscriptions = self._inputs = Subscriptions(self, alerts)
        self._links: dict[str, RobotTopics] = {}
        self._started_at = time.monotonic()
        self._heartbeat = self.create_publisher(msg.Heartbeat, "heartbeat", 1)
        self._display = StatusPublisher(self, alerts, mission.view(), self._header)
        self._map = MapTopics(self, subscriptions, mission, alerts, frame, files)
        self._commands = TaskTopics(
            self, subscriptions, mission, alerts, self._links, frame, self._send
        )
        self._action = AllocateAction(self, mission, self._header)
        self._searcher = SearchThread(mission, self.create_guard_condition(self._turn).trigger)
        others = DuplicateDetector(self, subscriptions, mission, alerts)
        self._chores = [
            Throttle(0.2, subscriptions.match_publishers),
            Throttle(0.2, self._map.share),
            Throttle(2.0, self._map.look_for_other_maps),
            Throttle(2.0, others.look_in_other_namespaces),
            Throttle(0.2, others.warn),
            Throttle(0.5, self._warn_of_unknown_robots),
        ]
        self._configure(set())
        if files.jobs:
            with alert_if_rejected(alerts, "problem_file"):
                mission.apply(commands.PreloadTasks(files.jobs))
        self.create_timer(_TURN_SECONDS, self._turn, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def destroy_node(self) -> None:
        self._searcher.close()
        self._action.close()
        self._display.write_log(self._mission.close())
        super().destroy_node()

    def _turn(self) -> None:
        mission = self._mission
        mission.advance(self.get_clock().now().nanoseconds * 1e-9, time.monotonic())
        if changed := self._configuration.take_changes():
            self._configure(changed)
        self._inputs.deliver()
        self._searcher.deliver_answer()
        self._send()
        self._action.step()
        self._display.show(mission.view())
        for chore in self._chores:
            chore.run()

    def _send(self) -> None:
        self._link_robots()
        happened, header = self._mission.tick(), self._header()
        for event in happened:
            if isinstance(event, events.RobotForgotten) and event.name in self._links:
                self._links.pop(event.name).close()
                self._configuration.forget_robot(event.name)
                self._link_robots()
            elif isinstance(event, RouteOrder):
                self._links[event.robot].send_waypoints(event, header)
        for event in happened:
            if isinstance(event, RouteOrder):
                self._links[event.robot].send_route(event, header)
            elif isinstance(event, Heartbeat):
                self._heartbeat.publish(heartbeat_to_message(event, header))
            elif isinstance(event, events.SearchRequested):
                self._searcher.start(event.request)
        self._display.write_log([event for event in happened if isinstance(event, LogMessage)])

    def _configure(self, changed: set[str]) -> None:
        self._mission.apply(commands.Configure(self._configuration.settings()))
        self._commands.target_settings = self._configuration.get(TargetSettings)
        self._map.configure(self._configuration.get(MapSettings))
        with alert_if_rejected(self._alerts, "robots"):
            self._mission.apply(commands.ListRobots(self._configuration.get(FleetSettings).robots))
        self._link_robots()
        for robot, link in self._links.items():
            prefix = robot_prefix(robot)
            if set_anew := {name[len(prefix) :] for name in changed if name.startswith(prefix)}:
                self._configure_robot(robot, set_anew)
                link.update(self._mission.view().robots[robot])
                link.locate()

    def _link_robots(self) -> None:
        for name, robot in self._mission.view().robots.items():
            if name not in self._links:
                self._configure_robot(name, set())
                self._links[name] = RobotTopics(
                    self, self._inputs, self._mission, self._alerts, robot, self._frame
                )
            self._links[name].update(robot)

    def _configure_robot(self, robot: str, renewed: set[str]) -> None:
        settings = self._configuration.robot(robot)
        profile, start = settings.profile(), settings.start_pose()
        self._mission.apply(commands.ConfigureRobot(robot, profile, start, renewed))

    def _warn_of_unknown_robots(self) -> None:
        # Followers need a moment to join.
        if time.monotonic() - self._started_at > self._mission.view().settings.startup_wait:
            self._configuration.warn_of_unknown_robots(self._links)

    def _header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self._frame)
