"""The processes of a simulation, as commands that the demo or a launch file can start."""

import json
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import yaml
from ament_index_python.packages import get_package_share_path

from cmrta_ros.model import InputError
from cmrta_ros.sim.placement import ALLOCATOR_SETTINGS, MOST_TARGETS, PLANNING_RADIUS
from cmrta_ros.sim.ros.options import DemoOptions, ExampleOptions, examples


class Program(NamedTuple):
    """`may_end` says that the mission goes on without it, as it does without a window."""

    name: str
    command: list[str]
    may_end: bool = False


def node_command(module: str, parameters: Mapping[str, object], namespace: str = "") -> list[str]:
    command = [sys.executable, "-m", module, "--ros-args"]
    for name, value in parameters.items():
        text = yaml.safe_dump([value], default_flow_style=True, width=sys.maxsize)
        command += ["-p", f"{name}:={text.strip()[1:-1]}"]
    return [*command, "-r", f"__ns:=/{namespace}"] if namespace else command


def allocator(options: DemoOptions) -> Program:
    parameters = {
        "use_sim_time": True,
        "map_file": str(options.map_file),
        "robot_radius": PLANNING_RADIUS,
        # A busy machine delays messages by real seconds, and the timeout counts simulated ones.
        "robot_timeout": max(10.0, 5 * options.speedup),
        "history_size": 2 * MOST_TARGETS,
        **({"stop_time": 0.5} if isinstance(options, ExampleOptions) else ALLOCATOR_SETTINGS),
    }
    return Program("allocator", node_command("cmrta_ros.nodes.allocator", parameters))


def viewers(options: DemoOptions) -> list[Program]:
    if not options.rviz:
        return []
    if not shutil.which("rviz2"):
        raise InputError("rviz2 is not on PATH: sudo apt install ros-$ROS_DISTRO-rviz2")
    config = get_package_share_path("cmrta_ros") / "config/fleet.rviz"
    command = ["rviz2", "-d", str(config), "--ros-args", "-p", "use_sim_time:=true"]
    return [Program("rviz", command, may_end=True)]


def kinematic_programs(options: DemoOptions, folder: Path) -> list[Program]:
    """Return all but the supervisor. What they need is written to `folder`."""
    fleet = {"problem_file": str(_fleet_file(options, folder)), "speedup": options.speedup}
    return [
        allocator(options),
        Program("fleet", node_command("cmrta_ros.sim.ros.fleet", fleet)),
        *viewers(options),
    ]


def _fleet_file(options: DemoOptions, folder: Path) -> Path:
    if isinstance(options, ExampleOptions):
        return examples() / "mixed_fleet.yaml"
    robots = [
        {"name": robot.name, "x": robot.x, "y": robot.y, "speed": robot.speed}
        for robot in options.problem.robots
    ]
    path = folder / "fleet.json"
    path.write_text(json.dumps({"map": str(options.map_file), "robots": robots, "tasks": []}))
    return path
