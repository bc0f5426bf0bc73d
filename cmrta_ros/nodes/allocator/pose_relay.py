"""The pose of a robot that has no follower, from `<robot>/odom` and `<robot>/amcl_pose`."""

from cmrta_ros.following.pose_estimator import PoseEstimator
from cmrta_ros.mission import Mission, RobotView, commands
from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.common.pose_sources.subscriber import PoseSubscriber
from cmrta_ros.nodes.common.rejection import alert_if_rejected, report_rejection


class PoseRelay:
    """Reports the pose to the mission while the robot is listed, and no follower speaks for it."""

    def __init__(self, context: NodeContext, mission: Mission, robot: str) -> None:
        self._alerts = context.alerts
        self._mission = mission
        self._robot = robot
        self._sends_states = False
        self._estimator = PoseEstimator(robot, context.frame)
        self._subscriber = PoseSubscriber(
            context.subscriptions,
            self._estimator,
            frame=context.frame,
            odom_topic=f"{robot}/odom",
            pose_topic=f"{robot}/amcl_pose",
            on_update=self._on_update,
            on_error=lambda topic, error: report_rejection(self._alerts, topic, error),
        )

    def update(self, robot: RobotView) -> None:
        """Subscribe or unsubscribe as needed, and count odometry from the configured start."""
        self._sends_states = robot.state is not None
        is_needed = robot.is_listed and not robot.follows_route
        if is_needed != self._subscriber.is_subscribed:
            (self._subscriber.subscribe if is_needed else self.close)()
        if robot.start != self._estimator.start:
            self._estimator.start = robot.start
            if is_needed and self._estimator.has_input:
                self._report_pose()

    def close(self) -> None:
        self._subscriber.unsubscribe()
        self._alerts.clear(self._subscriber.odom_topic)
        self._alerts.clear(self._subscriber.pose_topic)

    def _on_update(self, topic: str) -> None:
        if topic == self._subscriber.pose_topic:
            self._alerts.clear(topic)
        self._report_pose()

    def _report_pose(self) -> None:
        with alert_if_rejected(self._alerts, self._subscriber.odom_topic):
            try:
                pose = self._estimator.pose()
            except InputError:
                # Its states say where it is, so nothing is missing.
                if self._sends_states:
                    return
                raise
            is_periodic = self._estimator.has_odometry or self._sends_states
            self._mission.apply(commands.ReportPose(self._robot, pose, is_periodic))
