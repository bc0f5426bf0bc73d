"""The allocator's parameters as plain values, checked."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from itertools import chain
from typing import Any, TypeVar

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.mission import Settings
from cmrta_ros.model import InputError, Pose, checks
from cmrta_ros.protocol import RobotProfile, check_robot_name
from cmrta_ros.routing import PaperSettings

_Group = TypeVar("_Group")


@dataclass(frozen=True, kw_only=True)
class StartupSettings:
    """What cannot change while the node runs."""

    frame_id: str = setting("map", "the frame that poses come in and plans are made in")
    state_file: str = setting("", "SQLite file that keeps the mission over restarts")
    problem_file: str = setting("", "file of tasks, and perhaps robots and a map, to start with")
    map_file: str = setting("", "Nav2 map file to plan on until a map comes on map_topic")
    keepout_file: str = setting("", "Nav2 keep-out mask to obey until one comes on keepout_topic")

    def __post_init__(self) -> None:
        checks.text(self.frame_id, "frame_id")


@dataclass(frozen=True, kw_only=True)
class MapSettings:
    map_topic: str = setting("map", "topic of the OccupancyGrid to plan on; empty for none")
    map_is_costmap: bool = setting(False, "that grid is a costmap, which has its margin already")
    keepout_topic: str = setting("keepout_filter_mask", "topic of a keep-out mask; empty for none")
    occupied_threshold: int = setting(100, "least value of a cell that is a wall", 1, 100)
    robot_radius: float = setting(0.22, "metres to keep from obstacles", 0, 100)
    unknown_is_free: bool = setting(False, "plan through unknown cells")
    snap_tolerance: float = setting(0.5, "metres that a point may move to a free place", 0, 100)

    def __post_init__(self) -> None:
        check_ranges(self)


@dataclass(frozen=True, kw_only=True)
class TargetSettings:
    targets_use_heading: bool = setting(False, "a heading of 0 on targets means +x, and not any")


@dataclass(frozen=True, kw_only=True)
class FleetSettings:
    robots: tuple[str, ...] = setting((), "robots to expect, and to read odom and amcl_pose of")

    def __post_init__(self) -> None:
        for name in self.robots:
            check_robot_name(name)
        checks.unique(self.robots, "the robot name")


@dataclass(frozen=True, kw_only=True)
class RobotSettings:
    """The parameters under `robot.<name>`. What a robot says of itself outranks them."""

    speed: float = setting(0.0, "metres per second; 0 takes the parameter speed", 0, 1000)
    capabilities: tuple[str, ...] = setting((), "what it offers to tasks")
    range: float = setting(-1.0, "metres it can drive from when this is set; -1 is any", -1, 1e12)
    capacity: float = setting(-1.0, "load it can take from when this is set; -1 is any", -1, 1e12)
    start: tuple[str, ...] = setting((), "x, y and yaw of its home, where its odometry begins")
    end: tuple[str, ...] = setting((), "start, open, or x, y and yaw; empty obeys return_to_start")

    def __post_init__(self) -> None:
        check_ranges(self)
        self.profile().check("robot")
        self.start_pose()

    def profile(self) -> RobotProfile:
        end: Any = self.end[0] if self.end in (("start",), ("open",)) else _pose(self.end, "end")
        return RobotProfile(
            speed=self.speed or None,
            capabilities=frozenset(self.capabilities) or None,
            range=self.range if self.range >= 0 else None,
            capacity=self.capacity if self.capacity >= 0 else None,
            end=end,
        )

    def start_pose(self) -> Pose | None:
        return _pose(self.start, "start")


def _pose(words: tuple[str, ...], what: str) -> Pose | None:
    try:
        return Pose(*map(float, words)) if words else None
    except (TypeError, ValueError):
        also = "'start', 'open', or " if what == "end" else ""
        raise InputError(
            f"{what} must be {also}x, y and perhaps yaw as finite numbers, not {', '.join(words)!r}"
        ) from None


def robot_prefix(robot: str) -> str:
    return f"robot.{robot}."


# Each group of parameters, with the prefix of its names.
GROUPS: dict[type, str] = {
    FleetSettings: "",
    StartupSettings: "",
    Settings: "",
    PaperSettings: "paper.",
    MapSettings: "",
    TargetSettings: "",
}


def parameters_of(group: type, prefix: str) -> dict[str, Field[Any]]:
    return {prefix + item.name: item for item in fields(group) if "help" in item.metadata}


def allocator_parameters() -> dict[str, Field[Any]]:
    """Return all parameters but those of single robots."""
    named = (parameters_of(group, prefix).items() for group, prefix in GROUPS.items())
    return dict(chain.from_iterable(named))


def build(group: type[_Group], prefix: str, values: Mapping[str, Any]) -> _Group:
    """Make a group from those of `values` that belong to it. Raises InputError."""
    given = {
        item.name: typed(name, item.default, values[name])
        for name, item in parameters_of(group, prefix).items()
        if name in values
    }
    return group(**given)


def typed(name: str, default: object, value: Any) -> Any:
    """Take 1 for 1.0, and text with commas for a list, as people and launch files write them."""
    kind = type(default)
    if kind is tuple and not isinstance(value, bool | int | float):
        words = value.strip("[] ").split(",") if isinstance(value, str) else map(str, value)
        return tuple(filter(None, (word.strip().strip("'\"") for word in words)))
    if kind is float and type(value) is int:
        return float(value)
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if type(value) is not kind:
        wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
        raise InputError(f"{name} must be {wanted.get(kind, 'a list')}, not {value!r}")
    return value
