"""The outputs for one robot: `<robot>/waypoints`, `<robot>/route` and `<robot>/grant`."""

from dataclasses import replace

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.conversions.grant import grant_to_message
from cmrta_ros.nodes.common.conversions.route import route_to_message
from cmrta_ros.nodes.common.conversions.stop import stop_to_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.protocol import Grant, RouteOrder, Stop


class RoutePublisher:
    """Publishes a robot's orders and grants.

    Building messages is the slowest part of a new plan, and most stops stay as they are. So the
    messages of the last order's stops are used again.
    """

    def __init__(self, node: Node, robot: str, frame: str) -> None:
        self._node = node
        self._waypoints = node.create_publisher(Path, f"{robot}/waypoints", LATCHED)
        self._route = node.create_publisher(msg.Route, f"{robot}/route", LATCHED)
        # Only the newest counts, so a lost one never holds up the next.
        self._grant = node.create_publisher(msg.Grant, f"{robot}/grant", LATCHED)
        self._sent_order: RouteOrder | None = None
        self._sent_poses: list[Pose] | None = None
        self._pose_messages: dict[Pose, PoseStamped] = {}
        self._stop_messages: dict[int, tuple[Stop, msg.RouteStop]] = {}
        # All poses share it, so that those that are used again get the new stamp too.
        self._pose_header = Header(frame_id=frame)

    @property
    def sent_revision(self) -> int:
        """That of the last route that was published, or 0."""
        return self._sent_order.revision if self._sent_order else 0

    def close(self) -> None:
        self._node.destroy_publisher(self._waypoints)
        self._node.destroy_publisher(self._route)
        self._node.destroy_publisher(self._grant)

    def has_news(self, order: RouteOrder) -> bool:
        """Return False if a new plan has changed nothing but where the first leg begins."""
        sent = self._sent_order
        return not sent or sent.plan == order.plan or _substance(sent) != _substance(order)

    def publish_grant(self, grant: Grant, header: Header) -> None:
        self._grant.publish(grant_to_message(grant, header))

    def publish_waypoints(self, order: RouteOrder, header: Header) -> None:
        """Publish the poses of the stops, or none while paused, unless that was the last sent."""
        poses = [] if order.paused else [stop.pose for stop in order.stops]
        if poses == self._sent_poses:
            return
        self._sent_poses, cached = poses, self._pose_messages
        self._pose_header.stamp = header.stamp
        self._pose_messages = {
            pose: cached.get(pose)
            or PoseStamped(header=self._pose_header, pose=pose_to_message(pose))
            for pose in poses
        }
        path = Path(header=header, poses=[self._pose_messages[pose] for pose in poses])
        self._waypoints.publish(path)

    def publish_route(self, order: RouteOrder, header: Header) -> None:
        cached, self._stop_messages, self._sent_order = self._stop_messages, {}, order

        def convert(stop: Stop) -> msg.RouteStop:
            entry = cached.get(stop.ticket)
            if not entry or (entry[0] is not stop and entry[0] != stop):
                entry = (stop, stop_to_message(stop))
            self._stop_messages[stop.ticket] = entry
            return entry[1]

        self._route.publish(route_to_message(order, header, convert))


def _substance(order: RouteOrder) -> RouteOrder:
    first = [replace(stop, leg=stop.leg[1:]) for stop in order.stops[:1]]
    return replace(order, revision=0, plan=0, stops=(*first, *order.stops[1:]))
