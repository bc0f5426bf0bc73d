"""What the files named at the start add to a mission."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.files import ProblemFile, read_map, read_problem_file
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import InputError, InputWarning, Pose, Robot, StraightLines
from cmrta_ros.nodes.allocator.settings import StartupSettings, robot_prefix
from cmrta_ros.protocol import Job

_FILE_SETTINGS = (
    "robot_radius",
    "unknown_is_free",
    "snap_tolerance",
    "occupied_threshold",
    "use_all_robots",
)


@dataclass
class StartupFiles:
    jobs: list[Job] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)
    map: OccupancyMap | None = None
    keepout: OccupancyMap | None = None


def read_startup_files(startup: StartupSettings, alerts: Alerts) -> StartupFiles:
    """Read the files that `startup` names. One that cannot be used is reported and left out."""
    files, contents = StartupFiles(), ProblemFile()
    if startup.problem_file:
        with _reported("problem_file", alerts):
            files, contents = _read_problem(Path(startup.problem_file).expanduser())
    files.map = _read_grid("map_file", startup.map_file or contents.map_file, alerts)
    keepout_file = startup.keepout_file or contents.keepout_file
    files.keepout = _read_grid("keepout_file", keepout_file, alerts)
    return files


def _read_grid(parameter: str, path: str | Path | None, alerts: Alerts) -> OccupancyMap | None:
    if path:
        with _reported(parameter, alerts):
            return read_map(Path(path).expanduser())
    return None


def _read_problem(path: Path) -> tuple[StartupFiles, ProblemFile]:
    contents = read_problem_file(path)
    if contents.metric not in (None, StraightLines()):
        raise InputError(f"{path} has distances of its own, which no robot can drive by")
    jobs = [Job(task, float(contents.repeat_after.get(task.id, 0))) for task in contents.tasks]
    stated = {name: getattr(contents, name) for name in _FILE_SETTINGS}
    stated["robots"] = tuple(robot.name for robot in contents.robots)
    for robot in contents.robots:
        stated |= {robot_prefix(robot.name) + key: value for key, value in _settings_of(robot)}
    parameters = {name: value for name, value in stated.items() if value is not None}
    return StartupFiles(jobs, parameters), contents


def _settings_of(robot: Robot) -> Iterator[tuple[str, Any]]:
    """Yield what differs from a plain robot, so that the node's parameters hold for the rest."""
    plain = Robot(robot.name, 0, 0)
    yield "start", _words(Pose(robot.x, robot.y, robot.yaw))
    yield "capabilities", sorted(robot.capabilities)
    if robot.end != plain.end:
        yield "end", _words(robot.end) if isinstance(robot.end, Pose) else robot.end
    for name in ("speed", "range", "capacity"):
        if (value := getattr(robot, name)) != getattr(plain, name) and math.isfinite(value):
            yield name, value


def _words(pose: Pose) -> list[float]:
    return [value for value in (pose.x, pose.y, pose.yaw) if value is not None]


@contextmanager
def _reported(parameter: str, alerts: Alerts) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            yield
        except InputError as error:
            alerts.set(parameter, f"{parameter} was not loaded: {error}", "error")
    for warning in caught:
        alerts.log(str(warning.message), "warning")
