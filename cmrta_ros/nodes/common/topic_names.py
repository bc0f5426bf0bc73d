"""Checking the topics that users name, before the middleware fails on them."""

from collections.abc import Iterable, Mapping

from rclpy.node import Node

from cmrta_ros.model import InputError

# The longest full name that ROS takes.
_LONGEST_NAME = 247
OF_EVERY_NODE = ("/clock", "/parameter_events", "/rosout")


def full_name(node: Node, name: str) -> str:
    """Return a topic's name, expanded and remapped. Raises InputError if ROS would refuse it."""
    try:
        return str(node.resolve_topic_name(name))
    except RuntimeError as error:
        reason = str(error).removeprefix("failed to resolve name: ").partition(", at ")[0]
    if "length" in reason:
        raise InputError(
            f"the topic {name[:40] + '...'!r} is too long: with its namespace, "
            f"it may have {_LONGEST_NAME} characters"
        )
    raise InputError(f"{name[:_LONGEST_NAME]!r} is not a legal topic: {reason}")


def action_topics(action: str) -> list[str]:
    """Return the topics of an action, and the longest of its services' names."""
    return [f"{action}/_action/{part}" for part in ("feedback", "status", "cancel_goal")]


def check_topics(node: Node, chosen: Mapping[str, Iterable[str]], fixed: Iterable[str]) -> None:
    """Raise InputError, naming the parameter, unless each topic is legal and has one use.

    Args:
        chosen: The topics that follow from each parameter.
        fixed: The node's other topics.
    """
    users = {full_name(node, name): "the node" for name in (*OF_EVERY_NODE, *fixed)}
    for parameter, names in chosen.items():
        for name in names:
            try:
                topic = full_name(node, name)
            except InputError as error:
                raise InputError(f"{parameter}: {error}") from None
            if topic in users:
                raise InputError(
                    f"{parameter} cannot take {topic}, which {users[topic]} uses for something else"
                )
            users[topic] = parameter
