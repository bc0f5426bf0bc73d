"""The drivers that a follower's parameters ask for, with their topics and actions."""

from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Path
from rclpy.node import Node

from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.drivers.direct import DirectDriver, DirectPathDriver
from cmrta_ros.following.drivers.nav2 import DEFAULT_SPEED, Nav2Driver, Nav2PathDriver
from cmrta_ros.following.grants import GrantDriver
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.nodes.follower.follow_path_client import FollowPathClient
from cmrta_ros.nodes.follower.nav2_actions import has_nav2_action_type
from cmrta_ros.nodes.follower.navigate_client import NavigateClient
from cmrta_ros.nodes.follower.settings import FollowerSettings
from cmrta_ros.nodes.follower.velocity_publisher import VelocityPublisher


class DirectDrivers:
    """Those that steer `cmd_vel`.

    Attributes:
        driver, grant_driver: As for a `Follower`.
    """

    def __init__(self, node: Node, settings: FollowerSettings, world_model: WorldModel) -> None:
        self._velocity = VelocityPublisher(node, settings)
        options: dict[str, Any] = {
            "speed": settings.stated_speed,
            "turn_speed": settings.turn_speed,
            "stall_timeout": settings.stall_timeout,
            "traffic_timeout": settings.traffic_timeout,
            "world_model": world_model,
        }
        self.driver = DirectDriver(self._velocity.publish, **options)
        path_driver = DirectPathDriver(self._velocity.publish, **options)
        limits = path_driver.limits(radius=settings.radius, margin=settings.margin)
        self.grant_driver = GrantDriver(path_driver, limits)

    @property
    def fault(self) -> str:
        """Why no base can hear them, or nothing."""
        return self._velocity.fault

    def poll(self) -> None:
        """Look at the ROS graph. Call it a few times a second."""
        self._velocity.match_subscribers()

    def resume(self) -> None:
        """Do nothing, since a base that has failed is tried again only after its delay."""


class Nav2Drivers:
    """Those that send goals to Nav2. They are used as `DirectDrivers` are.

    Args:
        is_working: Returns whether a work server may be using Nav2.
    """

    fault = ""

    def __init__(
        self,
        node: Node,
        subscriptions: Subscriptions,
        settings: FollowerSettings,
        world_model: WorldModel,
        *,
        is_working: Callable[[], bool],
    ) -> None:
        navigate = NavigateClient(
            node,
            settings.nav2_action,
            frame=settings.frame_id,
            robot=world_model.robot,
            behavior_tree=settings.behavior_tree,
            is_working=is_working,
        )
        subscriptions.subscribe(
            Path, settings.plan_topic, navigate.on_plan, depth=1, is_stream=True
        )
        options: dict[str, Any] = {
            "feedback_timeout": settings.feedback_timeout,
            "takeover_time": settings.takeover_time,
            "traffic_timeout": settings.traffic_timeout,
            "speed": settings.speed or DEFAULT_SPEED,
            "world_model": world_model,
        }
        self.driver = Nav2Driver(
            navigate,
            arrival_radius=settings.arrival_radius,
            timeout=settings.goal_timeout,
            timeout_per_metre=settings.goal_timeout_per_metre,
            **options,
        )
        self._clients: list[NavigateClient | FollowPathClient] = [navigate]
        self._resumable: list[Nav2Driver | Nav2PathDriver | GrantDriver] = [self.driver]
        self.grant_driver: GrantDriver | None = None
        if not has_nav2_action_type("FollowPath"):
            text = "this nav2_msgs lacks FollowPath, so the robot cannot keep to grants"
            node.get_logger().info(f"{world_model.robot}: {text}")
            return
        follow_path = FollowPathClient(node, settings, robot=world_model.robot)
        path_driver = Nav2PathDriver(
            follow_path,
            margin=settings.margin,
            turn_speed=settings.turn_speed,
            stall_timeout=settings.stall_timeout,
            **options,
        )
        self.grant_driver = GrantDriver(path_driver, path_driver.limits(radius=settings.radius))
        self._clients.append(follow_path)
        self._resumable += [path_driver, self.grant_driver]

    def poll(self) -> None:
        """Look at the ROS graph. Call it a few times a second."""
        for client in self._clients:
            client.poll()

    def resume(self) -> None:
        """End the wait after a fault or a takeover."""
        for driver in self._resumable:
            driver.resume()
