"""The follower node: it reports one robot to the allocator, and drives the robot's route."""

import math
import sys
from typing import Any

from nav_msgs.msg import Path
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import BatteryState

from cmrta_ros import msg
from cmrta_ros.following import Follower, TimedWork, Worker
from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.drivers.direct import DirectDriver
from cmrta_ros.following.drivers.nav2 import DEFAULT_SPEED, Nav2Driver
from cmrta_ros.following.work import DelegatedWork
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.inbox import Inbox
from cmrta_ros.nodes.onboard.actions import Navigator, Performer, RemoteServer
from cmrta_ros.nodes.onboard.battery import Battery
from cmrta_ros.nodes.onboard.link import AllocatorLink
from cmrta_ros.nodes.onboard.parameters import declare_settings
from cmrta_ros.nodes.onboard.settings import FollowerSettings
from cmrta_ros.nodes.onboard.traffic import TrafficLink
from cmrta_ros.nodes.onboard.velocity import VelocityLink
from cmrta_ros.nodes.onboard.whereabouts import Fix, Whereabouts
from cmrta_ros.nodes.running import run
from cmrta_ros.nodes.topics import action_topics, check_topics
from cmrta_ros.protocol import check_robot_name

REPORT_PERIOD = 0.2
DIRECT_SPEED = 0.5
# Seconds. Steering by an older pose would drive the robot blind.
OLDEST_POSE_TO_STEER_BY = 0.5


class FollowerNode(Node):
    def __init__(self) -> None:
        super().__init__("follower")
        self._settings = declare_settings(self, self._change_settings)
        settings = self._settings
        self._robot, allocator = _names(self.get_namespace(), settings)
        _check_topics(self, settings, self._robot, allocator)
        self._performer: Performer | None = None
        self._servers: list[RemoteServer[Any, Any]] = []
        self._base: VelocityLink | None = None
        self._battery = self._make_battery()
        self._last_reading: BatteryState | None = None
        self._place: Pose | str = ""
        self._last_said = ""
        self._inbox = Inbox(self)
        self._whereabouts = Whereabouts(self, self._inbox, settings, self._now)
        self._world_model = WorldModel(
            self._robot, settings.radius or None, memory=settings.obstacle_memory or math.inf
        )
        self._driver = self._make_driver()
        self._follower = Follower(self._robot, self._driver, self._make_worker(), log=self._say)
        self._traffic = TrafficLink(
            self, self._follower, namespace=allocator, frame=settings.frame_id
        )
        use_map = settings.driver == "direct" or settings.make_way
        self._traffic.listen(self._inbox, self._world_model, use_map=use_map)
        self._link = AllocatorLink(
            self,
            self._inbox,
            self._follower,
            robot=self._robot,
            namespace=allocator,
            frame=settings.frame_id,
            now=self._now,
        )
        self._inbox.subscribe(msg.Heartbeat, f"{allocator}heartbeat", self._link.take_heartbeat)
        self._heartbeat_topic = self.resolve_topic_name(f"{allocator}heartbeat")
        self._inbox.subscribe(BatteryState, settings.battery_topic, self._take_battery, depth=1)
        # A timer on the system's clock would sleep for as long as that clock is set back.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        is_simulated = self.get_parameter("use_sim_time").value
        self.create_timer(1 / settings.rate, self._step, clock=None if is_simulated else steady)
        # Never on the simulated clock, so that the robot is still heard while that is paused.
        self.create_timer(REPORT_PERIOD, self._report, clock=steady)

    def destroy_node(self) -> None:
        if self._performer:
            self._performer.cancel_latest()
        self._link.leave(self._place)
        super().destroy_node()

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _say(self, text: str) -> None:
        self.get_logger().info(f"{self._robot}: {text}")

    def _make_driver(self) -> DirectDriver | Nav2Driver:
        settings = self._settings
        if settings.driver == "direct":
            self._base = VelocityLink(self, settings)
            return DirectDriver(
                self._base.publish,
                speed=self._speed,
                turn_speed=settings.turn_speed,
                stall_timeout=settings.stall_timeout,
                traffic_timeout=settings.traffic_timeout,
                world_model=self._world_model,
            )
        navigator = Navigator(
            self,
            settings.nav2_action,
            frame=settings.frame_id,
            robot=self._robot,
            behavior_tree=settings.behavior_tree,
            is_working=lambda: bool(self._performer and self._performer.is_busy),
        )
        self._servers.append(navigator)
        self._inbox.subscribe(
            Path, settings.plan_topic, navigator.take_plan, depth=1, is_stream=True
        )
        return Nav2Driver(
            navigator,
            arrival_radius=settings.arrival_radius,
            timeout=settings.goal_timeout,
            timeout_per_metre=settings.goal_timeout_per_metre,
            feedback_timeout=settings.feedback_timeout,
            takeover_time=settings.takeover_time,
            traffic_timeout=settings.traffic_timeout,
            speed=settings.speed or DEFAULT_SPEED,
            world_model=self._world_model,
        )

    @property
    def _speed(self) -> float:
        return self._settings.speed or (DIRECT_SPEED if self._settings.driver == "direct" else 0.0)

    def _make_battery(self) -> Battery:
        settings = self._settings
        topic = self.resolve_topic_name(settings.battery_topic)
        return Battery(topic, scale=settings.battery_scale)

    def _make_worker(self) -> Worker:
        settings = self._settings
        if not settings.work_action:
            return TimedWork()
        self._performer = Performer(
            self, settings.work_action, frame=settings.frame_id, robot=self._robot
        )
        self._servers.append(self._performer)
        return DelegatedWork(self._performer, timeout=settings.work_timeout)

    def _change_settings(self, settings: FollowerSettings, changed: set[str]) -> None:
        self._settings = settings
        if "capacity" in changed:
            self._follower.load_done = 0.0
        if "battery_scale" in changed:
            self._battery = self._make_battery()
            if self._last_reading:
                self._take_battery(self._last_reading)
        if "available" in changed and isinstance(self._driver, Nav2Driver):
            self._driver.resume()

    def _take_battery(self, battery: BatteryState) -> None:
        self._last_reading = battery
        try:
            self._battery.take(battery, odometer=self._follower.odometer.metres)
        except InputError as error:
            if self._settings.full_range:
                text = f"{self._robot}: ignoring {self._settings.battery_topic}: {error}"
                self.get_logger().warning(text, throttle_duration_sec=5.0)

    def _step(self, *, only_news: bool = True) -> None:
        self._inbox.deliver()
        fix = self._whereabouts.fix()
        self._place = fix.pose if isinstance(fix, Fix) else fix
        self._follower.unavailable_reason = self._excuse()
        pose = self._pose_to_drive_by(fix)
        self._follower.step(self._now(), pose)
        if pose and self._traffic.is_due:
            self._traffic.tell(self._driver.intent(pose, self._follower))
        self._link.traits = self._traits()
        self._link.report(self._place, only_news=only_news)

    def _excuse(self) -> str:
        reasons = [
            "" if self._settings.available else "its parameter available is false",
            self._battery.trouble if self._settings.full_range else "",
            self._base.trouble if self._base else "",
        ]
        return "; ".join(filter(None, reasons))

    def _pose_to_drive_by(self, fix: Fix | str) -> Pose | None:
        if isinstance(fix, str):
            return None
        is_blind = self._settings.driver == "direct" and fix.age > OLDEST_POSE_TO_STEER_BY
        return None if is_blind else fix.pose

    def _traits(self) -> dict[str, Any]:
        settings = self._settings
        traits = {"speed": self._speed, "capabilities": list(settings.capabilities)}
        if settings.capacity >= 0:
            traits["capacity"] = max(0.0, settings.capacity - self._follower.load_done)
        if settings.full_range:
            traits["range"] = self._battery.range(
                settings.full_range,
                reserve=settings.battery_reserve,
                odometer=self._follower.odometer.metres,
            )
        return traits

    def _report(self) -> None:
        self._inbox.match_publishers()
        for server in self._servers:
            server.poll()
        if self._base:
            self._base.match_subscribers()
        self._step(only_news=False)
        waits = [
            self._link.obstacles(self._place),
            ""
            if self._follower.is_connected
            else f"no allocator is heard on {self._heartbeat_topic}",
        ]
        text = f"waiting: {'; '.join(filter(None, waits))}" if any(waits) else "ready"
        if text != self._last_said:
            self._last_said = text
            self._say(text)


def _names(namespace: str, settings: FollowerSettings) -> tuple[str, str]:
    """Return the robot's name, and the allocator's namespace with a slash at its end."""
    parent, _, last = namespace.rpartition("/")
    robot = settings.robot or last
    if not robot:
        raise InputError(
            "the robot has no name: run the follower in the robot's namespace, or set robot"
        )
    check_robot_name(robot)
    return robot, (settings.allocator_namespace or parent).rstrip("/") + "/"


def _check_topics(node: Node, settings: FollowerSettings, robot: str, allocator: str) -> None:
    plain = ("battery_topic", "pose_topic", "odom_topic", "cmd_vel_topic", "plan_topic")
    chosen = {name: [getattr(settings, name)] for name in plain}
    chosen["tf_topic"] = [settings.tf_topic, f"{settings.tf_topic}_static"]
    for name in ("nav2_action", "work_action"):
        if action := getattr(settings, name):
            chosen[name] = action_topics(action)
    shared = ("heartbeat", "robot_states", "traffic", "planning_map", f"{robot}/route")
    check_topics(node, chosen, [allocator + name for name in shared])


def main() -> int:
    return run(FollowerNode)


if __name__ == "__main__":
    sys.exit(main())
