"""The topics between a follower and the allocator."""

from collections.abc import Callable

from rclpy.duration import Duration
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.following import Follower
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.grant import grant_from_message, progress_to_message
from cmrta_ros.nodes.common.conversions.robot_state import robot_state_to_message
from cmrta_ros.nodes.common.conversions.route import heartbeat_from_message, route_from_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.protocol import GrantProgress, RobotState

_FLUSH_TIMEOUT = Duration(seconds=1.0)


class AllocatorTopics:
    """Passes routes, grants and heartbeats to `follower`, and publishes its states and progress.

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
        self._progress = node.create_publisher(msg.GrantProgress, f"{namespace}grant_progress", 10)
        subscriptions.subscribe(msg.Route, f"{namespace}{follower.robot}/route", self._on_route)
        subscriptions.subscribe(msg.Heartbeat, f"{namespace}heartbeat", self._on_heartbeat)
        subscriptions.subscribe(msg.Grant, f"{namespace}{follower.robot}/grant", self._on_grant)

    def publish(self, state: RobotState) -> None:
        self._publisher.publish(robot_state_to_message(state, self._header()))

    def publish_progress(self, progress: GrantProgress) -> None:
        self._progress.publish(progress_to_message(progress, self._header()))

    def flush(self) -> None:
        """Wait a moment for the last state to arrive, as before the process ends."""
        self._publisher.wait_for_all_acked(_FLUSH_TIMEOUT)

    def _header(self) -> Header:
        return Header(frame_id=self._frame, stamp=self._node.get_clock().now().to_msg())

    def _on_heartbeat(self, message: msg.Heartbeat) -> None:
        self._follower.receive_heartbeat(heartbeat_from_message(message), self._now())

    def _on_route(self, message: msg.Route) -> None:
        try:
            check_frame(message.header.frame_id, self._frame)
            order = route_from_message(message)
        except InputError as error:
            self._warn("a route", error)
        else:
            self._follower.receive_order(order, self._now())

    def _on_grant(self, message: msg.Grant) -> None:
        try:
            check_frame(message.header.frame_id, self._frame)
            grant = grant_from_message(message)
        except InputError as error:
            self._warn("a grant", error)
        else:
            self._follower.receive_grant(grant, self._now())

    def _warn(self, what: str, error: InputError) -> None:
        text = f"{self._follower.robot}: ignoring {what}: {error}"
        self._node.get_logger().warning(text, throttle_duration_sec=5.0)
