"""Declaring the allocator's parameters, and checking each change to them."""

from collections.abc import Collection, Mapping
from dataclasses import Field, replace
from typing import Any, TypeVar

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import Settings
from cmrta_ros.model import InputError
from cmrta_ros.nodes.allocator.settings import (
    GROUPS,
    FleetSettings,
    MapSettings,
    RobotSettings,
    StartupSettings,
    build,
    parameters_of,
    robot_prefix,
    typed,
)
from cmrta_ros.nodes.allocator.topic_names import check_map_topics, check_robot_topics
from cmrta_ros.nodes.allocator.unknown_parameters import UnknownRobots, misspellings
from cmrta_ros.routing import PaperSettings

_Group = TypeVar("_Group")


class Parameters:
    """The node must declare its overrides by itself, so that a bad one cannot stop it.

    A bad value at the start is reported and its default taken. A bad change is refused.
    """

    def __init__(self, node: Node, alerts: Alerts) -> None:
        self._node = node
        self._alerts = alerts
        self._values: dict[str, Any] = {}
        self._groups: dict[str, tuple[type, str]] = {}
        self._changed: set[str] = set()
        self._set_live: set[str] = set()
        self._from_file: Mapping[str, Any] = {}
        overrides = node.get_parameters_by_prefix("")
        self._given = {name: p.value for name, p in overrides.items() if p.value is not None}
        for name, meant in misspellings(self._given):
            self._complain(name, f"there is no such parameter; did you mean {meant}?")
        self._unknown_robots = UnknownRobots(self._given, alerts)
        self._declare(StartupSettings, "")
        node.add_on_set_parameters_callback(self._change)

    def declare_the_rest(self, from_file: Mapping[str, Any]) -> None:
        """Declare what can change. `from_file` holds for each parameter left at its default."""
        self._from_file = from_file
        listed = self._given.get("robots", ())
        self._given["robots"] = self._usable_robots(listed, from_file.get("robots", ()))
        for group, prefix in GROUPS.items():
            if group is not StartupSettings:
                self._declare(group, prefix)

    def get(self, group: type[_Group]) -> _Group:
        return build(group, GROUPS[group], self._values)

    def settings(self) -> Settings:
        return replace(self.get(Settings), paper=self.get(PaperSettings))

    def robot(self, name: str) -> RobotSettings:
        """Return a robot's settings, which become parameters of the node at the first call."""
        prefix = robot_prefix(name)
        if not parameters_of(RobotSettings, prefix).keys() <= self._groups.keys():
            self._declare(RobotSettings, prefix)
        return build(RobotSettings, prefix, self._values)

    def forget_robot(self, robot: str) -> None:
        """Take away a robot's parameters, except those that somebody has set."""
        for name in parameters_of(RobotSettings, robot_prefix(robot)):
            is_set = name in self._given or name in self._from_file or name in self._set_live
            if name in self._groups and not is_set:
                self._node.undeclare_parameter(name)
                del self._groups[name], self._values[name]

    def warn_of_unknown_robots(self, fleet: Collection[str]) -> None:
        self._unknown_robots.warn(fleet)

    def take_changes(self) -> set[str]:
        changed, self._changed = self._changed, set()
        return changed

    def _declare(self, group: type, prefix: str) -> None:
        known = {
            n: item for n, item in parameters_of(group, prefix).items() if n not in self._groups
        }
        values = self._usable(group, prefix, self._wanted(known))
        for name, item in known.items():
            value = typed(name, item.default, values.get(name, item.default))
            if self._node.has_parameter(name):
                self._node.undeclare_parameter(name)
            # ROS cannot tell the type of an empty list.
            shown = (list(value) or "") if isinstance(value, tuple) else value
            descriptor = _descriptor(item, read_only=group is StartupSettings)
            self._node.declare_parameter(name, shown, descriptor, ignore_override=True)
            self._values[name], self._groups[name] = value, (group, prefix)

    def _wanted(self, known: Mapping[str, Field[Any]]) -> dict[str, Any]:
        wanted = {}
        for name, item in known.items():
            given = self._given.get(name, item.default)
            is_default = type(given) is type(item.default) and given == item.default
            wanted[name] = self._from_file.get(name, given) if is_default else given
        return wanted

    def _usable(self, group: type, prefix: str, wanted: dict[str, Any]) -> dict[str, Any]:
        # Some values are right only together.
        if not self._fault(group, prefix, wanted):
            return wanted
        usable: dict[str, Any] = {}
        for name, value in wanted.items():
            if fault := self._fault(group, prefix, usable | {name: value}):
                self._complain(name, f"{fault}; its default is used")
            else:
                usable[name] = value
        return usable

    def _usable_robots(self, listed: object, from_file: tuple[str, ...]) -> tuple[str, ...]:
        try:
            names = typed("robots", (), listed)
        except InputError as error:
            self._complain("robots", str(error))
            names = ()
        usable: tuple[str, ...] = ()
        faults = []
        for name in (*names, *(name for name in from_file if name not in names)):
            if fault := self._fault(FleetSettings, "", {"robots": (name, *set(usable) & {name})}):
                faults.append(fault)
            else:
                usable += (name,)
        if faults:
            self._complain("robots", f"{'; '.join(faults)}; the other names are used")
        return usable

    def _change(self, parameters: list[Parameter]) -> SetParametersResult:
        given = {p.name: p.value for p in parameters if p.name in self._groups}
        for name, value in given.items():
            if value is None:
                return SetParametersResult(successful=False, reason=f"{name} needs a value")
        for name in given:
            if fault := self._fault(*self._groups[name], self._values | given):
                return SetParametersResult(successful=False, reason=fault)
        for name in given:
            self._alerts.clear(f"parameter {name}")
        self._values |= given
        self._changed.update(given)
        self._set_live.update(given)
        return SetParametersResult(successful=True)

    def _fault(self, group: type, prefix: str, values: Mapping[str, Any]) -> str:
        try:
            built: object = build(group, prefix, values)
            if isinstance(built, MapSettings):
                check_map_topics(self._node, built)
            elif isinstance(built, FleetSettings):
                for robot in built.robots:
                    check_robot_topics(self._node, robot)
        except InputError as error:
            return str(error)
        return ""

    def _complain(self, name: str, text: str) -> None:
        self._alerts.set(f"parameter {name}", f"parameter {name}: {text}", "error")


def _descriptor(item: Field[Any], *, read_only: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=item.metadata["help"], read_only=read_only, dynamic_typing=True
    )
    least, most = item.metadata["least"], item.metadata["most"]
    if type(item.default) is float:
        limits = FloatingPointRange(from_value=float(least), to_value=float(most))
        descriptor.floating_point_range = [limits]
    elif type(item.default) is int:
        descriptor.integer_range = [IntegerRange(from_value=least, to_value=most)]
    return descriptor
