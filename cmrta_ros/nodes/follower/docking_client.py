"""The client of Nav2's DockRobot or UndockRobot action."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from cmrta_ros.following import Work
from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.nodes.follower.action_client import RosActionClient
from cmrta_ros.nodes.follower.nav2_actions import error_from_result, nav2_action_type
from cmrta_ros.nodes.follower.settings import FollowerSettings


class DockingClient(RosActionClient[Work, float, Nav2Error]):
    """A client of the action type `type_name`. `goal_fields` gives the fields of each goal."""

    def __init__(
        self,
        node: Node,
        type_name: str,
        name: str,
        *,
        robot: str,
        goal_fields: Callable[[Work], dict[str, object]],
    ) -> None:
        self._action_type = nav2_action_type(
            type_name, needed_by="dock_action", remedy="leave dock_action empty"
        )
        super().__init__(node, self._action_type, name, robot=robot)
        self._goal_fields = goal_fields

    def _make_goal(self, work: Work) -> Any:
        return self._action_type.Goal(**self._goal_fields(work))

    def _read_feedback(self, message: Any) -> None:
        """The feedback says nothing of the time that is left."""

    def _read_result(self, message: Any) -> Nav2Error:
        return error_from_result(message)


def dock_client(node: Node, settings: FollowerSettings, robot: str) -> DockingClient:
    """Return a client that docks at the dock whose id is the station's."""

    def goal_fields(work: Work) -> dict[str, object]:
        _, station_id = work.stop.key
        # The server reaches its staging pose by NavigateToPose, which a direct robot may lack.
        return {"dock_id": station_id, "navigate_to_staging_pose": settings.driver == "nav2"}

    name = settings.dock_action
    return DockingClient(node, "DockRobot", name, robot=robot, goal_fields=goal_fields)


def undock_client(node: Node, settings: FollowerSettings, robot: str) -> DockingClient:
    """Return a client that leaves whichever dock the robot is in."""
    name = settings.undock_action
    fields: dict[str, object] = {"dock_type": settings.dock_type}
    return DockingClient(node, "UndockRobot", name, robot=robot, goal_fields=lambda _: fields)
