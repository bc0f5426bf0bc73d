"""Velocities for the base, in the type of message that it takes."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.node import Node

from cmrta_ros.following.velocity import Velocity
from cmrta_ros.nodes.follower.settings import FollowerSettings

_MESSAGE_TYPES = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}


class VelocityPublisher:
    """Sends TwistStamped if `stamped_cmd_vel` is set or nobody takes Twist, and else Twist.

    Attributes:
        fault: Why no base can hear it, or nothing.
    """

    def __init__(self, node: Node, settings: FollowerSettings) -> None:
        self.fault = ""
        self._node = node
        self._settings = settings
        self._topic: str = node.resolve_topic_name(settings.cmd_vel_topic)
        self._message_type: Any = TwistStamped if settings.stamped_cmd_vel else Twist
        self._publisher = node.create_publisher(self._message_type, settings.cmd_vel_topic, 1)
        self._is_mixed = False
        self.match_subscribers()

    def publish(self, velocity: Velocity) -> None:
        message = Twist(linear=Vector3(x=velocity.linear), angular=Vector3(z=velocity.angular))
        if self._message_type is TwistStamped:
            message = TwistStamped(twist=message)
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = self._settings.base_frame
        self._publisher.publish(message)

    def match_subscribers(self) -> None:
        """Switch to the type that subscribers take, and set `fault`. Call it often."""
        types = {
            info.topic_type for info in self._node.get_subscriptions_info_by_topic(self._topic)
        }
        subscribed = {_MESSAGE_TYPES[name] for name in types & _MESSAGE_TYPES.keys()}
        if subscribed and not self._settings.stamped_cmd_vel:
            self._switch_to(Twist if Twist in subscribed else TwistStamped)
            if len(subscribed) > 1 and not self._is_mixed:
                self._node.get_logger().warning(
                    f"{self._topic} has subscribers of both Twist and TwistStamped, and gets "
                    "Twist: set stamped_cmd_vel if the base takes TwistStamped"
                )
            self._is_mixed = len(subscribed) > 1
        self.fault = "" if self._message_type in subscribed else self._describe_mismatch(types)

    def _switch_to(self, message_type: Any) -> None:
        if message_type is not self._message_type:
            # A node cannot have one topic in two types.
            self._node.destroy_publisher(self._publisher)
            self._message_type = message_type
            self._publisher = self._node.create_publisher(
                message_type, self._settings.cmd_vel_topic, 1
            )

    def _describe_mismatch(self, types: set[str]) -> str:
        if not types:
            return f"nothing subscribes to {self._topic}: is the base running, on cmd_vel_topic?"
        advice = (
            "set stamped_cmd_vel to false"
            if types & _MESSAGE_TYPES.keys()
            else "check cmd_vel_topic"
        )
        taken = " or ".join(sorted(types))
        return f"{self._topic} is read as {taken}, not {self._message_type.__name__}: {advice}"
