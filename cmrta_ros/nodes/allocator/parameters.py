"""The allocator's parameters, which start from overrides, the problem file or defaults."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.node import Node

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import Settings
from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.settings import (
    FLEET,
    GROUPS,
    MISSION,
    PAPER,
    STARTUP,
    RobotSettings,
    robot_group,
)
from cmrta_ros.nodes.allocator.topic_names import check_settings_topics
from cmrta_ros.nodes.common.parameter_group import ParameterGroup, SettingsT, coerce
from cmrta_ros.nodes.common.parameters import Parameters, read_overrides


class AllocatorParameters:
    """A bad value at the start raises an alert, and its default is used: the mission goes on.

    The node must declare its overrides automatically, as those of robots have no fixed names.
    At first only `STARTUP` is declared, which names the file that may set the others.
    """

    def __init__(self, node: Node, alerts: Alerts) -> None:
        self._node = node
        self._alerts = alerts
        self._parameters = Parameters(node, partial(check_settings_topics, node))
        self._overridden = set(node.get_parameters_by_prefix(""))
        self._from_file: Mapping[str, Any] = {}
        self._declare(STARTUP)

    def declare_mutable(self, from_file: Mapping[str, Any]) -> None:
        """Declare all but the robots' own. `from_file` holds for each one left at its default."""
        self._from_file = from_file
        self._parameters.declare(FLEET, {"robots": self._valid_robots()})
        for group in GROUPS:
            self._declare(group)

    def get(self, group: ParameterGroup[SettingsT]) -> SettingsT:
        return self._parameters.get(group)

    def mission_settings(self) -> Settings:
        return replace(self.get(MISSION), paper=self.get(PAPER))

    def robot_settings(self, robot: str) -> RobotSettings:
        """Return a robot's settings, which become parameters of the node at the first call."""
        group = robot_group(robot)
        self._declare(group)
        return self.get(group)

    def forget_robot(self, robot: str) -> None:
        """Undeclare a robot's parameters, except those that somebody has set."""
        for name in robot_group(robot).fields:
            is_given = name in self._overridden or name in self._from_file
            if name in self._parameters and not (is_given or self._parameters.was_changed(name)):
                self._parameters.undeclare(name)

    def take_changes(self) -> set[str]:
        """Return the names that have been set since the last call, and clear their alerts."""
        changed = self._parameters.take_changes()
        for name in changed:
            self._alerts.clear(f"parameter {name}")
        return changed

    def _declare(self, group: ParameterGroup[Any]) -> None:
        if names := [name for name in group.fields if name not in self._parameters]:
            values = self._valid_values(group, self._first_values(group, names))
            typed = {
                name: coerce(name, group.fields[name].default, v) for name, v in values.items()
            }
            self._parameters.declare(group, typed)

    def _first_values(self, group: ParameterGroup[Any], names: list[str]) -> dict[str, Any]:
        overrides, values = read_overrides(self._node, names), {}
        for name in names:
            default = group.fields[name].default
            given = overrides.get(name, default)
            # A copy of config/allocator.yaml gives every default, and must not undo the file.
            is_default = type(given) is type(default) and given == default
            values[name] = self._from_file.get(name, given) if is_default else given
        return values

    def _valid_values(self, group: ParameterGroup[Any], values: dict[str, Any]) -> dict[str, Any]:
        # Some values are right only together.
        if not self._find_error(group, values):
            return values
        valid: dict[str, Any] = {}
        for name, value in values.items():
            if error := self._find_error(group, valid | {name: value}):
                self._alert(name, f"{error}; its default is used")
            else:
                valid[name] = value
        return valid

    def _valid_robots(self) -> tuple[str, ...]:
        """Return the listed robots and then the file's. A bad name costs only itself."""
        try:
            listed = coerce("robots", (), read_overrides(self._node, ["robots"]).get("robots", ()))
        except InputError as error:
            self._alert("robots", str(error))
            listed = ()
        from_file = (name for name in self._from_file.get("robots", ()) if name not in listed)
        valid: list[str] = []
        errors = []
        for name in (*listed, *from_file):
            if text := self._find_error(
                FLEET, {"robots": [name, name] if name in valid else [name]}
            ):
                errors.append(text)
            else:
                valid.append(name)
        if errors:
            self._alert("robots", f"{'; '.join(errors)}; the other names are used")
        return tuple(valid)

    def _find_error(self, group: ParameterGroup[Any], values: Mapping[str, Any]) -> str:
        try:
            self._parameters.validate(group, values)
        except InputError as error:
            return str(error)
        return ""

    def _alert(self, name: str, text: str) -> None:
        self._alerts.set(f"parameter {name}", f"parameter {name}: {text}", "error")
