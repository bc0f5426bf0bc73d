"""Batteries for Gazebo's robots, which drain by the true poses."""

import math

from rcl_interfaces.srv import SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter

from cmrta_ros.model import Point, Robot
from cmrta_ros.sim.headless import Scenario
from cmrta_ros.sim.headless.battery import Battery, Chargers
from cmrta_ros.sim.ros.battery_topic import BatteryPublisher


class GazeboBattery:
    """The battery of a robot that charges. Once it is flat, the robot's follower is unavailable."""

    def __init__(self, node: Node, robot: Robot, scenario: Scenario) -> None:
        self._battery = Battery(robot, consumption=scenario.consumption)
        self._publisher = BatteryPublisher(node, robot.name, self._battery)
        self._stations = scenario.problem.stations
        self._chargers = Chargers(self._stations, scenario.problem.metric)
        self._follower = node.create_client(SetParameters, f"{robot.name}/follower/set_parameters")
        self._last: tuple[float, Point] | None = None
        self._is_stopped = False

    def update(self, time: float, position: Point, *, is_docked: bool) -> None:
        """Take in the robot's next true position. `is_docked` is what its follower says."""
        (since, origin), self._last = self._last or (time, position), (time, position)
        self._battery.drain(math.dist(origin, position))
        is_charging = is_docked and any(
            self._chargers.supplies(station.id, position) for station in self._stations
        )
        if is_charging:
            self._battery.charge(time - since)
        self._publisher.publish_if_due(time, is_charging=is_charging)
        if self._battery.is_flat and not self._is_stopped and self._follower.service_is_ready():
            # Its commands go straight to Gazebo, so only the follower can stop it.
            unavailable = Parameter("available", value=False).to_parameter_msg()
            self._follower.call_async(SetParameters.Request(parameters=[unavailable]))
            self._is_stopped = True
