"""From launch arguments to the parameters of a node. It needs no `launch`."""

import difflib
import json
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import Field, dataclass, field
from pathlib import Path
from typing import Any

import yaml

from cmrta_ros.model import InputError, checks
from cmrta_ros.nodes.allocator import settings as allocator
from cmrta_ros.nodes.common.parameter_group import coerce
from cmrta_ros.nodes.console.settings import CONSOLE
from cmrta_ros.nodes.follower.settings import FOLLOWER
from cmrta_ros.protocol import check_robot_name

PARAMETERS = {
    "allocator": allocator.PARAMETERS,
    "follower": FOLLOWER.fields,
    "console": CONSOLE.fields,
}

# These hold wherever they were set. Any other must be passed to the launch file itself, as an
# including file may well have a `robot` or a `speed` of its own.
_INHERITED = ("namespace", "params_file", "use_sim_time", "robots", "driver")
_OF_LAUNCH = re.compile(
    r"launch-prefix.*|sig(term|kill)_timeout|emulate_tty|ros_namespace|ros_remaps|global_params"
)
_EMPTY_TEXT = ('""', "''")


@dataclass
class NodeLaunch:
    """How to start the nodes of one launch file, and what to tell the user.

    Attributes:
        sections: The node names and patterns that `params_file` has parameters for.
        parameters: Those that the arguments set.
    """

    params_file: Path
    sections: list[str]
    namespaces: list[str]
    parameters: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def overrides(self) -> str:
        """Return a parameter file that outranks `params_file`, when it is read after it.

        rclpy applies sections in the order in which their names first came up, whichever file
        was the last to write to them. So the arguments are repeated under each name.
        """
        sections = {name: {"ros__parameters": self.parameters} for name in ("/**", *self.sections)}
        # JSON is YAML with every text in quotes, so ROS takes none for a number.
        return json.dumps(sections, ensure_ascii=False, indent=1)


def read_arguments(
    executable: str, arguments: Mapping[str, Any], passed: Collection[str]
) -> NodeLaunch:
    """Sort out the arguments of a launch file. Raises InputError for a value that cannot be used.

    Args:
        executable: 'allocator', 'follower' or 'console'.
        arguments: All launch configurations, also those of including files. Empty is not given.
        passed: The names that the command line or the including file gave to this very file.
    """
    params_file = Path(arguments["params_file"]).expanduser()
    launch = NodeLaunch(params_file, _read_sections(params_file), [arguments["namespace"]])
    for name, text in arguments.items():
        known = _known_parameters(executable, name)
        if name in known and text:
            if name in passed or name in _INHERITED:
                launch.parameters[name] = _parse_value(name, known[name].default, text)
            else:
                launch.notes.append(
                    f"{name} is not set on the {executable}: the including file does not pass it"
                )
        elif name in passed and text and not _OF_LAUNCH.fullmatch(name):
            launch.warnings += _warn_if_unknown(executable, name, known)
    if sim_time := arguments["use_sim_time"]:
        launch.parameters["use_sim_time"] = _parse_value("use_sim_time", False, sim_time)
    if executable == "follower":
        _add_followers(launch, coerce("robots", (), arguments["robots"]))
    return launch


def _read_sections(params_file: Path) -> list[str]:
    # launch_ros would only warn, and start the node without it.
    if not params_file.is_file():
        raise InputError(f"params_file {str(params_file)!r} is not a file")
    try:
        return list(_section_names(yaml.load(params_file.read_bytes(), yaml.BaseLoader), ""))
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"params_file {str(params_file)!r} cannot be read: {error}") from None


def _section_names(tree: object, name: str) -> Iterator[str]:
    for key, below in tree.items() if isinstance(tree, dict) else ():
        if key != "ros__parameters":
            yield from _section_names(below, f"{name.removesuffix('/')}/{key}" if name else key)
        elif name:
            yield name


def _known_parameters(executable: str, name: str) -> Mapping[str, Field[Any]]:
    """Return the node's parameters, with those of the robot that `name` may be about."""
    parts = name.split(".")
    if executable == "allocator" and len(parts) > 1 and parts[0] != "paper":
        return {**PARAMETERS[executable], **allocator.robot_group(parts[-2]).fields}
    return PARAMETERS[executable]


def _warn_if_unknown(executable: str, name: str, known: Collection[str]) -> Iterator[str]:
    names = {*known, "namespace", "params_file", "use_sim_time"}
    names |= {"robots"} if executable == "follower" else set()
    if name not in names:
        text = f"the launch argument {name!r} is ignored: the {executable} has no such parameter"
        owner = next((node for node, parameters in PARAMETERS.items() if name in parameters), "")
        [nearest] = difflib.get_close_matches(name, names, 1, 0)
        yield f"{text}; " + (f"it is the {owner}'s" if owner else f"the nearest name is {nearest}")


def _parse_value(name: str, default: object, text: str) -> Any:
    if isinstance(default, str | tuple):
        return "" if text in _EMPTY_TEXT else text
    if isinstance(default, bool):
        return coerce(name, default, {"true": True, "false": False}.get(text.lower(), text))
    try:
        number: float | str = float(text)
    except ValueError:
        number = text
    value = coerce(name, default, number)
    if isinstance(value, int) and abs(value) >= 2**63:
        raise InputError(f"{name} is too large: {text}")
    return value


def _add_followers(launch: NodeLaunch, robots: tuple[str, ...]) -> None:
    checks.unique(robots, "the robot name")
    for robot in robots or [""]:
        check_robot_name(robot)
    if len(robots) > 1 and launch.parameters.get("robot"):
        raise InputError("robot would give several followers one name: leave it out")
    above = launch.namespaces[0].rstrip("/")
    launch.namespaces = [f"{above}/{robot}" if above else robot for robot in robots]
    launch.warnings += _mistyped_sections(launch.sections, robots)


def _mistyped_sections(sections: list[str], robots: Collection[str]) -> Iterator[str]:
    """Find sections that are almost a robot's. The file may also serve robots started elsewhere."""
    named = {found[1] for name in sections if (found := re.search(r"(\w+)/follower$", name))}
    for robot in robots:
        others = [name for name in named.difference(robots) if _suffix(name) == _suffix(robot)]
        if robot not in named and (like := difflib.get_close_matches(robot, others, 1, 0.75)):
            yield f"params_file has a section for {like[0]!r} and none for {robot!r}: is it a typo?"


def _suffix(robot: str) -> str:
    """Return what tells the robots of one fleet apart, as the 2 of robot2 or the b of cart_b."""
    found = re.search(r"(\d+|(?<=_)[a-zA-Z]|(?<=[a-z])[A-Z])$", robot)
    return found[0].lstrip("0") if found else ""
