"""The client of Nav2's FollowPath action."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from std_msgs.msg import Header

from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.follower.action_client import RosActionClient
from cmrta_ros.nodes.follower.nav2_actions import error_from_result, nav2_action_type
from cmrta_ros.nodes.follower.settings import FollowerSettings


class FollowPathClient(RosActionClient[tuple[Pose, ...], float, Nav2Error]):
    """A `FollowPathAction`."""

    def __init__(self, node: Node, settings: FollowerSettings, *, robot: str) -> None:
        self._action_type = nav2_action_type(
            "FollowPath", needed_by="the driver 'nav2'", remedy="set driver:=direct"
        )
        super().__init__(node, self._action_type, settings.follow_path_action, robot=robot)
        self.controller_id = settings.controller_id
        self._settings = settings

    def may_run_another_goal(self) -> bool:
        monitor = self._monitor
        return bool(monitor.running - {monitor.current}) or not monitor.is_synchronised

    def poll(self) -> None:
        # Nav2 ends a goal that is replaced. A cancel might overtake the new one, and halt Nav2.
        self._monitor.poll(cancel_orphans=not self.is_busy)

    def _make_goal(self, path: tuple[Pose, ...]) -> Any:
        settings = self._settings
        goal = self._action_type.Goal(
            controller_id=settings.controller_id, goal_checker_id=settings.goal_checker_id
        )
        # Humble has only one progress checker.
        if hasattr(goal, "progress_checker_id"):
            goal.progress_checker_id = settings.progress_checker_id
        # The stamp stays zero, which asks for the latest transform on any clock.
        header = goal.path.header = Header(frame_id=settings.frame_id)
        goal.path.poses = [PoseStamped(header=header, pose=pose_to_message(pose)) for pose in path]
        return goal

    def _read_feedback(self, message: Any) -> float:
        return abs(float(message.speed)) if math.isfinite(message.speed) else 0.0

    def _read_result(self, message: Any) -> Nav2Error:
        return error_from_result(message)
