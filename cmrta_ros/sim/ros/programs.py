"""The processes of a simulation, as commands that the demo or a launch file can start."""

import json
import shutil
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import yaml
from ament_index_python.packages import get_package_share_path

from cmrta_ros.maps import MapMetric
from cmrta_ros.mission import changed_settings
from cmrta_ros.model import InputError, Pose, Problem, Station, Zone
from cmrta_ros.sim.ros.options import DemoOptions


class Program(NamedTuple):
    """A command. `may_end` says that the mission goes on without it, as without a window."""

    name: str
    command: list[str]
    may_end: bool = False


def node_command(module: str, parameters: Mapping[str, object], namespace: str = "") -> list[str]:
    """Return the command that runs `python -m module` as a node with these ROS parameters."""
    command = [sys.executable, "-m", module, "--ros-args"]
    for name, value in parameters.items():
        text = yaml.safe_dump([value], default_flow_style=True, width=sys.maxsize)
        command += ["-p", f"{name}:={text.strip()[1:-1]}"]
    return [*command, "-r", f"__ns:=/{namespace}"] if namespace else command


def allocator_program(
    options: DemoOptions, folder: Path, robot_parameters: Mapping[str, object]
) -> Program:
    """Return the allocator with the scenario's settings and site, and these `robot.*` parameters.

    The file of stations, places and zones that it reads is written to `folder`.
    """
    contents, metric = options.contents, options.problem.metric
    parameters = {
        "use_sim_time": True,
        # A busy machine delays messages by real seconds, and the timeout counts simulated ones.
        "robot_timeout": max(10.0, 5 * options.speedup),
        **changed_settings(options.scenario.settings),
        # The supervisor must see each task close, however many do so at once.
        "history_size": max(2 * len(options.problem.tasks), options.scenario.settings.history_size),
        "use_all_robots": options.problem.use_all_robots,
        **robot_parameters,
    }
    if options.problem.stations or options.problem.places or contents.zones:
        parameters["problem_file"] = str(_write_site(options.problem, contents.zones, folder))
    if options.state_path:
        parameters["state_file"] = str(options.state_path)
    if isinstance(metric, MapMetric):
        parameters["robot_radius"] = metric.robot_radius
        for name in ("unknown_is_free", "snap_tolerance", "occupied_threshold", "lanes_only"):
            if (value := getattr(contents, name)) is not None:
                parameters[name] = value
        for name in ("map_file", "keepout_file", "lanes_file"):
            if path := getattr(contents, name):
                parameters[name] = str(path)
    return Program("allocator", node_command("cmrta_ros.nodes.allocator", parameters))


def rviz_programs(options: DemoOptions) -> list[Program]:
    """Return RViz, if it is asked for. Raises InputError if it is not installed."""
    if not options.rviz:
        return []
    if not shutil.which("rviz2"):
        raise InputError("rviz2 is not on PATH: sudo apt install ros-$ROS_DISTRO-rviz2")
    config = get_package_share_path("cmrta_ros") / "config/fleet.rviz"
    command = ["rviz2", "-d", str(config), "--ros-args", "-p", "use_sim_time:=true"]
    return [Program("rviz", command, may_end=True)]


def console_programs(options: DemoOptions) -> list[Program]:
    """Return the console, if it is asked for."""
    command = node_command("cmrta_ros.nodes.console", {"port": options.port})
    return [Program("console", command, may_end=True)] if options.console else []


def kinematic_programs(options: DemoOptions, folder: Path) -> list[Program]:
    """Return the programs of a mission on the kinematic fleet, but for the supervisor."""
    fleet = node_command("cmrta_ros.sim.ros.fleet", {"options": options.words()})
    allocator = allocator_program(options, folder, {})
    return [allocator, Program("fleet", fleet), *rviz_programs(options), *console_programs(options)]


def _write_site(problem: Problem, zones: Sequence[Zone], folder: Path) -> Path:
    """Write a problem file without robots and tasks, as those come over topics."""
    site = {
        "places": {name: _stated_fields(pose) for name, pose in problem.places.items()},
        "stations": [_stated_fields(station) for station in problem.stations],
        "zones": [_stated_fields(zone) for zone in zones],
    }
    path = folder / "site.json"
    path.write_text(json.dumps(site))
    return path


def _stated_fields(item: Pose | Station | Zone) -> dict[str, object]:
    return {name: value for name, value in asdict(item).items() if value is not None}
