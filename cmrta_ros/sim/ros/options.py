"""What is to be simulated. The demo's flags and the launch file's arguments both come to this."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_path

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.files import read_map, read_problem
from cmrta_ros.files.output import check_output
from cmrta_ros.model import InputError, Problem
from cmrta_ros.sim.placement import MOST_ROBOTS, MOST_TARGETS, random_mission
from cmrta_ros.viz.plot import PLOT_SUFFIXES


def examples() -> Path:
    return Path(get_package_share_path("cmrta_ros")) / "examples"


@dataclass(frozen=True, kw_only=True)
class DemoOptions:
    robots: int = setting(4, "how many robots", 1, MOST_ROBOTS)
    targets: int = setting(30, "how many targets to scatter", 0, MOST_TARGETS)
    seed: int = setting(0, "decides where the targets are", 0, 2**31 - 1)
    map: str = setting("", "a Nav2 map file; empty is the example floor")
    stop_robot: str = setting("", "a robot, such as robot2, whose power is cut mid-mission")
    speedup: float = setting(2.0, "the most simulated seconds in a real one", 0.01, 100)
    picture: str = setting("", "where to save the picture of the driven tracks")
    animation: str = setting("", "where to save a GIF of the mission")
    gui: bool = setting(False, "show Gazebo's window, and go on after the report")
    rviz: bool = setting(False, "start RViz, and go on after the report")
    driver: str = setting("direct", "'direct', or 'nav2' for a lidar and a Nav2 stack on each")

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.driver not in ("direct", "nav2"):
            raise InputError(f"driver must be 'direct' or 'nav2', not {self.driver!r}")

    @classmethod
    def from_texts(cls, texts: Mapping[str, str]) -> "DemoOptions":
        given = (field for field in fields(cls) if field.name in texts)
        return cls(**{f.name: _parsed(f.name, texts[f.name], f.default) for f in given})

    def texts(self) -> dict[str, str]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {n: str(v).lower() if isinstance(v, bool) else str(v) for n, v in values.items()}

    @property
    def map_file(self) -> Path:
        return Path(self.map).expanduser().absolute() if self.map else examples() / "floor.yaml"

    @property
    def is_watched(self) -> bool:
        return self.gui or self.rviz

    @property
    def truth_topic(self) -> str:
        """The direct driver steers by the truth. Nav2 gets the wheels' odometry on `odom`."""
        return "ground_truth" if self.driver == "nav2" else "odom"

    @cached_property
    def problem(self) -> Problem:
        floor = read_map(self.map_file)
        return random_mission(floor, robots=self.robots, targets=self.targets, seed=self.seed)

    def check(self) -> None:
        """Refuse now what would otherwise fail only after the mission."""
        for path, suffixes in ((self.picture, PLOT_SUFFIXES), (self.animation, [".gif"])):
            if path:
                check_output(Path(path).expanduser(), suffixes)
        names = [robot.name for robot in self.problem.robots]
        if self.stop_robot and self.stop_robot not in names:
            raise InputError(
                f"stop_robot must be one of {', '.join(names)}, not {self.stop_robot!r}"
            )
        if self.stop_robot and len(names) == 1:
            raise InputError("stop_robot needs a second robot to take over")


class ExampleOptions(DemoOptions):
    """The mixed fleet of the examples, in place of a mission drawn from a seed."""

    @cached_property
    def problem(self) -> Problem:
        return read_problem(examples() / "mixed_fleet.yaml")


def _parsed(name: str, text: str, default: Any) -> Any:
    if isinstance(default, bool):
        if text.lower() not in ("true", "false"):
            raise InputError(f"{name} must be true or false, not {text!r}")
        return text.lower() == "true"
    try:
        return type(default)(text)
    except ValueError:
        kind = "a whole number" if isinstance(default, int) else "a number"
        raise InputError(f"{name} must be {kind}, not {text!r}") from None
