"""The client of Nav2's NavigateToPose action."""

import math
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Path
from rclpy.node import Node

from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.following.drivers.nav2.goals import NavigationFeedback
from cmrta_ros.model import Point
from cmrta_ros.nodes.common.conversions.geometry import pose_to_message
from cmrta_ros.nodes.common.frames import is_same_frame
from cmrta_ros.nodes.follower.action_client import RosActionClient
from cmrta_ros.nodes.follower.nav2_actions import error_from_result, nav2_action_type
from cmrta_ros.protocol import Stop

# Metres between the corners that are kept of a path of Nav2's.
_PLAN_SPACING = 0.25


class NavigateClient(RosActionClient[Stop, NavigationFeedback, Nav2Error]):
    """A `NavigateAction`. Goals that begin while `is_working` are part of the work: no takeover."""

    def __init__(
        self,
        node: Node,
        name: str,
        *,
        frame: str,
        robot: str,
        behavior_tree: str,
        is_working: Callable[[], bool],
    ) -> None:
        self._action_type = nav2_action_type(
            "NavigateToPose", needed_by="the driver 'nav2'", remedy="set driver:=direct"
        )
        super().__init__(node, self._action_type, name, robot=robot)
        self.plan: tuple[Point, ...] = ()
        self._frame = frame
        self._behavior_tree = behavior_tree
        self._is_working = is_working
        self._foreign_goals: set[bytes] = set()

    def may_run_another_goal(self) -> bool:
        return bool(self._monitor.orphans) or not self._monitor.is_synchronised

    def pop_takeover(self) -> bool:
        was_taken_over = bool(self._foreign_goals)
        self._foreign_goals &= self._monitor.running
        return was_taken_over

    def on_plan(self, path: Path) -> None:
        """Keep a thinned copy of Nav2's path as `plan`, if it is usable."""
        points = [(pose.pose.position.x, pose.pose.position.y) for pose in path.poses]
        if not (points and is_same_frame(path.header.frame_id, self._frame)):
            return
        if all(math.isfinite(x + y) for x, y in points):
            corners = points[:1]
            for point in points:
                if math.dist(point, corners[-1]) >= _PLAN_SPACING:
                    corners.append(point)
            self.plan = (*corners, points[-1])

    def _on_foreign_goal(self, goal: bytes) -> None:
        if not self._is_working():
            self._foreign_goals.add(goal)

    def _make_goal(self, stop: Stop) -> Any:
        # The stamp stays zero, which asks for the latest transform on any clock.
        goal = self._action_type.Goal(behavior_tree=self._behavior_tree)
        goal.pose.header.frame_id = self._frame
        goal.pose.pose = pose_to_message(stop.pose)
        return goal

    def _read_feedback(self, message: Any) -> NavigationFeedback:
        position = message.current_pose.pose.position
        is_usable = is_same_frame(message.current_pose.header.frame_id, self._frame)
        is_usable = is_usable and math.isfinite(position.x + position.y)
        return NavigationFeedback(
            (position.x, position.y) if is_usable else None, message.distance_remaining
        )

    def _read_result(self, message: Any) -> Nav2Error:
        return error_from_result(message)
