"""The follower node: it reports one robot to the allocator, and drives the robot's route."""

import math
import sys
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import BatteryState

from cmrta_ros import msg
from cmrta_ros.following import Driver, Follower, TimedWork, Worker
from cmrta_ros.following.direct import DirectDriver, Velocity
from cmrta_ros.following.nav2 import Nav2Driver
from cmrta_ros.following.traffic import Intent, Surroundings
from cmrta_ros.following.work import DelegatedWork
from cmrta_ros.mission.protocol import check_robot_name
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.inbox import Inbox
from cmrta_ros.nodes.onboard.actions import Navigator, Performer
from cmrta_ros.nodes.onboard.battery import charge_of
from cmrta_ros.nodes.onboard.link import AllocatorLink
from cmrta_ros.nodes.onboard.parameters import declare_settings
from cmrta_ros.nodes.onboard.settings import FollowerSettings
from cmrta_ros.nodes.onboard.traffic import TrafficLink
from cmrta_ros.nodes.onboard.whereabouts import Fix, Whereabouts
from cmrta_ros.nodes.running import run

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
        self._performer: Performer | None = None
        self._charge: float | None = None
        self._place: Pose | str = ""
        self._last_said = ""
        self._inbox = Inbox(self)
        self._whereabouts = Whereabouts(self, self._inbox, settings, self._now)
        self._surroundings = Surroundings(
            self._robot, settings.radius or None, memory=settings.obstacle_memory or math.inf
        )
        self._driver = self._make_driver()
        self._follower = Follower(self._driver, self._make_worker(), log=self._say)
        self._traffic = TrafficLink(
            self, self._follower, namespace=allocator, frame=settings.frame_id
        )
        if settings.driver == "direct":
            self._traffic.listen(self._inbox, self._surroundings)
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
        self.create_timer(1 / settings.rate, self._step)
        # On the wall clock, so that the robot is still heard while a simulation is paused.
        self.create_timer(
            REPORT_PERIOD, self._report, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )

    def destroy_node(self) -> None:
        if self._performer:
            self._performer.cancel_latest()
        self._link.leave(self._place)
        super().destroy_node()

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _say(self, text: str) -> None:
        self.get_logger().info(f"{self._robot}: {text}")

    def _make_driver(self) -> Driver:
        settings = self._settings
        if settings.driver == "direct":
            return DirectDriver(
                self._velocity_publisher(),
                speed=self._speed,
                turn_speed=settings.turn_speed,
                stall_timeout=settings.stall_timeout,
                traffic_timeout=settings.traffic_timeout,
                surroundings=self._surroundings,
            )
        frame, tree = settings.frame_id, settings.behavior_tree
        return Nav2Driver(
            Navigator(self, settings.nav2_action, frame=frame, behavior_tree=tree),
            arrival_radius=settings.arrival_radius,
            timeout=settings.goal_timeout,
            timeout_per_metre=settings.goal_timeout_per_metre,
        )

    @property
    def _speed(self) -> float:
        return self._settings.speed or (DIRECT_SPEED if self._settings.driver == "direct" else 0.0)

    def _velocity_publisher(self) -> Callable[[Velocity], None]:
        stamped = self._settings.stamped_cmd_vel
        kind = TwistStamped if stamped else Twist
        publisher = self.create_publisher(kind, self._settings.cmd_vel_topic, 1)

        def publish(velocity: Velocity) -> None:
            message = Twist(linear=Vector3(x=velocity.forward), angular=Vector3(z=velocity.turn))
            if stamped:
                message = TwistStamped(twist=message)
                message.header.stamp = self.get_clock().now().to_msg()
                message.header.frame_id = self._settings.base_frame
            publisher.publish(message)

        return publish

    def _make_worker(self) -> Worker:
        settings = self._settings
        if not settings.work_action:
            return TimedWork()
        self._performer = Performer(
            self, settings.work_action, frame=settings.frame_id, robot=self._robot
        )
        return DelegatedWork(self._performer, timeout=settings.work_timeout)

    def _change_settings(self, settings: FollowerSettings, changed: set[str]) -> None:
        self._settings = settings
        if "capacity" in changed:
            self._follower.load_done = 0.0

    def _take_battery(self, battery: BatteryState) -> None:
        try:
            self._charge = charge_of(battery)
        except InputError as error:
            if self._settings.full_range:
                text = f"{self._robot}: ignoring {self._settings.battery_topic}: {error}"
                self.get_logger().warning(text, throttle_duration_sec=5.0)

    def _step(self, *, only_news: bool = True) -> None:
        self._inbox.deliver()
        fix = self._whereabouts.fix()
        self._place = fix.pose if isinstance(fix, Fix) else fix
        self._follower.excuse = (
            "" if self._settings.available else "its parameter available is false"
        )
        pose = self._pose_to_drive_by(fix)
        self._follower.step(self._now(), pose)
        if pose and self._traffic.is_due:
            self._traffic.tell(self._intent(pose))
        self._link.traits = self._traits()
        self._link.report(self._place, only_news=only_news)

    def _intent(self, pose: Pose) -> Intent:
        if isinstance(self._driver, DirectDriver):
            return self._driver.intent(pose, self._follower)
        return Intent(self._robot, pose, self._surroundings.radius)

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
        if settings.full_range and self._charge is not None:
            traits["range"] = (
                max(0.0, self._charge - settings.battery_reserve) * settings.full_range
            )
        return traits

    def _report(self) -> None:
        self._inbox.match_publishers()
        self._step(only_news=False)
        waits = [
            self._link.obstacles(self._place),
            ""
            if self._follower.in_contact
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


def main() -> int:
    return run(FollowerNode)


if __name__ == "__main__":
    sys.exit(main())
