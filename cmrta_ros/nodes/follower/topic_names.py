"""The names that follow from a follower's namespace and parameters."""

from typing import NamedTuple

from rclpy.exceptions import NameValidationException
from rclpy.node import Node
from rclpy.validate_topic_name import validate_topic_name

from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.topic_names import action_topics, check_topics
from cmrta_ros.nodes.follower.settings import FollowerSettings
from cmrta_ros.protocol import check_robot_name

_TOPICS = ("battery_topic", "pose_topic", "odom_topic", "cmd_vel_topic", "plan_topic", "tf_topic")


class FleetNames(NamedTuple):
    """The robot's name, and the allocator's namespace with a slash at its end."""

    robot: str
    namespace: str


def fleet_names(node: Node, settings: FollowerSettings) -> FleetNames:
    """Return the names that are set, or else those of the node's namespace. Raises InputError."""
    parent, _, last = node.get_namespace().rpartition("/")
    robot = settings.robot or last
    if not robot:
        raise InputError(
            "the robot has no name: run the follower in the robot's namespace, or set robot"
        )
    check_robot_name(robot)
    return FleetNames(robot, (settings.allocator_namespace or parent).rstrip("/") + "/")


def check_follower_topics(node: Node, settings: FollowerSettings) -> None:
    """Raise InputError, naming the parameter, unless each topic is legal and has one use."""
    robot, namespace = fleet_names(node, settings)
    _check_syntax("allocator_namespace", settings.allocator_namespace, f"{namespace}heartbeat")
    actions = ["nav2_action"]
    actions += ["follow_path_action"] if settings.driver == "nav2" else []
    actions += ["work_action"] if settings.work_action else []
    actions += ["dock_action", "undock_action"] if settings.dock_action else []
    names = {parameter: getattr(settings, parameter) for parameter in (*_TOPICS, *actions)}
    for parameter, name in names.items():
        _check_syntax(parameter, name, name)
    chosen = {key: action_topics(name) if key in actions else [name] for key, name in names.items()}
    chosen["tf_topic"].append(f"{settings.tf_topic}_static")
    shared = ["heartbeat", "robot_states", "grant_progress", "traffic", "planning_map"]
    shared += [f"{robot}/route", f"{robot}/grant"]
    check_topics(node, chosen, [namespace + name for name in shared])


def _check_syntax(parameter: str, value: str, topic: str) -> None:
    try:
        validate_topic_name(topic)
    except NameValidationException as error:
        raise InputError(f"{parameter} is not a legal ROS name: {value!r}") from error
