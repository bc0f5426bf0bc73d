"""What followers tell each other on `traffic`, and the `planning_map` that they drive by."""

import math
from importlib import import_module

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.following import Follower
from cmrta_ros.following.avoidance import Intent, WorldModel
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.intent import intent_from_message, intent_to_message
from cmrta_ros.nodes.common.conversions.maps import map_from_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.subscriptions import Subscriptions

# Seconds. A little under a tenth, so that a step that comes early is not passed over.
_PERIOD = 0.09


class TrafficTopics:
    """Passes the other robots' intents to `world_model`, and publishes this robot's.

    Args:
        follower: Its time is the world model's.
        namespace: The allocator's, with a slash at its end.
        use_map: Also pass on the allocator's map.
    """

    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        follower: Follower,
        world_model: WorldModel,
        *,
        namespace: str,
        frame: str,
        use_map: bool,
    ) -> None:
        self._node = node
        self._follower = follower
        self._world_model = world_model
        self._frame = frame
        self._published_at = -math.inf
        # The first holding point would otherwise wait for this while Nav2 drives on.
        import_module("scipy.spatial")
        topic = f"{namespace}traffic"
        self._publisher = node.create_publisher(msg.Intent, topic, 1)
        subscribe = subscriptions.subscribe
        subscribe(msg.Intent, topic, self._on_intent, depth=100, is_stream=True, latest_wins=False)
        if use_map:
            subscribe(OccupancyGrid, f"{namespace}planning_map", self._on_map, depth=1)

    @property
    def is_due(self) -> bool:
        """Whether it is time for the next intent, and somebody subscribes."""
        is_time = self._follower.now - self._published_at >= _PERIOD
        return is_time and bool(self._publisher.get_subscription_count())

    def publish(self, intent: Intent) -> None:
        self._published_at = self._follower.now
        header = Header(frame_id=self._frame, stamp=self._node.get_clock().now().to_msg())
        self._publisher.publish(intent_to_message(intent, header))

    def _on_intent(self, message: msg.Intent) -> None:
        try:
            check_frame(message.header.frame_id, self._frame)
            self._world_model.receive_intent(intent_from_message(message), self._follower.now)
        except InputError as error:
            self._warn("traffic", error)

    def _on_map(self, message: OccupancyGrid) -> None:
        try:
            check_frame(message.header.frame_id, self._frame)
            # An empty grid says that the allocator has dropped its map.
            walls = Walls(map_from_message(message)) if len(message.data) else None
        except InputError as error:
            self._warn("planning_map", error)
        else:
            self._world_model.walls = walls

    def _warn(self, topic: str, error: InputError) -> None:
        self._node.get_logger().warning(f"ignoring {topic}: {error}", throttle_duration_sec=5.0)
