"""The topic on which a simulated robot tells its state of charge."""

import math

from rclpy.node import Node
from rclpy.time import Time
from sensor_msgs.msg import BatteryState

from cmrta_ros.sim.headless.battery import Battery

TOPIC = "battery_state"
# Simulated seconds between two messages.
_PERIOD = 0.2
_UNMEASURED = dict.fromkeys(
    ("voltage", "temperature", "current", "charge", "capacity", "design_capacity"), math.nan
)


class BatteryPublisher:
    """Publishes the `battery` of a robot that charges."""

    def __init__(self, node: Node, robot: str, battery: Battery) -> None:
        self._battery = battery
        self._publisher = node.create_publisher(BatteryState, f"{robot}/{TOPIC}", 10)
        self._published_at = -math.inf

    def publish_if_due(self, now: float, *, is_charging: bool) -> None:
        if now - self._published_at < _PERIOD:
            return
        self._published_at = now
        message = BatteryState(
            percentage=self._battery.state_of_charge, present=True, **_UNMEASURED
        )
        message.header.stamp = Time(seconds=now).to_msg()
        message.power_supply_status = (
            BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if is_charging
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
        )
        self._publisher.publish(message)
