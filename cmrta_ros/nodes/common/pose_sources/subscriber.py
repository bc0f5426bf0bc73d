"""The odometry and pose topics of one robot, for the allocator and the follower alike."""

from collections.abc import Callable

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from cmrta_ros.following.pose_estimator import PoseEstimator
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.geometry import pose_from_message, seconds_from_message
from cmrta_ros.nodes.common.frames import check_frame
from cmrta_ros.nodes.common.subscriptions import Subscriptions

_ODOMETRY_DEPTH = 20


class PoseSubscriber:
    """Feeds `estimator` between `subscribe` and `unsubscribe`.

    Args:
        frame: The frame that `pose_topic` must be in. Odometry may be in any.
        on_update: Gets the topic of each message that the estimator has taken.
        on_error: Gets the topic of each message that is rejected, and why.

    Attributes:
        odometry_frame: That of the latest odometry.
    """

    def __init__(
        self,
        subscriptions: Subscriptions,
        estimator: PoseEstimator,
        *,
        frame: str,
        odom_topic: str,
        pose_topic: str,
        on_update: Callable[[str], object],
        on_error: Callable[[str, InputError], object],
    ) -> None:
        self.odom_topic = odom_topic
        self.pose_topic = pose_topic
        self.odometry_frame = ""
        self.is_subscribed = False
        self._subscriptions = subscriptions
        self._estimator = estimator
        self._frame = frame
        self._on_update = on_update
        self._on_error = on_error

    def subscribe(self) -> None:
        subscribe = self._subscriptions.subscribe
        subscribe(Odometry, self.odom_topic, self._on_odom, depth=_ODOMETRY_DEPTH, is_stream=True)
        subscribe(PoseWithCovarianceStamped, self.pose_topic, self._on_pose)
        self.is_subscribed = True

    def unsubscribe(self) -> None:
        self._subscriptions.unsubscribe(self.odom_topic)
        self._subscriptions.unsubscribe(self.pose_topic)
        self.is_subscribed = False

    def _on_odom(self, message: Odometry) -> None:
        stamp, frame = seconds_from_message(message.header.stamp), message.header.frame_id
        try:
            self._estimator.update_odometry(stamp, frame, pose_from_message(message.pose.pose))
        except InputError as error:
            self._on_error(self.odom_topic, error)
        else:
            self.odometry_frame = frame
            self._on_update(self.odom_topic)

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        stamp = seconds_from_message(message.header.stamp)
        try:
            check_frame(message.header.frame_id, self._frame)
            self._estimator.update_localization(stamp, pose_from_message(message.pose.pose))
        except InputError as error:
            self._on_error(self.pose_topic, error)
        else:
            self._on_update(self.pose_topic)
