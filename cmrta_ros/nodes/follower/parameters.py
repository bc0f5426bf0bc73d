"""The follower's settings as ROS parameters."""

from collections.abc import Callable
from dataclasses import Field, fields, replace
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor, SetParametersResult
from rclpy.exceptions import NameValidationException, ParameterException
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.validate_topic_name import validate_topic_name

from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.settings import typed
from cmrta_ros.nodes.follower.settings import LIVE, FollowerSettings

_FIELDS = {field.name: field for field in fields(FollowerSettings)}


def declare_settings(
    node: Node, on_change: Callable[[FollowerSettings, set[str]], object]
) -> FollowerSettings:
    """Declare the parameters. `on_change` gets each later state, and the names that were set."""
    settings = FollowerSettings(**{name: _declare(node, field) for name, field in _FIELDS.items()})

    def change(parameters: list[Parameter]) -> SetParametersResult:
        nonlocal settings
        try:
            given = {p.name: _checked(p.name, p.value) for p in parameters if p.name in _FIELDS}
            settings = replace(settings, **given)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        on_change(settings, set(given))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(change)
    return settings


def _declare(node: Node, field: Field[Any]) -> Any:
    # Dynamic typing lets people write 1 for 1.0.
    descriptor = ParameterDescriptor(
        description=field.metadata["help"], read_only=field.name not in LIVE, dynamic_typing=True
    )
    if isinstance(field.default, float):
        least, most = field.metadata["least"], field.metadata["most"]
        descriptor.floating_point_range = [
            FloatingPointRange(from_value=float(least), to_value=float(most))
        ]
    # ROS cannot tell the type of an empty list.
    default = "" if field.default == () else field.default
    try:
        return _checked(field.name, node.declare_parameter(field.name, default, descriptor).value)
    except ParameterException as error:
        raise InputError(f"the parameter {field.name} cannot be used: {error}") from error


def _checked(name: str, value: Any) -> Any:
    if value is None:
        raise InputError(f"{name} needs a value")
    value = typed(name, _FIELDS[name].default, value)
    if isinstance(value, str) and name.endswith(("_topic", "_action", "_namespace")):
        _check_ros_name(name, value)
    return value


def _check_ros_name(name: str, value: str) -> None:
    if value or _FIELDS[name].default:
        try:
            validate_topic_name(f"{value.rstrip('/')}/x" if name.endswith("_namespace") else value)
        except NameValidationException as error:
            raise InputError(f"{name} is not a legal ROS name: {value!r}") from error
