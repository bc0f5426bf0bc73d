"""Declaring groups of settings as a node's parameters, and checking each change to them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.parameter_group import ParameterGroup, SettingsT


class Parameters:
    """The declared parameters of a node. A change that would make a group invalid is refused.

    Args:
        check: Gets the settings of any group, and raises InputError for what is wrong only in this
            node, such as a topic that it has another use for.
    """

    def __init__(self, node: Node, check: Callable[[Any], object]) -> None:
        self._node = node
        self._check = check
        self._values: dict[str, Any] = {}
        self._groups: dict[str, ParameterGroup[Any]] = {}
        self._changed: set[str] = set()
        self._ever_changed: set[str] = set()
        node.add_on_set_parameters_callback(self._on_set)

    def __contains__(self, name: str) -> bool:
        return name in self._groups

    def validate(self, group: ParameterGroup[Any], values: Mapping[str, Any]) -> None:
        """Raise InputError unless `values` and the defaults of the rest make a valid group."""
        self._check(group.build(values))

    def declare(self, group: ParameterGroup[Any], values: Mapping[str, Any]) -> None:
        """Declare those of a group that are not declared yet, with `values` or else defaults.

        Raises:
            InputError: A value is invalid. Nothing is declared.
        """
        self.validate(group, values)
        for name, item in group.fields.items():
            if name in self:
                continue
            value = values.get(name, item.default)
            # An override was declared without a descriptor, and a read-only one cannot be added.
            if self._node.has_parameter(name):
                self._node.undeclare_parameter(name)
            # ROS cannot tell the type of an empty list.
            shown = (list(value) or "") if isinstance(value, tuple) else value
            self._node.declare_parameter(name, shown, _describe(group, name), ignore_override=True)
            self._values[name], self._groups[name] = value, group

    def undeclare(self, name: str) -> None:
        self._node.undeclare_parameter(name)
        del self._groups[name], self._values[name]

    def get(self, group: ParameterGroup[SettingsT]) -> SettingsT:
        """Return a group's settings as they are now."""
        return group.build(self._values)

    def was_changed(self, name: str) -> bool:
        """Return whether a parameter has been set since the node started."""
        return name in self._ever_changed

    def take_changes(self) -> set[str]:
        """Return the names that have been set since the last call, even to the same value."""
        changed, self._changed = self._changed, set()
        return changed

    def _on_set(self, parameters: list[Parameter]) -> SetParametersResult:
        given = {p.name: p.value for p in parameters if p.name in self}
        try:
            for name in given:
                self.validate(self._groups[name], self._values | given)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._values |= given
        self._changed.update(given)
        self._ever_changed.update(given)
        return SetParametersResult(successful=True)


def declare_overrides(node: Node, names: Iterable[str]) -> None:
    """Declare names with no type or range, so that `read_overrides` gets even a bad value."""
    for name in names:
        node.declare_parameter(name, None, ParameterDescriptor(dynamic_typing=True))


def read_overrides(node: Node, names: Iterable[str]) -> dict[str, Any]:
    """Return what the node was given for `names`, which are not yet among its `Parameters`.

    They must have been declared by `declare_overrides`, or by the node itself from its overrides.
    """
    values = {name: node.get_parameter(name).value for name in names if node.has_parameter(name)}
    return {name: value for name, value in values.items() if value is not None}


def _describe(group: ParameterGroup[Any], name: str) -> ParameterDescriptor:
    item = group.fields[name]
    # Dynamic typing lets people write 1 for 1.0.
    descriptor = ParameterDescriptor(
        description=item.metadata["help"], read_only=group.is_read_only(name), dynamic_typing=True
    )
    least, most = item.metadata["least"], item.metadata["most"]
    if type(item.default) is float:
        limits = FloatingPointRange(from_value=float(least), to_value=float(most))
        descriptor.floating_point_range = [limits]
    elif type(item.default) is int:
        descriptor.integer_range = [IntegerRange(from_value=least, to_value=most)]
    return descriptor
