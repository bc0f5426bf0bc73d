"""The topics of one robot."""

from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from std_msgs.msg import Header

import cmrta_ros.msg as msg
from cmrta_ros.common.alerts import Alerts
from cmrta_ros.following.pose_estimator import PoseEstimator
from cmrta_ros.mission import Mission, RobotView, commands
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.conversions.geometry import (
    pose_from_message,
    pose_to_message,
    seconds_from_message,
)
from cmrta_ros.nodes.common.conversions.route import route_to_message, stop_to_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.rejection import alert_if_rejected
from cmrta_ros.nodes.common.subscriptions import LATCHED, Subscriptions
from cmrta_ros.protocol import RouteOrder, Stop


class RobotTopics:
    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        mission: Mission,
        alerts: Alerts,
        member: RobotView,
        frame: str,
    ) -> None:
        self._node = node
        self._subscriptions = subscriptions
        self._mission = mission
        self._alerts = alerts
        self._member = member
        self._frame = frame
        self._estimator = PoseEstimator(member.name, frame)
        self._odom, self._amcl = f"{member.name}/odom", f"{member.name}/amcl_pose"
        self._is_listening = False
        self._waypoints = node.create_publisher(Path, f"{member.name}/waypoints", LATCHED)
        self._route = node.create_publisher(msg.Route, f"{member.name}/route", LATCHED)
        self._sent_poses: list[Pose] | None = None
        # Building messages is the slowest part of a new plan, and most stops stay as they are.
        self._pose_messages: dict[Pose, PoseStamped] = {}
        self._stop_messages: dict[int, tuple[Stop, msg.RouteStop]] = {}
        self._path_header = Header(frame_id=frame)

    def close(self) -> None:
        """Give up the topics of a robot that the mission has forgotten."""
        self._listen(is_needed=False)
        self._node.destroy_publisher(self._waypoints)
        self._node.destroy_publisher(self._route)

    def update(self, member: RobotView) -> None:
        """A follower says where its robot is, which makes the robot's own topics dead weight."""
        self._member = member
        self._listen(is_needed=self._member.is_listed and not self._member.follows_route)

    def _listen(self, *, is_needed: bool) -> None:
        if is_needed and not self._is_listening:
            self._subscriptions.subscribe(
                Odometry, self._odom, self._hear_odom, depth=20, is_stream=True
            )
            self._subscriptions.subscribe(PoseWithCovarianceStamped, self._amcl, self._hear_amcl)
        elif self._is_listening and not is_needed:
            for topic in (self._odom, self._amcl):
                self._subscriptions.unsubscribe(topic)
                self._alerts.clear(topic)
        self._is_listening = is_needed

    def send_waypoints(self, orders: RouteOrder, header: Header) -> None:
        poses = [] if orders.paused else [stop.pose for stop in orders.stops]
        if poses == self._sent_poses:
            return
        self._sent_poses, known = poses, self._pose_messages
        self._path_header.stamp = header.stamp
        self._pose_messages = {
            pose: known.get(pose)
            or PoseStamped(header=self._path_header, pose=pose_to_message(pose))
            for pose in poses
        }
        path = Path(header=header, poses=[self._pose_messages[pose] for pose in poses])
        self._waypoints.publish(path)

    def send_route(self, orders: RouteOrder, header: Header) -> None:
        known, self._stop_messages = self._stop_messages, {}
        for stop in orders.stops:
            before = known.get(stop.ticket)
            is_same = before and before[0] == stop
            self._stop_messages[stop.ticket] = (
                before if before and is_same else (stop, stop_to_message(stop))
            )
        route = route_to_message(orders, header, lambda stop: self._stop_messages[stop.ticket][1])
        self._route.publish(route)

    def locate(self) -> None:
        """Tell the mission the place that follows from what has been heard, if one does."""
        if not (self._is_listening and self._estimator.has_input):
            return
        self._estimator.start = self._member.start
        with alert_if_rejected(self._alerts, self._odom):
            try:
                place = self._estimator.pose()
            except InputError:
                if self._member.state:
                    return
                raise
            keeps_talking = self._estimator.has_odometry or self._member.state is not None
            self._mission.apply(commands.ReportPose(self._member.name, place, keeps_talking))

    def _hear_odom(self, message: Any) -> None:
        try:
            pose = pose_from_message(message.pose.pose)
        except InputError as error:
            text = f"{self._odom}: message ignored: {error}"
            self._alerts.set(self._odom, text)
            return
        self._estimator.update_odometry(
            seconds_from_message(message.header.stamp), message.header.frame_id, pose
        )
        self.locate()

    def _hear_amcl(self, message: Any) -> None:
        with alert_if_rejected(self._alerts, self._amcl):
            check_frame(message.header.frame_id, self._frame)
            pose = pose_from_message(message.pose.pose)
            self._estimator.update_localization(seconds_from_message(message.header.stamp), pose)
            self.locate()
