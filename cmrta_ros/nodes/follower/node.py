"""The follower node: it reports one robot to the allocator, and drives the robot's route."""

import math
from typing import Any

from nav_msgs.msg import Path
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import BatteryState

from cmrta_ros.following import Follower, TimedWork, Worker
from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.drivers.direct import DirectDriver
from cmrta_ros.following.drivers.nav2 import DEFAULT_SPEED, Nav2Driver
from cmrta_ros.following.work import DelegatedWork
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.nodes.common.topic_names import action_topics, check_topics
from cmrta_ros.nodes.follower.action_clients import NavigateClient, RosActionClient, WorkClient
from cmrta_ros.nodes.follower.allocator_topics import AllocatorTopics
from cmrta_ros.nodes.follower.battery import Battery
from cmrta_ros.nodes.follower.parameters import declare_settings
from cmrta_ros.nodes.follower.pose_source import Fix, PoseSource
from cmrta_ros.nodes.follower.settings import FollowerSettings
from cmrta_ros.nodes.follower.traffic_topics import TrafficTopics
from cmrta_ros.nodes.follower.velocity_publisher import VelocityPublisher
from cmrta_ros.protocol import RobotProfile, check_robot_name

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
        self._performer: WorkClient | None = None
        self._servers: list[RosActionClient[Any, Any]] = []
        self._base: VelocityPublisher | None = None
        self._battery = self._make_battery()
        self._last_reading: BatteryState | None = None
        self._place: Pose | str = ""
        self._last_said = ""
        self._inputs = Subscriptions(self)
        self._pose_source = PoseSource(self, self._inputs, settings, self._now)
        self._world_model = WorldModel(
            self._robot, settings.radius or None, memory=settings.obstacle_memory or math.inf
        )
        self._driver = self._make_driver()
        self._follower = Follower(self._robot, self._driver, self._make_worker(), log=self._say)
        self._traffic = TrafficTopics(
            self, self._follower, namespace=allocator, frame=settings.frame_id
        )
        use_map = settings.driver == "direct" or settings.make_way
        self._traffic.listen(self._inputs, self._world_model, use_map=use_map)
        self._link = AllocatorTopics(
            self,
            self._inputs,
            self._follower,
            namespace=allocator,
            frame=settings.frame_id,
            now=self._now,
        )
        self._inputs.subscribe(BatteryState, settings.battery_topic, self._take_battery, depth=1)
        # A timer on the system's clock would sleep for as long as that clock is set back.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        is_simulated = self.get_parameter("use_sim_time").value
        self.create_timer(1 / settings.rate, self._step, clock=None if is_simulated else steady)
        # Never on the simulated clock, so that the robot is still heard while that is paused.
        self.create_timer(REPORT_PERIOD, self._report, clock=steady)

    def destroy_node(self) -> None:
        if self._performer:
            self._performer.cancel_latest()
        self._follower.halt()
        self._follower.unavailable_reason = "its follower was shut down"
        self._publish_state()
        self._link.flush()
        super().destroy_node()

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _say(self, text: str) -> None:
        self.get_logger().info(f"{self._robot}: {text}")

    def _make_driver(self) -> DirectDriver | Nav2Driver:
        settings = self._settings
        if settings.driver == "direct":
            self._base = VelocityPublisher(self, settings)
            return DirectDriver(
                self._base.publish,
                speed=self._speed,
                turn_speed=settings.turn_speed,
                stall_timeout=settings.stall_timeout,
                traffic_timeout=settings.traffic_timeout,
                world_model=self._world_model,
            )
        navigator = NavigateClient(
            self,
            settings.nav2_action,
            frame=settings.frame_id,
            robot=self._robot,
            behavior_tree=settings.behavior_tree,
            is_working=lambda: bool(self._performer and self._performer.is_busy),
        )
        self._servers.append(navigator)
        self._inputs.subscribe(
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
        self._performer = WorkClient(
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
        self._inputs.deliver()
        fix = self._pose_source.fix()
        self._place = fix.pose if isinstance(fix, Fix) else fix
        self._follower.unavailable_reason = self._excuse()
        pose = self._pose_to_drive_by(fix)
        self._follower.step(self._now(), pose)
        if pose and self._traffic.is_due:
            self._traffic.tell(self._driver.intent(pose, self._follower))
        is_localized = isinstance(fix, Fix)
        if not only_news or self._follower.has_state_changed(fix.pose if is_localized else None):
            self._publish_state()

    def _publish_state(self) -> None:
        pose, reason = (None, self._place) if isinstance(self._place, str) else (self._place, "")
        self._state = self._follower.next_state(pose, self._profile(), reason)
        self._link.publish(self._state)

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

    def _profile(self) -> RobotProfile:
        settings, follower = self._settings, self._follower
        capacity = max(0.0, settings.capacity - follower.load_done)
        range_left = self._battery.range(
            settings.full_range, reserve=settings.battery_reserve, odometer=follower.odometer.metres
        )
        return RobotProfile(
            speed=self._speed or None,
            capabilities=frozenset(settings.capabilities) or None,
            range=range_left if settings.full_range else None,
            capacity=capacity if settings.capacity >= 0 else None,
        )

    def _report(self) -> None:
        self._inputs.match_publishers()
        for server in self._servers:
            server.poll()
        if self._base:
            self._base.match_subscribers()
        self._step(only_news=False)
        waits = [
            self._state.reason,
            ""
            if self._follower.is_connected
            else f"no allocator is heard on {self._link.heartbeat_topic}",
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
