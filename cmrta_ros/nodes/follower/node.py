"""The follower node, which joins a `Follower` to its robot and to the allocator."""

import math
from dataclasses import replace
from functools import partial

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from sensor_msgs.msg import BatteryState

from cmrta_ros.following import Follower
from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.parameters import Parameters, declare_overrides, read_overrides
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.nodes.follower.allocator_topics import AllocatorTopics
from cmrta_ros.nodes.follower.battery import Battery
from cmrta_ros.nodes.follower.drivers import DirectDrivers, Nav2Drivers
from cmrta_ros.nodes.follower.pose_selector import PoseSelector
from cmrta_ros.nodes.follower.settings import FOLLOWER
from cmrta_ros.nodes.follower.topic_names import check_follower_topics, fleet_names
from cmrta_ros.nodes.follower.traffic_topics import TrafficTopics
from cmrta_ros.nodes.follower.work_servers import WorkServers
from cmrta_ros.protocol import RobotProfile, RobotState
from cmrta_ros.protocol.state import MAX_BATTERY_RESERVE

# Seconds between states while nothing changes but the pose.
_STATE_PERIOD = 0.2
# Seconds. Steering by an older pose would drive the robot blind.
_MAX_STEERING_POSE_AGE = 0.5


class FollowerNode(Node):
    """Reports one robot to the allocator, and drives the robot's route.

    Raises:
        InputError: A parameter is invalid. A robot must not drive on a default in its place.
    """

    def __init__(self) -> None:
        super().__init__("follower")
        declare_overrides(self, FOLLOWER.fields)
        # rclpy's Node has taken the names _parameters and _subscriptions.
        self._configuration = Parameters(self, partial(check_follower_topics, self))
        self._configuration.declare(FOLLOWER, read_overrides(self, FOLLOWER.fields))
        settings = self._settings = self._configuration.get(FOLLOWER)
        self._robot, namespace = fleet_names(self, settings)
        self._inputs = Subscriptions(self)
        self._work = WorkServers(self, settings, self._robot)
        self._logged_status = ""
        self._pose = PoseSelector(self, self._inputs, settings, self._now)
        self._world_model = WorldModel(
            self._robot, settings.radius or None, memory=settings.obstacle_memory or math.inf
        )
        is_direct = settings.driver == "direct"
        self._drivers = (
            DirectDrivers(self, settings, self._world_model)
            if is_direct
            else Nav2Drivers(
                self, self._inputs, settings, self._world_model, is_working=self._work.is_busy
            )
        )
        self._follower = Follower(
            self._robot,
            self._drivers.driver,
            self._work.worker,
            log=self._log,
            understands=settings.understands,
            may_be_docked=self._work.can_undock,
            grant_driver=self._drivers.grant_driver,
        )
        self._traffic = TrafficTopics(
            self,
            self._inputs,
            self._follower,
            self._world_model,
            namespace=namespace,
            frame=settings.frame_id,
            use_map=is_direct or settings.make_way,
        )
        self._allocator = AllocatorTopics(
            self,
            self._inputs,
            self._follower,
            namespace=namespace,
            frame=settings.frame_id,
            now=self._now,
        )
        self._battery = self._make_battery()
        self._battery_state: BatteryState | None = None
        self._inputs.subscribe(BatteryState, settings.battery_topic, self._on_battery, depth=1)
        # A timer on the system's clock would sleep for as long as that clock is set back.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        is_simulated = self.get_parameter("use_sim_time").value
        self.create_timer(1 / settings.rate, self._control, clock=None if is_simulated else steady)
        # Never on the simulated clock, so that the robot is still heard while that is paused.
        self.create_timer(_STATE_PERIOD, self._report, clock=steady)

    def destroy_node(self) -> None:
        """Halt, and tell the allocator that the robot's tasks are free."""
        self._work.cancel()
        self._follower.halt()
        self._follower.unavailable_reason = "its follower was shut down"
        self._publish_state()
        self._allocator.flush()
        super().destroy_node()

    def _make_battery(self) -> Battery:
        topic = self.resolve_topic_name(self._settings.battery_topic)
        return Battery(topic, scale=self._settings.battery_scale)

    def _control(self) -> None:
        """Step, and publish only what the allocator must know at once."""
        self._step()
        if self._follower.has_state_changed(self._pose.pose):
            self._publish_state()
        elif self._follower.has_progress_changed:
            self._publish_progress()

    def _report(self) -> None:
        """Look at the ROS graph, step, publish the state, and log what the robot waits for."""
        self._inputs.match_publishers()
        for client in self._work.clients:
            client.poll()
        self._drivers.poll()
        self._step()
        reasons = [self._publish_state().reason]
        if not self._follower.is_connected:
            reasons.append(f"no allocator is heard on {self._allocator.heartbeat_topic}")
        status = f"waiting: {'; '.join(filter(None, reasons))}" if any(reasons) else "ready"
        if status != self._logged_status:
            self._logged_status = status
            self._log(status)

    def _step(self) -> None:
        if changed := self._configuration.take_changes():
            self._configure(changed)
        self._inputs.deliver()
        self._pose.update()
        self._follower.unavailable_reason = self._unavailable_reason()
        pose = self._pose_to_drive_by()
        self._follower.step(self._now(), pose)
        if pose and self._traffic.is_due:
            self._traffic.publish(self._drivers.driver.intent(pose, self._follower))

    def _publish_state(self) -> RobotState:
        charge = self._state_of_charge()
        state = self._follower.next_state(
            self._pose.pose, self._profile(charge), self._pose.reason, state_of_charge=charge
        )
        self._allocator.publish(state)
        self._publish_progress()
        return state

    def _publish_progress(self) -> None:
        if progress := self._follower.next_progress(self._pose.pose):
            self._allocator.publish_progress(progress)

    def _configure(self, changed: set[str]) -> None:
        self._settings = self._configuration.get(FOLLOWER)
        if "capacity" in changed:
            self._follower.reset_load()
        if "battery_scale" in changed:
            self._battery = self._make_battery()
            if self._battery_state:
                self._on_battery(self._battery_state)
        if "available" in changed:
            self._drivers.resume()

    def _on_battery(self, message: BatteryState) -> None:
        self._battery_state = message
        try:
            self._battery.update(message, odometer=self._follower.odometer.metres)
        except InputError as error:
            if self._settings.full_range:
                text = f"{self._robot}: ignoring {self._settings.battery_topic}: {error}"
                self.get_logger().warning(text, throttle_duration_sec=5.0)

    def _unavailable_reason(self) -> str:
        reasons = [
            "" if self._settings.available else "its parameter available is false",
            self._battery.fault if self._settings.full_range else "",
            self._drivers.fault,
        ]
        return "; ".join(filter(None, reasons))

    def _pose_to_drive_by(self) -> Pose | None:
        is_blind = self._settings.driver == "direct" and self._pose.age > _MAX_STEERING_POSE_AGE
        return None if is_blind else self._pose.pose

    def _state_of_charge(self) -> float | None:
        full_range, odometer = self._settings.full_range, self._follower.odometer.metres
        return self._battery.estimate(full_range, odometer=odometer) if full_range else None

    def _profile(self, state_of_charge: float | None) -> RobotProfile:
        settings, follower = self._settings, self._follower
        capacity = settings.capacity_after(follower.load_done, has_unloaded=follower.has_unloaded)
        profile = RobotProfile(
            speed=settings.stated_speed or None,
            capabilities=frozenset(settings.capabilities) or None,
            capacity=capacity,
            full_capacity=settings.full_capacity if settings.full_capacity >= 0 else None,
            charge_rate=settings.charge_rate or None,
        )
        if not settings.full_range:
            return profile
        usable = max(0.0, (state_of_charge or 0.0) - settings.battery_reserve)
        return replace(
            profile,
            range=usable * settings.full_range,
            full_range=settings.full_range,
            battery_reserve=min(settings.battery_reserve, MAX_BATTERY_RESERVE),
        )

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _log(self, text: str) -> None:
        self.get_logger().info(f"{self._robot}: {text}")
