"""What followers tell each other, and the map that they drive by."""

import math
from importlib import import_module

from geometry_msgs.msg import Point
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.following import Follower
from cmrta_ros.following.avoidance import Intent, Rank, WorldModel
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import InputError, Pose, checks
from cmrta_ros.nodes.allocating.incoming import map_of
from cmrta_ros.nodes.geometry import check_frame, pose_from_message, pose_to_message
from cmrta_ros.nodes.inbox import Inbox
from cmrta_ros.protocol import check_robot_name

# Seconds. A little under a tenth, so that a step that comes early is not passed over.
_PERIOD = 0.09
_LONGEST_WAY = 100.0
_MOST_CORNERS = 2_000
# Leaves room to outrank any level that is accepted.
_MOST_LEVEL = 2**62


class TrafficLink:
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
        self._publisher.publish(intent_message(intent, header))

    def listen(self, inbox: Inbox, world_model: WorldModel, *, use_map: bool = True) -> None:
        """Keep `world_model` told of the other robots, and of the allocator's map if asked."""
        # The first detour would otherwise wait for this while the base drives on.
        import_module("scipy.sparse.csgraph")

        def take_intent(message: msg.Intent) -> None:
            try:
                check_frame(message.header.frame_id, self._frame)
                world_model.receive_intent(intent_of(message), self._follower.now)
            except InputError as error:
                self._complain("traffic", error)

        def take_map(message: OccupancyGrid) -> None:
            try:
                check_frame(message.header.frame_id, self._frame)
                world_model.walls = Walls(map_of(message)) if len(message.data) else None
            except InputError as error:
                self._complain("planning_map", error)

        traffic = f"{self._namespace}traffic"
        inbox.subscribe(
            msg.Intent, traffic, take_intent, depth=100, is_stream=True, latest_wins=False
        )
        if use_map:
            inbox.subscribe(OccupancyGrid, f"{self._namespace}planning_map", take_map, depth=1)

    def _complain(self, topic: str, error: InputError) -> None:
        self._node.get_logger().warning(f"ignoring {topic}: {error}", throttle_duration_sec=5.0)


def intent_message(intent: Intent, header: Header) -> msg.Intent:
    return msg.Intent(
        header=header,
        robot=intent.robot,
        pose=pose_to_message(intent.pose),
        radius=intent.radius,
        speed=intent.speed,
        top_speed=intent.top_speed,
        way=[Point(x=x, y=y) for x, y in intent.way],
        stands_for=-1.0 if math.isinf(intent.stands_for) else intent.stands_for,
        rank_level=intent.rank.level,
        rank_owner=intent.rank.owner,
        rank_hops=intent.rank.hops,
    )


def intent_of(message: msg.Intent) -> Intent:
    robot = message.robot
    check_robot_name(robot)
    if len(message.way) > _MOST_CORNERS:
        raise InputError(f"{robot}: way has more than {_MOST_CORNERS:,} corners")
    level = checks.whole_number(
        message.rank_level, f"{robot}: rank_level", least=-_MOST_LEVEL, most=_MOST_LEVEL
    )
    intent = Intent(
        robot,
        pose_from_message(message.pose),
        checks.number(message.radius, f"{robot}: radius", least=0, most=100),
        checks.number(message.speed, f"{robot}: speed", least=0, most=1000),
        checks.number(message.top_speed, f"{robot}: top_speed", least=0, most=1000),
        tuple(Pose(corner.x, corner.y).position for corner in message.way),
        Rank(level, message.rank_owner, message.rank_hops),
        message.stands_for if message.stands_for >= 0 else math.inf,
    )
    if sum(map(math.dist, intent.way, intent.way[1:])) > _LONGEST_WAY:
        raise InputError(f"{robot}: way is longer than {_LONGEST_WAY:g} m")
    return intent
