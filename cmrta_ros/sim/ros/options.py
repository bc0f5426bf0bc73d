"""The options of a mission on ROS processes, from the demo's flags or the launch arguments."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_path

from cmrta_ros.common.settings import check_ranges, setting
from cmrta_ros.files import ProblemFile, read_map, read_problem_file
from cmrta_ros.files.diagnostics import Location
from cmrta_ros.files.output import check_not_input, check_output
from cmrta_ros.files.problems import map_files, with_overrides
from cmrta_ros.model import InputError, Problem
from cmrta_ros.sim.headless import Scenario
from cmrta_ros.sim.pictures import ANIMATION_SUFFIXES
from cmrta_ros.sim.random_problem import (
    ALLOCATOR_SETTINGS,
    MAX_DEMO_ROBOTS,
    MAX_DEMO_TARGETS,
    PLANNING_RADIUS,
    random_problem,
)
from cmrta_ros.sim.scenario_file import build_scenario
from cmrta_ros.viz.plot import PLOT_SUFFIXES

# Seconds, as measured on the robots of examples/mixed_fleet.yaml.
_MIXED_FLEET_STOP_TIME = 0.5
# As `cmrta simulate` has the switch, and as the allocator has it.
_SWITCH = {"on": True, "off": False, "true": True, "false": False}


@dataclass(frozen=True, kw_only=True)
class DemoOptions:
    """Each field is an argument of the launch file, and most are flags of the demo.

    The mission is that of `scenario_file`, or else the `mixed_fleet`, or else a random one.
    """

    scenario_file: str = setting("", "a scenario, as for cmrta simulate; empty scatters targets")
    fleet: str = setting("", "the scenario's number of robots, or a file of them")
    mixed_fleet: bool = setting(False, "run the example's mixed fleet")
    robots: int = setting(4, "how many robots", 1, MAX_DEMO_ROBOTS)
    targets: int = setting(30, "how many targets to scatter", 0, MAX_DEMO_TARGETS)
    seed: int = setting(0, "decides where the targets are, or a scenario's searches", 0, 2**31 - 1)
    map: str = setting("", "a Nav2 map file; empty is the scenario's, or the example floor")
    traffic: str = setting("", "on or off; empty is on with a map, unless the scenario says off")
    stop_robot: str = setting("", "a robot, such as robot2, whose power is cut mid-mission")
    speedup: float = setting(2.0, "the most simulated seconds in a real one", 0.01, 100)
    picture: str = setting("", "where to save the picture of the driven tracks")
    animation: str = setting("", "where to save a GIF of the mission")
    state_file: str = setting("", "a new file in which to keep the mission, for cmrta report")
    gui: bool = setting(False, "show Gazebo's window, and go on after the report")
    rviz: bool = setting(False, "start RViz, and go on after the report")
    console: bool = setting(False, "serve the console to a browser, and go on after the report")
    port: int = setting(0, "the console's port; 0 is any that is free", 0, 65535)
    driver: str = setting("direct", "'direct', or 'nav2' for a lidar and a Nav2 stack on each")

    def __post_init__(self) -> None:
        check_ranges(self)
        if self.driver not in ("direct", "nav2"):
            raise InputError(f"driver must be 'direct' or 'nav2', not {self.driver!r}")
        if self.traffic and self.traffic.lower() not in _SWITCH:
            raise InputError(f"traffic must be on or off, not {self.traffic!r}")
        if self.port and not self.console:
            raise InputError("port is the console's, and needs console")
        if self.fleet and not self.scenario_file:
            raise InputError("fleet needs a scenario_file; without one, set robots")
        if self.scenario_file and self.targets != DemoOptions.targets:
            raise InputError("targets cannot be scattered in a scenario, which lists its own")
        if self.scenario_file and self.robots != DemoOptions.robots:
            raise InputError("with a scenario_file, give the number of robots as fleet")

    @classmethod
    def from_texts(cls, texts: Mapping[str, str]) -> "DemoOptions":
        """Parse the values that `texts` has for fields. Raises InputError."""
        given = (field for field in fields(cls) if field.name in texts)
        return cls(**{f.name: _parsed(f.name, texts[f.name], f.default) for f in given})

    @classmethod
    def from_words(cls, words: Iterable[str]) -> "DemoOptions":
        """Parse what `words` returns."""
        return cls.from_texts(dict(word.partition("=")[::2] for word in words))

    def texts(self) -> dict[str, str]:
        """Return each field's value as a launch argument has it."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {n: str(v).lower() if isinstance(v, bool) else str(v) for n, v in values.items()}

    def words(self) -> list[str]:
        """Return `name=value` for each field, to hand the options to another process."""
        return [f"{name}={text}" for name, text in self.texts().items()]

    @property
    def is_watched(self) -> bool:
        """Whether there is a window or a console."""
        return self.gui or self.rviz or self.console

    @property
    def truth_topic(self) -> str:
        """The direct driver steers by the truth. Nav2 gets the wheels' odometry on `odom`."""
        return "ground_truth" if self.driver == "nav2" else "odom"

    @property
    def state_path(self) -> Path | None:
        """Where the allocator keeps the mission, if anywhere."""
        return _path(self.state_file) if self.state_file else None

    @cached_property
    def contents(self) -> ProblemFile:
        """The mission as a problem file has it, which names its map and its mask."""
        map_file = _path(self.map) if self.map else None
        if self.scenario_file:
            return with_overrides(read_problem_file(_path(self.scenario_file)), map_file=map_file)
        if self.mixed_fleet:
            contents = read_problem_file(_examples() / "mixed_fleet.yaml")
            return replace(contents, robot_radius=PLANNING_RADIUS)
        map_file = map_file or _examples() / "floor.yaml"
        floor = read_map(map_file)
        problem = random_problem(floor, robots=self.robots, targets=self.targets, seed=self.seed)
        return ProblemFile(
            tuple(problem.robots),
            tuple(problem.tasks),
            map_file=map_file,
            robot_radius=PLANNING_RADIUS,
        )

    @cached_property
    def scenario(self) -> Scenario:
        """The mission, with its map opened. Raises InputError."""
        scenario = build_scenario(self.contents, Path(self.scenario_file), robots=self._fleet())
        changes: dict[str, Any] = {"traffic": _SWITCH[self.traffic.lower()]} if self.traffic else {}
        if self.scenario_file:
            scenario = scenario.with_seed_added(self.seed)
        elif self.mixed_fleet:
            changes["stop_time"] = _MIXED_FLEET_STOP_TIME
        else:
            changes = {**ALLOCATOR_SETTINGS, **changes}
        return replace(scenario, settings=replace(scenario.settings, **changes))

    @property
    def problem(self) -> Problem:
        """The scenario's robots, tasks and metric."""
        return self.scenario.problem

    @property
    def killable_robots(self) -> set[str]:
        """The robots whose power may be cut."""
        return {self.stop_robot, *(fault.robot for fault in self.scenario.faults)} - {""}

    def check(self) -> None:
        """Raise InputError now for what would fail after the mission, or cannot be honoured."""
        for path, suffixes in ((self.picture, PLOT_SUFFIXES), (self.animation, ANIMATION_SUFFIXES)):
            if path:
                check_output(_path(path), suffixes)
                check_not_input(_path(path), map_files(self.contents))
        if self.state_path and (self.state_path.exists() or not self.state_path.parent.is_dir()):
            # The clock starts afresh, so an earlier mission's times would mean nothing.
            raise Location(self.state_path).error("state_file must be a new file in a folder")
        self.refuse(_unsupported(self.scenario), "a mission on ROS processes")
        names = [robot.name for robot in self.problem.robots]
        if self.stop_robot and self.stop_robot not in names:
            raise InputError(
                f"stop_robot must be one of {', '.join(names)}, not {self.stop_robot!r}"
            )
        if self.stop_robot and len(names) == 1:
            raise InputError("stop_robot needs a second robot to take over")

    def refuse(self, unsupported: Iterable[str], simulator: str) -> None:
        """Raise InputError, naming each part of the scenario that `simulator` cannot honour."""
        if parts := list(dict.fromkeys(unsupported)):
            raise Location(Path(self.scenario_file)).error(
                f"{simulator} cannot honour {', '.join(parts)}; cmrta simulate can"
            )

    def _fleet(self) -> int | Path | None:
        try:
            return int(self.fleet)
        except ValueError:
            return _path(self.fleet) if self.fleet else None


def _unsupported(scenario: Scenario) -> Iterator[str]:
    if len(scenario.problem.robots) > MAX_DEMO_ROBOTS:
        yield f"more than {MAX_DEMO_ROBOTS} robots"
    if scenario.message_loss:
        yield "message_loss"
    for fault in scenario.faults:
        if fault.kind != "dead":
            yield f"the fault {fault.kind!r}"
        elif fault.duration is not None:
            yield "'for' on the fault 'dead'"
    if scenario.commands:
        yield "commands"
    # The allocator would count it from its own start, which is well before the fleet's.
    if any(math.isfinite(robot.end_by) for robot in scenario.problem.robots):
        yield "'end_by' on a robot"


def _examples() -> Path:
    return Path(get_package_share_path("cmrta_ros")) / "examples"


def _path(text: str) -> Path:
    return Path(text).expanduser().absolute()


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
