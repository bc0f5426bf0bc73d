"""The kinematic fleet: a node round the headless simulator's robots.

It links their followers to the allocator over topics, and publishes their poses, their batteries
and the clock.
"""

import random
import sys
from collections.abc import Callable

from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock as ClockMessage
from std_msgs.msg import Empty, Header

from cmrta_ros import msg
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.conversions.grant import grant_from_message, progress_to_message
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_to_message
from cmrta_ros.nodes.common.conversions.route import heartbeat_from_message, route_from_message
from cmrta_ros.nodes.common.running import run
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.sim.headless.disc_robot import DiscRobot, disc_robots
from cmrta_ros.sim.headless.fleet import SimulatedFleet
from cmrta_ros.sim.headless.network import Network
from cmrta_ros.sim.headless.simulation import DEFAULT_RATE, STATE_PERIOD
from cmrta_ros.sim.ros import power_cut
from cmrta_ros.sim.ros.battery_topic import BatteryPublisher
from cmrta_ros.sim.ros.options import DemoOptions

_STEP = 1 / DEFAULT_RATE
_STEPS_PER_STATE = round(STATE_PERIOD * DEFAULT_RATE)


class FleetNode(Node):
    """Its parameter `options` holds the `DemoOptions` as `name=value` words."""

    def __init__(self) -> None:
        super().__init__("fleet")
        options = DemoOptions.from_words(self.declare_parameter("options", [""]).value)
        rng = random.Random()
        robots = disc_robots(options.scenario, rng)
        self._steps = 0
        self._fleet = SimulatedFleet(robots, Network(rng))
        self._inputs = Subscriptions(self)
        self._topics = [_RobotTopics(self, self._inputs, robot, self._now) for robot in robots]
        self._inputs.subscribe(msg.Heartbeat, "heartbeat", self._on_heartbeat)
        self._clock_publisher = self.create_publisher(ClockMessage, "/clock", 1)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        # A step is always as long, so a busy machine slows the simulation and does not coarsen it.
        self.create_timer(_STEP / options.speedup, self._step, clock=wall)
        self.create_timer(0.25, self._inputs.match_publishers, clock=wall)

    def _now(self) -> float:
        return self._steps * _STEP

    def _on_heartbeat(self, message: msg.Heartbeat) -> None:
        heartbeat = heartbeat_from_message(message)
        for robot in self._fleet.robots.values():
            robot.receive(heartbeat, self._now())

    def _step(self) -> None:
        self._steps += 1
        self._clock_publisher.publish(ClockMessage(clock=Time(seconds=self._now()).to_msg()))
        self._inputs.deliver()
        self._fleet.step(self._now(), _STEP)
        for topics in self._topics:
            topics.publish(only_if_changed=self._steps % _STEPS_PER_STATE != 0)


class _RobotTopics:
    """The topics of one robot."""

    def __init__(
        self, node: Node, inputs: Subscriptions, robot: DiscRobot, now: Callable[[], float]
    ) -> None:
        self._robot = robot
        self._now = now
        self._states = node.create_publisher(msg.RobotState, "robot_states", 10)
        self._progress = node.create_publisher(msg.GrantProgress, "grant_progress", 10)
        self._odometry = node.create_publisher(Odometry, f"{robot.name}/odom", 10)
        charges = robot.battery.state_of_charge is not None
        self._battery = BatteryPublisher(node, robot.name, robot.battery) if charges else None
        inputs.subscribe(msg.Route, f"{robot.name}/route", self._on_route)
        inputs.subscribe(msg.Grant, f"{robot.name}/grant", self._on_grant)
        inputs.subscribe(Empty, f"{robot.name}/{power_cut.TOPIC}", self._on_power_cut)

    def publish(self, *, only_if_changed: bool) -> None:
        """Publish the true pose and charge and, while the robot lives, its state and progress."""
        robot, header = (
            self._robot,
            Header(frame_id="map", stamp=Time(seconds=self._now()).to_msg()),
        )
        if robot.is_alive:
            if state := robot.next_state(only_if_changed=only_if_changed):
                self._states.publish(robot_state_to_message(state, header))
            if progress := robot.next_progress(only_if_changed=state is None):
                self._progress.publish(progress_to_message(progress, header))
        odometry = Odometry(header=header)
        odometry.pose.pose = pose_to_message(robot.pose)
        self._odometry.publish(odometry)
        if self._battery:
            self._battery.publish_if_due(self._now(), is_charging=robot.is_charging)

    def _on_route(self, message: msg.Route) -> None:
        self._robot.receive(route_from_message(message), self._now())

    def _on_grant(self, message: msg.Grant) -> None:
        self._robot.receive(grant_from_message(message), self._now())

    def _on_power_cut(self, _: Empty) -> None:
        self._robot.is_alive = False


if __name__ == "__main__":
    sys.exit(run(FleetNode))
