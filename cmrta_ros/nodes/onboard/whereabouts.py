"""Where the robot is: from its own TF tree, or from its pose and odometry topics."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.time import Time

from cmrta_ros.mission.locator import Locator
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.allocating.incoming import seconds_of
from cmrta_ros.nodes.geometry import check_frame, pose_from_message, yaw_of
from cmrta_ros.nodes.inbox import Inbox
from cmrta_ros.nodes.onboard.settings import FollowerSettings


class Fix(NamedTuple):
    """A pose, and the seconds since it was last confirmed."""

    pose: Pose
    age: float


class Freshness:
    """Measures age from arrival, so that the sender's clock need not agree with ours."""

    def __init__(self, now: Callable[[], float], timeout: float) -> None:
        self._now = now
        self._timeout = timeout
        self._heard = math.inf

    def renew(self) -> None:
        self._heard = self._now()

    def age(self, what: str) -> float:
        """Return the age, or raise InputError when it is too great."""
        self._heard = min(self._heard, self._now())
        age = self._now() - self._heard
        if age > self._timeout:
            raise InputError(f"{what} has not been updated for over {self._timeout:g} s")
        return age


class TopicSource:
    def __init__(
        self, node: Node, inbox: Inbox, settings: FollowerSettings, now: Callable[[], float]
    ) -> None:
        self._frame = settings.frame_id
        self._odom_topic = node.resolve_topic_name(settings.odom_topic)
        self._pose_topic = node.resolve_topic_name(settings.pose_topic)
        self._locator = Locator("", self._frame)
        self._locator.start = settings.start_pose()
        self._freshness = Freshness(now, settings.pose_timeout)
        self._logger = node.get_logger()
        self._odometry_frame = ""
        # Only odometry says where a moving robot is now. AMCL is silent while the robot stands.
        self._needs_odometry = settings.driver == "direct"
        inbox.subscribe(Odometry, settings.odom_topic, self._take, is_stream=True)
        inbox.subscribe(PoseWithCovarianceStamped, settings.pose_topic, self._take)

    def fix(self) -> Fix:
        if self._needs_odometry and not self._locator.has_odometry:
            raise InputError(f"nothing has come on {self._odom_topic}")
        try:
            pose = self._locator.place()
        except InputError:
            raise InputError(self._what_is_missing()) from None
        has_odometry = self._locator.has_odometry
        return Fix(pose, self._freshness.age(self._odom_topic) if has_odometry else 0.0)

    def _what_is_missing(self) -> str:
        if not self._locator.has_odometry:
            return f"no pose has come on {self._pose_topic} or {self._odom_topic}"
        return (
            f"{self._odom_topic} is in the frame {self._odometry_frame!r}, not {self._frame!r}: "
            f"publish {self._pose_topic}, or set the parameter start to where odometry begins"
        )

    def _take(self, message: Odometry | PoseWithCovarianceStamped) -> None:
        stamp, frame = seconds_of(message.header.stamp), message.header.frame_id
        is_odometry = isinstance(message, Odometry)
        try:
            pose = pose_from_message(message.pose.pose)
            if is_odometry:
                self._locator.hear_odometry(stamp, frame, pose)
                self._odometry_frame = frame
                self._freshness.renew()
            else:
                check_frame(frame, self._frame)
                self._locator.hear_localisation(stamp, pose)
        except InputError as error:
            topic = self._odom_topic if is_odometry else self._pose_topic
            self._logger.warning(f"ignoring {topic}: {error}", throttle_duration_sec=5.0)


class TfSource:
    """Raises ImportError where tf2_ros is not installed."""

    def __init__(
        self, node: Node, inbox: Inbox, settings: FollowerSettings, now: Callable[[], float]
    ) -> None:
        import tf2_ros
        from tf2_msgs.msg import TFMessage

        self._buffer = tf2_ros.Buffer()
        self._lookup_error = tf2_ros.TransformException
        self._frames = (settings.frame_id.removeprefix("/"), settings.base_frame.removeprefix("/"))
        self._what = "the transform from {!r} to {!r} on ".format(*self._frames)
        self._what += node.resolve_topic_name(settings.tf_topic)
        self._freshness = Freshness(now, settings.pose_timeout)
        self._stamp = 0.0
        # tf2_ros.TransformListener would read /tf, where the frames of all robots have one name.
        for suffix, store in (("", self._store), ("_static", self._store_static)):
            inbox.subscribe(
                TFMessage,
                settings.tf_topic + suffix,
                store,
                depth=100,
                is_stream=not suffix,
                latest_wins=False,
            )

    def fix(self) -> Fix:
        try:
            found = self._buffer.lookup_transform_core(*self._frames, Time())
        except self._lookup_error:
            raise InputError(f"{self._what} is missing") from None
        stamp = seconds_of(found.header.stamp)
        if stamp != self._stamp or not stamp:
            self._stamp = stamp
            self._freshness.renew()
        try:
            age = self._freshness.age(self._what)
        except InputError:
            # After a simulation restarts, the buffer takes everything new for outdated.
            self._buffer.clear()
            raise
        shift = found.transform.translation
        return Fix(Pose(shift.x, shift.y, yaw_of(found.transform.rotation)), age)

    def _store(self, message: Any) -> None:
        for transform in message.transforms:
            self._buffer.set_transform(transform, "cmrta_ros")

    def _store_static(self, message: Any) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "cmrta_ros")


class Whereabouts:
    def __init__(
        self, node: Node, inbox: Inbox, settings: FollowerSettings, now: Callable[[], float]
    ) -> None:
        self._sources: list[TfSource | TopicSource] = []
        if settings.pose_source != "topics":
            try:
                self._sources.append(TfSource(node, inbox, settings, now))
            except ImportError as error:
                if settings.pose_source == "tf":
                    raise InputError("pose_source 'tf' needs the package tf2_ros_py") from error
        if settings.pose_source != "tf":
            self._sources.append(TopicSource(node, inbox, settings, now))

    def fix(self) -> Fix | str:
        """Return where the robot is, or why that is not known."""
        reasons = []
        for source in self._sources:
            try:
                return source.fix()
            except InputError as error:
                reasons.append(str(error))
        return ", and ".join(reasons)
