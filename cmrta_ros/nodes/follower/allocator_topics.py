"""The topics between a follower and the allocator."""

from collections.abc import Callable

from rclpy.duration import Duration
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.following import Follower
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_to_message
from cmrta_ros.nodes.common.conversions.route import heartbeat_from_message, route_from_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.protocol import RobotState

_FLUSH_TIMEOUT = Duration(seconds=1.0)


class AllocatorTopics:
    """Passes routes and heartbeats to `follower`, and publishes its states.

    Args:
        namespace: The allocator's, with a slash at its end.
        now: Returns the time in seconds that the follower is stepped by.
    """

    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        follower: Follower,
        *,
        namespace: str,
        frame: str,
        now: Callable[[], float],
    ) -> None:
        self.heartbeat_topic: str = node.resolve_topic_name(f"{namespace}heartbeat")
        self._node = node
        self._follower = follower
        self._frame = frame
        self._now = now
        self._publisher = node.create_publisher(msg.RobotState, f"{namespace}robot_states", 10)
        subscriptions.subscribe(msg.Route, f"{namespace}{follower.robot}/route", self._on_route)
        subscriptions.subscribe(msg.Heartbeat, f"{namespace}heartbeat", self._on_heartbeat)

    def publish(self, state: RobotState) -> None:
        header = Header(frame_id=self._frame, stamp=self._node.get_clock().now().to_msg())
        self._publisher.publish(robot_state_to_message(state, header))

    def flush(self) -> None:
        """Wait a moment for the last state to arrive, as before the process ends."""
        self._publisher.wait_for_all_acked(_FLUSH_TIMEOUT)

    def _on_heartbeat(self, message: msg.Heartbeat) -> None:
        self._follower.receive_heartbeat(heartbeat_from_message(message), self._now())

    def _on_route(self, message: msg.Route) -> None:
        try:
            check_frame(message.header.frame_id, self._frame)
            order = route_from_message(message)
        except InputError as error:
            self._node.get_logger().warning(
                f"{self._follower.robot}: ignoring a route: {error}", throttle_duration_sec=5.0
            )
        else:
            self._follower.receive_order(order, self._now())
