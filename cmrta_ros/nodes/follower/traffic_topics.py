"""What followers tell each other, and the map that they drive by."""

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
    """Joins one robot to the topic `traffic` in the allocator's `namespace`."""

    def __init__(self, node: Node, follower: Follower, *, namespace: str, frame: str) -> None:
        self._node = node
        self._follower = follower
        self._namespace = namespace
        self._frame = frame
        self._told_at = -math.inf
        self._publisher = node.create_publisher(msg.Intent, f"{namespace}traffic", 1)

    @property
    def is_due(self) -> bool:
        is_time = self._follower.now - self._told_at >= _PERIOD
        return is_time and bool(self._publisher.get_subscription_count())

    def tell(self, intent: Intent) -> None:
        self._told_at = self._follower.now
        header = Header(frame_id=self._frame, stamp=self._node.get_clock().now().to_msg())
        self._publisher.publish(intent_to_message(intent, header))

    def listen(
        self, subscriptions: Subscriptions, world_model: WorldModel, *, use_map: bool = True
    ) -> None:
        """Keep `world_model` told of the other robots, and of the allocator's map if asked."""
        # The first holding point would otherwise wait for this while Nav2 drives on.
        import_module("scipy.spatial")

        def take_intent(message: msg.Intent) -> None:
            try:
                check_frame(message.header.frame_id, self._frame)
                world_model.receive_intent(intent_from_message(message), self._follower.now)
            except InputError as error:
                self._complain("traffic", error)

        def take_map(message: OccupancyGrid) -> None:
            try:
                check_frame(message.header.frame_id, self._frame)
                world_model.walls = Walls(map_from_message(message)) if len(message.data) else None
            except InputError as error:
                self._complain("planning_map", error)

        traffic = f"{self._namespace}traffic"
        subscriptions.subscribe(
            msg.Intent, traffic, take_intent, depth=100, is_stream=True, latest_wins=False
        )
        if use_map:
            subscriptions.subscribe(
                OccupancyGrid, f"{self._namespace}planning_map", take_map, depth=1
            )

    def _complain(self, topic: str, error: InputError) -> None:
        self._node.get_logger().warning(f"ignoring {topic}: {error}", throttle_duration_sec=5.0)
