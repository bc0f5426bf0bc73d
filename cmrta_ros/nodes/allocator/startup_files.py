"""What `problem_file`, `map_file`, `keepout_file` and `lanes_file` add to a mission."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.files import ProblemFile, read_map
from cmrta_ros.files.diagnostics import join_capped
from cmrta_ros.files.problems import site_rules, with_overrides
from cmrta_ros.files.records import planning_radius
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.mission import read_settings
from cmrta_ros.model import InputError, InputWarning, Pose, Robot, SiteRules, Station, StraightLines
from cmrta_ros.nodes.allocator.rule_columns import read_usable_rules
from cmrta_ros.nodes.allocator.settings import StartupSettings, robot_group
from cmrta_ros.protocol import Job

# The keys at the top of a problem file that are parameters under the same name.
_TOP_LEVEL_PARAMETERS = (
    "unknown_is_free",
    "snap_tolerance",
    "occupied_threshold",
    "use_all_robots",
)
# Likewise the numbers of a robot.
_ROBOT_NUMBERS = (
    *("speed", "range", "capacity"),
    *("full_range", "charge_rate", "full_capacity", "end_by"),
)


@dataclass
class StartupFiles:
    """The contents of the files. `parameters` has the values that they give, by name."""

    jobs: list[Job] = field(default_factory=list)
    stations: tuple[Station, ...] = ()
    places: Mapping[str, Pose] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    map: OccupancyMap | None = None
    keepout: OccupancyMap | None = None
    rules: SiteRules = field(default_factory=SiteRules)


def read_startup_files(settings: StartupSettings, alerts: Alerts) -> StartupFiles:
    """Read the files that `settings` names. One that cannot be used raises an alert instead."""
    files, contents = StartupFiles(), ProblemFile()
    if settings.problem_file:
        with _alert_if_unreadable("problem_file", alerts):
            files, contents = _read_problem(Path(settings.problem_file).expanduser(), alerts)
    if unused := _unused_fields(contents):
        alerts.log(f"problem_file: not used by the allocator: {'; '.join(unused)}", "warning")
    files.map = _read_grid("map_file", settings.map_file or contents.map_file, alerts)
    keepout_file = settings.keepout_file or contents.keepout_file
    files.keepout = _read_grid("keepout_file", keepout_file, alerts)
    files.rules = _read_rules(contents, settings, alerts)
    return files


def _read_rules(contents: ProblemFile, settings: StartupSettings, alerts: Alerts) -> SiteRules:
    """Return the zones and the lanes, or the zones alone if the lanes cannot be used."""
    lanes_file = Path(settings.lanes_file).expanduser() if settings.lanes_file else None
    stated = with_overrides(contents, lanes_file=lanes_file, lanes_only=settings.lanes_only or None)
    with _alert_if_unreadable("lanes_file", alerts):
        if stated.lanes_only and not stated.lanes_file:
            raise InputError("lanes_only is set, but no file of lanes is named")
        return site_rules(stated)
    return site_rules(replace(contents, lanes_file=None, lanes_only=None))


def _read_grid(parameter: str, path: str | Path | None, alerts: Alerts) -> OccupancyMap | None:
    if path:
        with _alert_if_unreadable(parameter, alerts):
            return read_map(Path(path).expanduser())
    return None


def _read_problem(path: Path, alerts: Alerts) -> tuple[StartupFiles, ProblemFile]:
    contents, omission = read_usable_rules(path)
    if omission:
        alerts.set("columns of problem_file", f"problem_file was loaded {omission}")
    if contents.metric not in (None, StraightLines()):
        raise InputError(f"{path} has distances of its own, which no robot can drive by")
    jobs = [contents.job_of(task) for task in contents.tasks]
    return StartupFiles(jobs, contents.stations, contents.places, _parameters(contents)), contents


def _parameters(contents: ProblemFile) -> dict[str, Any]:
    defaults = contents.robot_defaults
    stated = {name: getattr(contents, name) for name in _TOP_LEVEL_PARAMETERS}
    stated |= read_settings(contents.settings)
    stated["robot_radius"] = planning_radius(contents)
    stated["speed"] = defaults.get("speed")
    stated["return_to_start"] = defaults["end"] == "start" if "end" in defaults else None
    stated["robots"] = tuple(robot.name for robot in contents.robots)
    for robot in contents.robots:
        prefix, plain = robot_group(robot.name).prefix, Robot(robot.name, 0, 0, **defaults)
        stated |= {prefix + name: value for name, value in _robot_parameters(robot, plain)}
    return {name: value for name, value in stated.items() if value is not None}


def _robot_parameters(robot: Robot, plain: Robot) -> Iterator[tuple[str, Any]]:
    """Yield what differs from a `plain` robot, so that the node's parameters hold for the rest."""
    yield "start", _pose_to_list(Pose(robot.x, robot.y, robot.yaw))
    yield "capabilities", sorted(robot.capabilities)
    if robot.end != plain.end:
        yield "end", _pose_to_list(robot.end) if isinstance(robot.end, Pose) else robot.end
    for name in _ROBOT_NUMBERS:
        if (value := getattr(robot, name)) != getattr(plain, name) and math.isfinite(value):
            yield name, value


def _pose_to_list(pose: Pose) -> list[float]:
    return [value for value in (pose.x, pose.y, pose.yaw) if value is not None]


def _unused_fields(contents: ProblemFile) -> list[str]:
    """Name what the file states for a single plan or a simulation, and what holds instead."""
    unused = []
    if locked := [robot.name for robot in contents.robots if robot.locked]:
        unused.append(f"locked (of {join_capped(locked)}): give those tasks robots instead")
    return [*unused, "simulation"] if contents.simulation else unused


@contextmanager
def _alert_if_unreadable(parameter: str, alerts: Alerts) -> Iterator[None]:
    """Turn an InputError into an alert, and warnings into lines of the log."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            yield
        except InputError as error:
            alerts.set(parameter, f"{parameter} was not loaded: {error}", "error")
    for warning in caught:
        alerts.log(str(warning.message), "warning")
