"""The action types of nav2_msgs, which only a robot that uses Nav2 need have."""

from importlib import import_module
from typing import Any

from cmrta_ros.following.drivers.nav2.errors import Nav2Error
from cmrta_ros.model import InputError


def nav2_action_type(name: str, *, needed_by: str, remedy: str) -> Any:
    """Return the type called `name`, or raise InputError with `needed_by` and `remedy`."""
    try:
        from nav2_msgs import action
    except ImportError as error:
        raise InputError(
            f"{needed_by} needs the package nav2_msgs: install it, or {remedy}"
        ) from error
    if not hasattr(action, name):
        raise InputError(f"{needed_by} needs {name}, which this nav2_msgs lacks: {remedy}")
    return getattr(action, name)


def has_nav2_action_type(name: str) -> bool:
    """Return whether nav2_msgs, which must be installed, has the type called `name`."""
    return hasattr(import_module("nav2_msgs.action"), name)


def error_from_result(result: Any) -> Nav2Error:
    """Return the error in the result of one of Nav2's actions."""
    # Humble has neither field, and Jazzy leaves the text empty.
    return Nav2Error(getattr(result, "error_code", 0), getattr(result, "error_msg", ""))
