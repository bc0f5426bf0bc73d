"""Where the robot is: from its own TF tree, or from its pose and odometry topics."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.time import Time

from cmrta_ros.following.pose_estimator import PoseEstimator
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.conversions.geometry import (
    pose_from_message,
    seconds_from_message,
    yaw_from_quaternion,
)
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.nodes.follower.settings import FollowerSettings

# Seconds. Transforms may come a little out of order, but not by this much.
_CLOCK_SET_BACK = 1.0


class Fix(NamedTuple):
    """A pose, and the seconds since it was last confirmed."""

    pose: Pose
    age: float


class Freshness:
    """Measures age from arrival, so that the sender's clock need not agree with ours.

    Ask for the age at every step. No step counts for more than half the timeout, so a clock that
    is set does not outdate anything.
    """

    def __init__(self, now: Callable[[], float], timeout: float) -> None:
        self._now = now
        self._timeout = timeout
        self._asked = math.inf
        self._age = 0.0

    def renew(self) -> None:
        self._asked, self._age = self._now(), 0.0

    def age(self, what: str) -> float:
        """Return the age, or raise InputError when it is too great."""
        now = self._now()
        age = self._age + min(max(0.0, now - self._asked), self._timeout / 2)
        self._asked, self._age = now, age
        if age > self._timeout:
            raise InputError(f"{what} has not been updated for over {self._timeout:g} s")
        return age


class TopicSource:
    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        settings: FollowerSettings,
        now: Callable[[], float],
    ) -> None:
        self._frame = settings.frame_id
        self._odom_topic = node.resolve_topic_name(settings.odom_topic)
        self._pose_topic = node.resolve_topic_name(settings.pose_topic)
        self._estimator = PoseEstimator("", self._frame)
        self._estimator.start = settings.start_pose()
        self._freshness = Freshness(now, settings.pose_timeout)
        self._logger = node.get_logger()
        self._odometry_frame = ""
        self._is_outdated = False
        # Only odometry says where a moving robot is now. AMCL is silent while the robot stands.
        self._needs_odometry = settings.driver == "direct"
        subscriptions.subscribe(Odometry, settings.odom_topic, self._take, is_stream=True)
        subscriptions.subscribe(PoseWithCovarianceStamped, settings.pose_topic, self._take)

    def fix(self) -> Fix:
        if self._needs_odometry and not self._estimator.has_odometry:
            raise InputError(f"nothing has come on {self._odom_topic}")
        try:
            pose = self._estimator.pose()
        except InputError:
            raise InputError(self._what_is_missing()) from None
        age = self._freshness.age(self._odom_topic) if self._estimator.has_odometry else 0.0
        if self._is_outdated:
            raise InputError(f"{self._pose_topic} has nothing newer: is the localisation running?")
        return Fix(pose, age)

    def outdate(self) -> None:
        """Give no fix until a topic says anew where the robot is in the frame of the plans."""
        self._is_outdated = True

    def _what_is_missing(self) -> str:
        if not self._estimator.has_odometry:
            return f"no pose has come on {self._pose_topic} or {self._odom_topic}"
        return (
            f"{self._odom_topic} is in the frame {self._odometry_frame!r}, not {self._frame!r}: "
            f"publish {self._pose_topic}, or set the parameter start to where odometry begins"
        )

    def _take(self, message: Odometry | PoseWithCovarianceStamped) -> None:
        stamp, frame = seconds_from_message(message.header.stamp), message.header.frame_id
        is_odometry = isinstance(message, Odometry)
        try:
            pose = pose_from_message(message.pose.pose)
            if is_odometry:
                self._estimator.update_odometry(stamp, frame, pose)
                self._odometry_frame = frame
                self._freshness.renew()
                if frame.removeprefix("/") == self._frame.removeprefix("/"):
                    self._is_outdated = False
            else:
                check_frame(frame, self._frame)
                self._estimator.update_localization(stamp, pose)
                self._is_outdated = False
        except InputError as error:
            topic = self._odom_topic if is_odometry else self._pose_topic
            self._logger.warning(f"ignoring {topic}: {error}", throttle_duration_sec=5.0)


class TfSource:
    """Raises ImportError where tf2_ros is not installed."""

    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        settings: FollowerSettings,
        now: Callable[[], float],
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
        self._pose: Pose | None = None
        self._static: dict[str, Any] = {}
        self._stamps: dict[str, float] = {}
        self._parents: dict[str, str] = {}
        # tf2_ros.TransformListener would read /tf, where the frames of all robots have one name.
        for suffix, store in (("", self._store), ("_static", self._store_static)):
            subscriptions.subscribe(
                TFMessage,
                settings.tf_topic + suffix,
                store,
                depth=100,
                is_stream=not suffix,
                latest_wins=False,
            )

    @property
    def tracks_base(self) -> bool:
        """Whether the robot moves in this tree, even if that does not reach the plans' frame."""
        return any(frame in self._stamps for frame in self._links_above(self._frames[1]))

    def fix(self) -> Fix:
        # A lookup fails for a moment after the clock is set, so the last pose holds for a while.
        with suppress(self._lookup_error, InputError):
            found = self._buffer.lookup_transform_core(*self._frames, Time())
            stamp, shift = seconds_from_message(found.header.stamp), found.transform.translation
            self._pose = Pose(shift.x, shift.y, yaw_from_quaternion(found.transform.rotation))
            if stamp != self._stamp or not stamp:
                self._stamp = stamp
                self._freshness.renew()
        if self._pose is None:
            raise InputError(f"{self._what} is missing")
        return Fix(self._pose, self._freshness.age(self._what))

    def _links_above(self, frame: str) -> list[str]:
        """Return the child frame of each link from `frame` up to the root of its tree."""
        links: list[str] = []
        while frame in self._parents and frame not in links:
            links.append(frame)
            frame = self._parents[frame]
        return links

    def _note_link(self, transform: Any) -> str:
        child: str = transform.child_frame_id.removeprefix("/")
        self._parents[child] = transform.header.frame_id.removeprefix("/")
        return child

    def _store(self, message: Any) -> None:
        for transform in message.transforms:
            child, stamp = self._note_link(transform), seconds_from_message(transform.header.stamp)
            went_back = stamp < self._stamps.get(child, stamp) - _CLOCK_SET_BACK
            if went_back and any(child in self._links_above(frame) for frame in self._frames):
                self._start_over()
            self._stamps[child] = stamp
            self._buffer.set_transform(transform, "cmrta_ros")

    def _store_static(self, message: Any) -> None:
        for transform in message.transforms:
            self._static[self._note_link(transform)] = transform
            self._buffer.set_transform_static(transform, "cmrta_ros")

    def _start_over(self) -> None:
        """Empty the buffer, which takes all that comes after a clock is set back for outdated."""
        self._buffer.clear()
        self._stamps.clear()
        # Newer distributions clear these too, and they are sent only once.
        for transform in self._static.values():
            self._buffer.set_transform_static(transform, "cmrta_ros")


class PoseSource:
    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        settings: FollowerSettings,
        now: Callable[[], float],
    ) -> None:
        self._tf: TfSource | None = None
        self._topics: TopicSource | None = None
        self._drives_by_tf = settings.driver == "nav2"
        self._tf_had_robot = False
        if settings.pose_source != "topics":
            try:
                self._tf = TfSource(node, subscriptions, settings, now)
            except ImportError as error:
                if settings.pose_source == "tf":
                    raise InputError("pose_source 'tf' needs the package tf2_ros_py") from error
        if settings.pose_source != "tf":
            self._topics = TopicSource(node, subscriptions, settings, now)

    def fix(self) -> Fix | str:
        """Return where the robot is, or why that is not known."""
        by_tf = _ask(self._tf)
        # When TF stops, so has the localisation, and its last pose is as old.
        if self._topics and self._tf_had_robot and isinstance(by_tf, str):
            self._topics.outdate()
        self._tf_had_robot = isinstance(by_tf, Fix)
        by_topics = _ask(self._topics)
        # Nav2 reads the same tree, and cannot drive by the topics.
        if isinstance(by_tf, Fix) or (self._drives_by_tf and self._tf and self._tf.tracks_base):
            return by_tf
        if isinstance(by_topics, Fix):
            return by_topics
        return ", and ".join(filter(None, [by_tf, by_topics]))


def _ask(source: TfSource | TopicSource | None) -> Fix | str:
    try:
        return source.fix() if source else ""
    except InputError as error:
        return str(error)
