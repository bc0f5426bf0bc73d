"""The allocator's parameters as plain values. It needs no ROS, so launch files use it too."""

from dataclasses import dataclass
from typing import Any

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.mission import Settings
from cmrta_ros.model import InputError, Pose, checks
from cmrta_ros.nodes.common.parameter_group import ParameterGroup, parse_pose
from cmrta_ros.protocol import RobotProfile, check_robot_name
from cmrta_ros.routing import PaperSettings


@dataclass(frozen=True, kw_only=True)
class StartupSettings:
    """What cannot change while the node runs."""

    frame_id: str = setting("map", "the frame that poses come in and plans are made in")
    state_file: str = setting("", "SQLite file that keeps the mission over restarts")
    problem_file: str = setting("", "file of tasks, and perhaps robots and a map, to start with")
    map_file: str = setting("", "Nav2 map file to plan on until a map comes on map_topic")
    keepout_file: str = setting("", "Nav2 keep-out mask to obey until one comes on keepout_topic")
    lanes_file: str = setting("", "Nav2 route graph or Open-RMF nav graph of the site's lanes")
    lanes_only: bool = setting(False, "robots keep to the lanes, and do not just prefer them")

    def __post_init__(self) -> None:
        checks.text(self.frame_id, "frame_id")


@dataclass(frozen=True, kw_only=True)
class MapSettings:
    """Where the map comes from, and how it is planned on."""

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
    """How the topic `targets` is read."""

    targets_use_heading: bool = setting(False, "a heading of 0 on targets means +x, and not any")


@dataclass(frozen=True, kw_only=True)
class FleetSettings:
    """The robots that are known before they are heard."""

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
    full_range: float = setting(0.0, "metres on a full battery; 0 is not stated", 0, 1e12)
    charge_rate: float = setting(
        0.0, "metres gained each second at a charger; 0 never charges", 0, 1e12
    )
    full_capacity: float = setting(
        -1.0, "load it can take after unloading; -1 takes capacity", -1, 1e12
    )
    end_by: float = setting(
        -1.0, "second of the mission by which it is at its end; -1 is any", -1, 1e12
    )

    def __post_init__(self) -> None:
        check_ranges(self)
        try:
            self.profile().check("robot")
        except InputError as error:
            # The parameter's name says which robot it is.
            raise InputError(str(error).removeprefix("robot 'robot': ")) from None
        self.start_pose()

    def profile(self) -> RobotProfile:
        """Return the values that are stated."""
        if self.end in (("start",), ("open",)):
            end: Any = self.end[0]
        else:
            end = parse_pose(self.end, "end", alternatives="'start', 'open', or ")
        return RobotProfile(
            speed=self.speed or None,
            capabilities=frozenset(self.capabilities) or None,
            range=self.range if self.range >= 0 else None,
            capacity=self.capacity if self.capacity >= 0 else None,
            end=end,
            full_range=self.full_range or None,
            charge_rate=self.charge_rate or None,
            full_capacity=self.full_capacity if self.full_capacity >= 0 else None,
            end_by=self.end_by if self.end_by >= 0 else None,
        )

    def start_pose(self) -> Pose | None:
        return parse_pose(self.start, "start")


FLEET = ParameterGroup(FleetSettings)
STARTUP = ParameterGroup(StartupSettings, mutable=())
MISSION = ParameterGroup(Settings)
PAPER = ParameterGroup(PaperSettings, "paper.")
MAP = ParameterGroup(MapSettings)
TARGETS = ParameterGroup(TargetSettings)
GROUPS: tuple[ParameterGroup[Any], ...] = (FLEET, STARTUP, MISSION, PAPER, MAP, TARGETS)
# All parameters but those of single robots, by name.
PARAMETERS = {name: item for group in GROUPS for name, item in group.fields.items()}


def robot_group(robot: str) -> ParameterGroup[RobotSettings]:
    """Return the parameters of one robot."""
    return ParameterGroup(RobotSettings, f"robot.{robot}.")
