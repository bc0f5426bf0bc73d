"""The processes of a mission in Gazebo."""

import math
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_prefix

from cmrta_ros.files import read_map
from cmrta_ros.model import InputError, Pose, Robot
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.sim.gazebo.bindings import find_bindings
from cmrta_ros.sim.gazebo.markings import markings_model
from cmrta_ros.sim.gazebo.robot import MAX_SPEED, robot_model
from cmrta_ros.sim.gazebo.topics import bridge_config
from cmrta_ros.sim.gazebo.world import world_text
from cmrta_ros.sim.headless.disc_robot import TURN_SPEED
from cmrta_ros.sim.ros.options import DemoOptions
from cmrta_ros.sim.ros.programs import (
    Program,
    allocator_program,
    console_programs,
    node_command,
    rviz_programs,
)

# Names a Python that can import both rclpy and Gazebo's bindings. scripts/run sets it.
RELAY_PYTHON = "CMRTA_RELAY_PYTHON"
_INSTALL_HINT = (
    "With ROS 2 Jazzy, run: sudo apt install ros-jazzy-ros-gz\n"
    "Otherwise put micromamba on PATH, and scripts/demo --gazebo installs it into the checkout."
)


def gazebo_programs(options: DemoOptions, folder: Path) -> list[Program]:
    """Return all but the supervisor and Nav2. What they need is written to `folder`.

    Raises InputError if Gazebo is not installed, or if its robots cannot be the scenario's.
    """
    options.refuse(_unsupported(options), "Gazebo")
    if not shutil.which("gz"):
        raise InputError(f"Gazebo Harmonic is not installed: gz is not on PATH.\n{_INSTALL_HINT}")
    server = ["gz", "sim", "-s", "-r", "-v", "1", str(_write_world(options, folder))]
    if options.driver == "nav2" and not options.gui:
        server.append("--headless-rendering")
    return [
        Program("gazebo", server),
        *([Program("gazebo_window", ["gz", "sim", "-g"], may_end=True)] if options.gui else []),
        _bridge(options, folder),
        allocator_program(options, folder, dict(_robot_parameters(options.problem.robots))),
        *(_follower(robot, options) for robot in options.problem.robots),
        *rviz_programs(options),
        *console_programs(options),
    ]


def supervisor_program(options: DemoOptions) -> Program:
    """Return the supervisor as a process of its own, for the launch file."""
    words = options.words()
    return Program("supervisor", [sys.executable, "-m", "cmrta_ros.sim.ros.runner", *words])


def _unsupported(options: DemoOptions) -> Iterator[str]:
    for robot in options.problem.robots:
        if options.scenario.radius_of(robot.name) != DEFAULT_RADIUS:
            yield f"a radius other than {DEFAULT_RADIUS:g} m"
        if robot.speed > MAX_SPEED:
            yield f"a speed over {MAX_SPEED:g} m/s"
    yield from (name for name in ("wheel_error", "pose_error") if getattr(options.scenario, name))
    if options.contents.map_file is None:
        yield "a scenario without a map"


def _robot_parameters(robots: Iterable[Robot]) -> Iterator[tuple[str, object]]:
    """Yield the allocator's parameters for the limits that these robots' followers do not state."""
    for robot in robots:
        prefix = f"robot.{robot.name}."
        if robot.capabilities:
            yield f"{prefix}capabilities", sorted(robot.capabilities)
        limits = {
            "range": math.inf if robot.charges else robot.range,
            "capacity": robot.capacity,
            "full_capacity": robot.capacity_after_unloading,
        }
        yield from ((prefix + name, most) for name, most in limits.items() if math.isfinite(most))
        if isinstance(end := robot.end, Pose):
            yield f"{prefix}end", [value for value in (end.x, end.y, end.yaw) if value is not None]
        elif end != "start":
            yield f"{prefix}end", end


def _write_world(options: DemoOptions, folder: Path) -> Path:
    # matplotlib is slow to import, and the kinematic fleet starts without it.
    from matplotlib.colors import to_rgb

    from cmrta_ros.viz.style import colour_at

    has_lidar = options.driver == "nav2"
    models = [
        robot_model(
            robot, to_rgb(colour_at(rank)), truth_topic=options.truth_topic, has_lidar=has_lidar
        )
        for rank, robot in enumerate(options.problem.robots)
    ]
    text = world_text(
        read_map(str(options.contents.map_file)),
        [markings_model(options.problem), *models],
        speedup=options.speedup,
        has_sensors=has_lidar,
    )
    path = folder / "world.sdf"
    path.write_text(text, encoding="utf-8")
    return path


def _bridge(options: DemoOptions, folder: Path) -> Program:
    config = folder / "bridge.yaml"
    config.write_text(yaml.safe_dump(bridge_config(options)))
    relay = node_command("cmrta_ros.sim.gazebo.relay", {"config_file": str(config)})
    try:
        bridge = Path(get_package_prefix("ros_gz_bridge")) / "lib/ros_gz_bridge/parameter_bridge"
    except PackageNotFoundError:
        if python := os.environ.get(RELAY_PYTHON):
            return Program("relay", [python, *relay[1:]])
        if find_bindings():
            return Program("relay", relay)
        raise InputError(
            f"neither ros_gz_bridge nor Gazebo's Python bindings are installed.\n{_INSTALL_HINT}"
        ) from None
    return Program("bridge", [str(bridge), *relay[relay.index("--ros-args") :]])


def _follower(robot: Robot, options: DemoOptions) -> Program:
    parameters: dict[str, object] = {
        "use_sim_time": True,
        "driver": options.driver,
        "pose_source": "topics" if options.driver == "direct" else "tf",
        "speed": robot.speed,
        "turn_speed": TURN_SPEED,
        "radius": DEFAULT_RADIUS,
    }
    if robot.charges:
        parameters |= {
            "full_range": robot.full_range,
            "charge_rate": robot.charge_rate,
            "battery_reserve": options.scenario.settings.battery_reserve,
        }
    is_killable = robot.name in options.killable_robots
    module = "cmrta_ros.sim.gazebo.killable_follower" if is_killable else "cmrta_ros.nodes.follower"
    return Program(
        f"{robot.name}_follower", node_command(module, parameters, robot.name), may_end=is_killable
    )
