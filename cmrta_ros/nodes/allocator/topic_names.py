"""The topics that follow from the allocator's parameters, against those that it has anyway."""

import re

from rclpy.node import Node

from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.settings import FleetSettings, MapSettings
from cmrta_ros.nodes.common.topic_names import action_topics, check_topics, full_name

_FIXED = (
    *("targets", "tasks", "jobs", "clicked_point", "robot_states", "grant_progress", "heartbeat"),
    *("allocation", "pareto_front", "task_status", "task_events", "fleet_status", "site_status"),
    *("fleet_summary", "markers", "robot_markers", "planning_map", "diagnostics", "/diagnostics"),
    *action_topics("allocate"),
    *action_topics("allocate_jobs"),
)
_OF_EACH_ROBOT = ("odom", "amcl_pose", "waypoints", "route", "grant")


def check_settings_topics(node: Node, settings: object) -> None:
    """Raise InputError for a topic that a group of settings names, and the node cannot have."""
    if isinstance(settings, MapSettings):
        _check_map_topics(node, settings)
    elif isinstance(settings, FleetSettings):
        for robot in settings.robots:
            check_robot_topics(node, robot)


def check_robot_topics(node: Node, robot: str) -> None:
    """Raise InputError if the namespace leaves no room for this robot's topics."""
    full_name(node, f"{robot}/{max(_OF_EACH_ROBOT, key=len)}")


def _check_map_topics(node: Node, settings: MapSettings) -> None:
    grid, mask = settings.map_topic, settings.keepout_topic
    chosen = {
        "map_topic": [grid, f"{grid}_updates"] if grid else [],
        "keepout_topic": [mask] if mask else [],
    }
    check_topics(node, chosen, _FIXED)
    of_a_robot = rf"{node.get_namespace().rstrip('/')}/\w+/({'|'.join(_OF_EACH_ROBOT)})"
    for parameter, names in chosen.items():
        if names and re.fullmatch(of_a_robot, topic := full_name(node, names[0])):
            raise InputError(f"{parameter} cannot take {topic}, which is kept for a robot")
