"""A kinematic fleet: the robots of a problem file, each with the real follower and direct driver.

They have bodies, and move on a simulated clock, which this node publishes.
"""

import sys
from collections.abc import Callable, Sequence

from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock as ClockMessage
from std_msgs.msg import Empty, Header

from cmrta_ros import msg
from cmrta_ros.files import read_problem
from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.following.drivers.direct import DirectDriver
from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose, Robot, checks
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_to_message
from cmrta_ros.nodes.common.conversions.route import heartbeat_from_message, route_from_message
from cmrta_ros.nodes.common.running import run
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.protocol import Heartbeat, RobotProfile
from cmrta_ros.sim.headless.body import RADIUS, Body
from cmrta_ros.sim.ros import power_cut

STEP = 0.05
STEPS_PER_REPORT = 4
STEPS_PER_INTENT = 2
TURN_SPEED = 3.0


class SimulatedRobot:
    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        robot: Robot,
        now: Callable[[], float],
        walls: Walls | None = None,
    ) -> None:
        self.has_power = True
        self.body = Body(Pose(robot.x, robot.y, robot.yaw or 0.0), walls=walls)
        self._robot = robot
        self._walls = walls
        self._world_model = WorldModel(robot.name, RADIUS)
        self._world_model.walls = walls
        self._driver = DirectDriver(
            self.body.command,
            speed=robot.speed,
            turn_speed=TURN_SPEED,
            world_model=self._world_model,
        )
        self._follower = Follower(robot.name, self._driver, TimedWork())
        self._odometry = node.create_publisher(Odometry, f"{robot.name}/odom", 10)
        subscriptions.subscribe(Empty, f"{robot.name}/{power_cut.TOPIC}", self._lose_power)
        self._now = now
        self._states = node.create_publisher(msg.RobotState, "robot_states", 10)
        subscriptions.subscribe(msg.Route, f"{robot.name}/route", self._on_route)

    def step(self, now: float, *, must_report: bool, fleet: Sequence[Body] = ()) -> None:
        header = Header(frame_id="map", stamp=Time(seconds=now).to_msg())
        if self.has_power:
            self.body.neighbours = fleet
            self.body.move(STEP)
            self._follower.step(now, self.body.pose)
            if must_report or self._follower.has_state_changed(self.body.pose):
                state = self._follower.next_state(self.body.pose, self._profile())
                self._states.publish(robot_state_to_message(state, header))
        odometry = Odometry(header=header)
        odometry.pose.pose = pose_to_message(self.body.pose)
        self._odometry.publish(odometry)

    def intent(self) -> Intent:
        return self._driver.intent(self.body.pose, self._follower)

    def hear(self, intent: Intent) -> None:
        self._world_model.receive_intent(intent, self._follower.now)

    def _lose_power(self, _: Empty) -> None:
        self.has_power = False

    def receive_heartbeat(self, heartbeat: Heartbeat) -> None:
        self._follower.receive_heartbeat(heartbeat, self._now())

    def _on_route(self, message: msg.Route) -> None:
        self._follower.receive_order(route_from_message(message), self._now())

    def _profile(self) -> RobotProfile:
        robot = self._robot
        return RobotProfile(
            speed=robot.speed,
            capabilities=frozenset(robot.capabilities),
            range=max(0.0, robot.range - self.body.distance),
            capacity=max(0.0, robot.capacity - self._follower.load_done),
            end=robot.end,
        )


class FleetNode(Node):
    def __init__(self) -> None:
        super().__init__("fleet")
        problem = read_problem(self.declare_parameter("problem_file", "").value)
        speedup = checks.number(self.declare_parameter("speedup", 1.0).value, "speedup", least=0.01)
        self._steps = 0
        self._inputs = Subscriptions(self)
        walls = Walls(problem.metric.map) if isinstance(problem.metric, MapMetric) else None
        self._robots = [
            SimulatedRobot(self, self._inputs, robot, self._now, walls) for robot in problem.robots
        ]
        self._inputs.subscribe(msg.Heartbeat, "heartbeat", self._take_heartbeat)
        self._clock_publisher = self.create_publisher(ClockMessage, "/clock", 1)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        # A step is always as long, so a busy machine slows the simulation and does not coarsen it.
        self.create_timer(STEP / speedup, self._step, clock=wall)
        self.create_timer(0.25, self._inputs.match_publishers, clock=wall)

    def _now(self) -> float:
        return self._steps * STEP

    def _take_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        for robot in self._robots:
            robot.receive_heartbeat(heartbeat_from_message(heartbeat))

    def _step(self) -> None:
        self._steps += 1
        self._clock_publisher.publish(ClockMessage(clock=Time(seconds=self._now()).to_msg()))
        self._inputs.deliver()
        bodies = [robot.body for robot in self._robots]
        for robot in self._robots:
            robot.step(self._now(), must_report=self._steps % STEPS_PER_REPORT == 0, fleet=bodies)
        if self._steps % STEPS_PER_INTENT == 0:
            # In one process they need no topic to hear each other.
            for intent in [robot.intent() for robot in self._robots if robot.has_power]:
                for robot in self._robots:
                    robot.hear(intent)


if __name__ == "__main__":
    sys.exit(run(FleetNode))
