"""The allocator node: targets and robot states in, a path for each robot out."""

import sys
import time
from pathlib import Path

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header

import cmrta_ros.msg as msg
from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.member import Member
from cmrta_ros.mission.mission import Mission
from cmrta_ros.mission.store import Store
from cmrta_ros.nodes.allocating.allocate_action import AllocateAction
from cmrta_ros.nodes.allocating.commands import Commands
from cmrta_ros.nodes.allocating.configuration import (
    MapSettings,
    Roster,
    Startup,
    TargetSettings,
    robot_prefix,
)
from cmrta_ros.nodes.allocating.display import Display
from cmrta_ros.nodes.allocating.incoming import refusals
from cmrta_ros.nodes.allocating.map_link import MapLink
from cmrta_ros.nodes.allocating.other_allocators import OtherAllocators
from cmrta_ros.nodes.allocating.outgoing import heartbeat_message
from cmrta_ros.nodes.allocating.parameters import Parameters
from cmrta_ros.nodes.allocating.problem_file import read_preset
from cmrta_ros.nodes.allocating.robot_link import RobotLink
from cmrta_ros.nodes.allocating.searcher import Searcher
from cmrta_ros.nodes.allocating.throttle import Throttle
from cmrta_ros.nodes.inbox import Inbox
from cmrta_ros.nodes.running import run

_TURN_SECONDS = 0.02


class Allocator(Node):
    """Runs a `Mission` in turns, on a real-time timer, so it answers while a simulation stands."""

    def __init__(self) -> None:
        super().__init__("allocator", automatically_declare_parameters_from_overrides=True)
        alerts = Alerts()
        self._configuration = Parameters(self, alerts)
        startup = self._configuration.get(Startup)
        preset = read_preset(startup, alerts)
        self._configuration.declare_the_rest(preset.parameters)
        store = Store(Path(startup.state_file).expanduser() if startup.state_file else None)
        mission = self._mission = Mission(self._configuration.settings(), store, alerts=alerts)
        frame = self._frame = startup.frame_id.removeprefix("/")

        inbox = self._inbox = Inbox(self, alerts)
        self._links: dict[str, RobotLink] = {}
        self._linked: dict[str, Member] = {}
        self._started_at = time.monotonic()
        self._heartbeat = self.create_publisher(msg.Heartbeat, "heartbeat", 1)
        self._display = Display(self, mission, self._header)
        self._map = MapLink(self, inbox, mission, frame, preset)
        self._commands = Commands(self, inbox, mission, frame, self._send)
        self._action = AllocateAction(self, mission.context, self._header)
        self._searcher = Searcher(mission.planning, self.create_guard_condition(self._turn).trigger)
        others = OtherAllocators(self, inbox, mission)
        self._chores = [
            Throttle(0.2, inbox.match_publishers),
            Throttle(0.2, self._map.share),
            Throttle(2.0, self._map.look_for_other_maps),
            Throttle(2.0, others.look_in_other_namespaces),
            Throttle(0.2, others.warn),
            Throttle(0.5, self._warn_of_unknown_robots),
        ]
        self._configure(set())
        if preset.jobs:
            with refusals(alerts, "problem_file"):
                # The file is older than any change that a restarted mission remembers.
                for task in mission.intake.put_unknown(preset.jobs):
                    text = f"problem_file: task {task!r} differs in state_file, which holds"
                    alerts.log(f"{text}; publish it on tasks to change it", "warning")
        self.create_timer(_TURN_SECONDS, self._turn, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def destroy_node(self) -> None:
        self._searcher.close()
        self._action.close()
        self._mission.close()
        self._display.write_log()
        super().destroy_node()

    def _turn(self) -> None:
        mission = self._mission
        mission.advance(self.get_clock().now().nanoseconds * 1e-9, time.monotonic())
        if changed := self._configuration.take_changes():
            self._configure(changed)
        self._inbox.deliver()
        self._link_robots()
        mission.decide()
        self._searcher.step()
        self._send()
        self._action.step()
        self._display.show()
        for chore in self._chores:
            chore.run()

    def _send(self) -> None:
        self._link_robots()
        outbox = self._mission.flush()
        if not outbox.heartbeat:
            return
        header = self._header()
        for orders in outbox.orders:
            self._links[orders.robot].send_waypoints(orders, header)
        for orders in outbox.orders:
            self._links[orders.robot].send_route(orders, header)
        self._heartbeat.publish(heartbeat_message(outbox.heartbeat, header))

    def _configure(self, changed: set[str]) -> None:
        self._mission.configure(self._configuration.settings())
        self._commands.target_settings = self._configuration.get(TargetSettings)
        self._map.configure(self._configuration.get(MapSettings))
        with refusals(self._mission.context.alerts, "robots"):
            self._mission.list_robots(self._configuration.get(Roster).robots)
        self._link_robots()
        for robot, link in self._links.items():
            prefix = robot_prefix(robot)
            if set_anew := {name[len(prefix) :] for name in changed if name.startswith(prefix)}:
                self._configure_robot(robot, set_anew)
                link.locate()

    def _link_robots(self) -> None:
        members = self._mission.fleet.members
        # A name that was forgotten may have joined again since, as a new member.
        for robot in [name for name, old in self._linked.items() if members.get(name) is not old]:
            del self._linked[robot]
            self._links.pop(robot).close()
            self._configuration.forget_robot(robot)
        for robot, member in members.items():
            if robot not in self._links:
                self._linked[robot] = member
                self._configure_robot(robot, set())
                self._links[robot] = RobotLink(
                    self, self._inbox, self._mission, member, self._frame
                )
            self._links[robot].listen_if_needed()

    def _configure_robot(self, robot: str, renewed: set[str]) -> None:
        settings = self._configuration.robot(robot)
        profile, start = settings.profile(), settings.start_pose()
        self._mission.configure_robot(robot, profile, start, renewed=renewed)

    def _warn_of_unknown_robots(self) -> None:
        # Followers need a moment to join.
        if time.monotonic() - self._started_at > self._mission.context.settings.startup_wait:
            self._configuration.warn_of_unknown_robots(self._mission.fleet.members)

    def _header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self._frame)


def main() -> int:
    return run(Allocator)


if __name__ == "__main__":
    sys.exit(main())
