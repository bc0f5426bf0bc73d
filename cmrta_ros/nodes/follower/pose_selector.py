"""The choice between a follower's pose sources."""

from collections.abc import Callable

from rclpy.node import Node

from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common.pose_sources.estimate import PoseEstimate
from cmrta_ros.nodes.common.pose_sources.tf import TfPoseSource
from cmrta_ros.nodes.common.pose_sources.topics import TopicPoseSource
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.nodes.follower.settings import FollowerSettings


class PoseSelector:
    """Takes the pose from TF if that has the robot, and else from the topics, as `settings` allow.

    Attributes:
        pose: Where the robot was at the last `update`, or None.
        age: The seconds since `pose` was last confirmed.
        reason: Why there is no pose, or "".
    """

    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        settings: FollowerSettings,
        now: Callable[[], float],
    ) -> None:
        self.pose: Pose | None = None
        self.age = 0.0
        self.reason = ""
        self._tf: TfPoseSource | None = None
        self._topics: TopicPoseSource | None = None
        self._drives_by_tf = settings.driver == "nav2"
        self._tf_had_robot = False
        if settings.pose_source != "topics":
            try:
                self._tf = TfPoseSource(
                    node,
                    subscriptions,
                    frame=settings.frame_id,
                    base_frame=settings.base_frame,
                    topic=settings.tf_topic,
                    now=now,
                    timeout=settings.pose_timeout,
                )
            except ImportError as error:
                if settings.pose_source == "tf":
                    raise InputError("pose_source 'tf' needs the package tf2_ros_py") from error
        if settings.pose_source != "tf":
            self._topics = TopicPoseSource(
                node,
                subscriptions,
                frame=settings.frame_id,
                odom_topic=settings.odom_topic,
                pose_topic=settings.pose_topic,
                start=settings.start_pose(),
                needs_odometry=settings.driver == "direct",
                now=now,
                timeout=settings.pose_timeout,
            )

    def update(self) -> None:
        """Ask the sources. Call it at every step, by which they measure ages."""
        by_tf, tf_reason = _try_estimate(self._tf)
        # When TF stops, so has the localisation, and its last pose is as old.
        if self._topics and self._tf_had_robot and not by_tf:
            self._topics.mark_stale()
        self._tf_had_robot = by_tf is not None
        by_topics, topics_reason = _try_estimate(self._topics)
        # Nav2 reads the same tree, and cannot drive by the topics.
        if self._drives_by_tf and self._tf and self._tf.tracks_base:
            by_topics, topics_reason = None, ""
        if estimate := by_tf or by_topics:
            self.pose, self.age, self.reason = estimate.pose, estimate.age, ""
        else:
            self.pose, self.reason = None, ", and ".join(filter(None, [tf_reason, topics_reason]))


def _try_estimate(source: TfPoseSource | TopicPoseSource | None) -> tuple[PoseEstimate | None, str]:
    """Return the source's estimate, or why it has none."""
    try:
        return source.estimate() if source else None, ""
    except InputError as error:
        return None, str(error)
