"""A robot's pose from its localisation's topic, moved on by its odometry."""

from collections.abc import Callable

from rclpy.node import Node

from cmrta_ros.following.pose_estimator import PoseEstimator
from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.frames import is_same_frame
from cmrta_ros.nodes.common.pose_sources.estimate import AgeMonitor, PoseEstimate
from cmrta_ros.nodes.common.pose_sources.subscriber import PoseSubscriber
from cmrta_ros.nodes.common.subscriptions import Subscriptions


class TopicPoseSource:
    """Gives the pose in `frame`.

    Args:
        start: Where odometry begins, for a robot that is not localised.
        needs_odometry: Give no pose without it, as only odometry says where a moving robot is now.
        timeout: Seconds on the clock `now` after which odometry is too old.
    """

    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        *,
        frame: str,
        odom_topic: str,
        pose_topic: str,
        start: Pose | None,
        needs_odometry: bool,
        now: Callable[[], float],
        timeout: float,
    ) -> None:
        self._node = node
        self._frame = frame
        self._needs_odometry = needs_odometry
        self._odom_topic = node.resolve_topic_name(odom_topic)
        self._pose_topic = node.resolve_topic_name(pose_topic)
        self._age_monitor = AgeMonitor(self._odom_topic, now, timeout)
        self._is_stale = False
        self._estimator = PoseEstimator("", frame)
        self._estimator.start = start
        self._subscriber = PoseSubscriber(
            subscriptions,
            self._estimator,
            frame=frame,
            odom_topic=odom_topic,
            pose_topic=pose_topic,
            on_update=self._on_update,
            on_error=self._on_error,
        )
        self._subscriber.subscribe()

    def estimate(self) -> PoseEstimate:
        """Return where the robot is, or raise InputError saying why that is not known."""
        if self._needs_odometry and not self._estimator.has_odometry:
            raise InputError(f"nothing has come on {self._odom_topic}")
        try:
            pose = self._estimator.pose()
        except InputError:
            raise InputError(self._describe_missing()) from None
        # AMCL is silent while the robot stands, so only odometry can be too old.
        age = self._age_monitor.age() if self._estimator.has_odometry else 0.0
        if self._is_stale:
            raise InputError(f"{self._pose_topic} has nothing newer: is the localisation running?")
        return PoseEstimate(pose, age)

    def mark_stale(self) -> None:
        """Give no pose until a topic says anew where the robot is in `frame`."""
        self._is_stale = True

    def _describe_missing(self) -> str:
        if not self._estimator.has_odometry:
            return f"no pose has come on {self._pose_topic} or {self._odom_topic}"
        frame = self._subscriber.odometry_frame
        return (
            f"{self._odom_topic} is in the frame {frame!r}, not {self._frame!r}: "
            f"publish {self._pose_topic}, or set the parameter start to where odometry begins"
        )

    def _on_update(self, topic: str) -> None:
        is_odometry = topic == self._subscriber.odom_topic
        if is_odometry:
            self._age_monitor.reset()
        if not is_odometry or is_same_frame(self._subscriber.odometry_frame, self._frame):
            self._is_stale = False

    def _on_error(self, topic: str, error: InputError) -> None:
        text = f"ignoring {self._node.resolve_topic_name(topic)}: {error}"
        self._node.get_logger().warning(text, throttle_duration_sec=5.0)
