"""Stands in for ros_gz_bridge where that is not installed, for the topics of our own robots."""

import sys
import time
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml
from rclpy.node import Node

from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.running import run
from cmrta_ros.sim.gazebo.bindings import find_bindings
from cmrta_ros.sim.gazebo.conversions import CONVERSIONS
from cmrta_ros.sim.gazebo.topics import TO_ROS

# Gazebo sends the time at each step, and every node on simulated time pays for each message.
_CLOCKS_A_SECOND = 50
_SECONDS_FOR_CALLBACKS_TO_END = 0.2


class Relay(Node):
    """Copies the topics in its `config_file`, which has ros_gz_bridge's format."""

    def __init__(self) -> None:
        super().__init__("relay")
        bindings = find_bindings()
        if bindings is None:
            raise InputError("Gazebo's Python bindings cannot be imported")
        self._transport = import_module(bindings.transport)
        self._messages = bindings.messages
        self._gazebo = self._transport.Node()
        config = Path(self.declare_parameter("config_file", "").value)
        for entry in yaml.safe_load(config.read_text()):
            self._bridge_topic(entry)

    def destroy_node(self) -> None:
        # Gazebo's threads crash the process if they call into a node that has gone.
        for topic in self._gazebo.subscribed_topics():
            self._gazebo.unsubscribe(topic)
        time.sleep(_SECONDS_FOR_CALLBACKS_TO_END)
        super().destroy_node()

    def _bridge_topic(self, entry: dict[str, str]) -> None:
        name = entry["gz_type_name"].removeprefix("gz.msgs.")
        module, convert = CONVERSIONS[name]
        gazebo_kind = getattr(import_module(f"{self._messages}.{module}"), name)
        package, _, ros_name = entry["ros_type_name"].split("/")
        ros_kind = getattr(import_module(f"{package}.msg"), ros_name)
        gazebo_topic, ros_topic = entry["gz_topic_name"], entry["ros_topic_name"]
        is_to_ros = entry["direction"] == TO_ROS
        if is_to_ros:
            kind, publisher = ros_kind, self.create_publisher(ros_kind, ros_topic, 10)
        else:
            kind, publisher = gazebo_kind, self._gazebo.advertise(gazebo_topic, gazebo_kind)

        def pass_on(message: Any) -> None:
            converted = kind()
            convert(message, converted)
            publisher.publish(converted)

        if is_to_ros:
            options = self._transport.SubscribeOptions()
            if name == "Clock":
                options.msgs_per_sec = _CLOCKS_A_SECOND
            self._gazebo.subscribe(gazebo_kind, gazebo_topic, pass_on, options)
        else:
            self.create_subscription(ros_kind, ros_topic, pass_on, 1)


if __name__ == "__main__":
    sys.exit(run(Relay))
