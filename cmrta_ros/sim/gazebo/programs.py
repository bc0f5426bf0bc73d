"""The processes of a mission in Gazebo."""

import os
import shutil
import sys
from pathlib import Path

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_prefix

from cmrta_ros.files import read_map
from cmrta_ros.model import InputError
from cmrta_ros.sim.gazebo.bindings import find_bindings
from cmrta_ros.sim.gazebo.robot import robot_model
from cmrta_ros.sim.gazebo.topics import bridge_config
from cmrta_ros.sim.gazebo.world import world_text
from cmrta_ros.sim.headless.body import RADIUS
from cmrta_ros.sim.placement import SPEED, TURN_SPEED
from cmrta_ros.sim.ros.options import DemoOptions
from cmrta_ros.sim.ros.programs import Program, allocator, node_command, viewers

# Names a Python that can import both rclpy and Gazebo's bindings. scripts/run sets it.
RELAY_PYTHON = "CMRTA_RELAY_PYTHON"
_CURE = (
    "With ROS 2 Jazzy, run: sudo apt install ros-jazzy-ros-gz\n"
    "Otherwise put micromamba on PATH, and scripts/demo --gazebo installs it into the checkout."
)


def gazebo_programs(options: DemoOptions, folder: Path) -> list[Program]:
    """Return all but the supervisor and Nav2. What they need is written to `folder`."""
    if not shutil.which("gz"):
        raise InputError(f"Gazebo Harmonic is not installed: gz is not on PATH.\n{_CURE}")
    server = ["gz", "sim", "-s", "-r", "-v", "1", str(_write_world(options, folder))]
    if options.driver == "nav2" and not options.gui:
        server.append("--headless-rendering")
    return [
        Program("gazebo", server),
        *([Program("gazebo_window", ["gz", "sim", "-g"], may_end=True)] if options.gui else []),
        _bridge(options, folder),
        allocator(options),
        *(_follower(robot.name, options) for robot in options.problem.robots),
        *viewers(options),
    ]


def supervisor(options: DemoOptions) -> Program:
    words = [f"{name}={text}" for name, text in options.texts().items()]
    return Program("supervisor", [sys.executable, "-m", "cmrta_ros.sim.ros.runner", *words])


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
        read_map(options.map_file), models, speedup=options.speedup, has_sensors=has_lidar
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
            f"neither ros_gz_bridge nor Gazebo's Python bindings are installed.\n{_CURE}"
        ) from None
    return Program("bridge", [str(bridge), *relay[relay.index("--ros-args") :]])


def _follower(robot: str, options: DemoOptions) -> Program:
    parameters = {
        "use_sim_time": True,
        "driver": options.driver,
        "pose_source": "topics" if options.driver == "direct" else "tf",
        "speed": SPEED,
        "turn_speed": TURN_SPEED,
        "radius": RADIUS,
    }
    is_killable = robot == options.stop_robot
    module = "cmrta_ros.sim.gazebo.killable_follower" if is_killable else "cmrta_ros.nodes.follower"
    return Program(
        f"{robot}_follower", node_command(module, parameters, robot), may_end=is_killable
    )
