"""The processes of a mission in Gazebo."""

import os
import shutil
import sys
from pathlib import Path

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_prefix

from cmrta_ros.files import read_map
from cmrta_ros.model import InputError
from cmrta_ros.sim.body import RADIUS
from cmrta_ros.sim.gazebo.bindings import find_bindings
from cmrta_ros.sim.gazebo.robot import robot_model
from cmrta_ros.sim.gazebo.topics import bridge_config
from cmrta_ros.sim.gazebo.world import world_text
from cmrta_ros.sim.programs import Program, allocator, node_command, viewers
from cmrta_ros.sim.scenario import SPEED, TURN_SPEED
from cmrta_ros.sim.stage import Stage

# Names a Python that can import both rclpy and Gazebo's bindings. scripts/run sets it.
RELAY_PYTHON = "CMRTA_RELAY_PYTHON"
_CURE = (
    "With ROS 2 Jazzy, run: sudo apt install ros-jazzy-ros-gz\n"
    "Otherwise put micromamba on PATH, and scripts/demo --gazebo installs it into the checkout."
)


def gazebo_programs(stage: Stage, folder: Path) -> list[Program]:
    """Return all but the supervisor and Nav2. What they need is written to `folder`."""
    if not shutil.which("gz"):
        raise InputError(f"Gazebo Harmonic is not installed: gz is not on PATH.\n{_CURE}")
    server = ["gz", "sim", "-s", "-r", "-v", "1", str(_write_world(stage, folder))]
    if stage.driver == "nav2" and not stage.gui:
        server.append("--headless-rendering")
    return [
        Program("gazebo", server),
        *([Program("gazebo_window", ["gz", "sim", "-g"], may_end=True)] if stage.gui else []),
        _bridge(stage, folder),
        allocator(stage),
        *(_follower(robot.name, stage) for robot in stage.problem.robots),
        *viewers(stage),
    ]


def supervisor(stage: Stage) -> Program:
    words = [f"{name}={text}" for name, text in stage.texts().items()]
    return Program("supervisor", [sys.executable, "-m", "cmrta_ros.sim.supervising", *words])


def _write_world(stage: Stage, folder: Path) -> Path:
    # matplotlib is slow to import, and the kinematic fleet starts without it.
    from matplotlib.colors import to_rgb

    from cmrta_ros.cli.looks import colour_at

    has_lidar = stage.driver == "nav2"
    models = [
        robot_model(
            robot, to_rgb(colour_at(rank)), truth_topic=stage.truth_topic, has_lidar=has_lidar
        )
        for rank, robot in enumerate(stage.problem.robots)
    ]
    text = world_text(
        read_map(stage.map_file), models, speedup=stage.speedup, has_sensors=has_lidar
    )
    path = folder / "world.sdf"
    path.write_text(text, encoding="utf-8")
    return path


def _bridge(stage: Stage, folder: Path) -> Program:
    config = folder / "bridge.yaml"
    config.write_text(yaml.safe_dump(bridge_config(stage)))
    relay = node_command("cmrta_ros.sim.gazebo.relay", {"config_file": str(config)})
    try:
        bridge = Path(get_package_prefix("ros_gz_bridge")) / "lib/ros_gz_bridge/parameter_bridge"
    except PackageNotFoundError:
        if python := os.environ.get(RELAY_PYTHON):
            return Program("relay", [python, *relay[1:]])
        if find_bindings():
            return Program("relay", relay)
        raise InputError(
            f"neither ros_gz_bridge nor Gazebo's Python bindings are installed.\n{_CURE}"
        ) from None
    return Program("bridge", [str(bridge), *relay[relay.index("--ros-args") :]])


def _follower(robot: str, stage: Stage) -> Program:
    parameters = {
        "use_sim_time": True,
        "driver": stage.driver,
        "pose_source": "topics" if stage.driver == "direct" else "tf",
        "speed": SPEED,
        "turn_speed": TURN_SPEED,
        "radius": RADIUS,
    }
    is_mortal = robot == stage.stop_robot
    module = "cmrta_ros.sim.gazebo.mortal_follower" if is_mortal else "cmrta_ros.nodes.follower"
    return Program(f"{robot}_follower", node_command(module, parameters, robot), may_end=is_mortal)
