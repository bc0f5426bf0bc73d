"""A Nav2 stack for each robot, from nav2_bringup's own launch file and parameters."""

from pathlib import Path
from typing import Any, NamedTuple

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_share_path

from cmrta_ros.model import InputError, Robot
from cmrta_ros.sim.ros.options import DemoOptions


class Include(NamedTuple):
    """A launch file to include, and its arguments."""

    launch_file: Path
    arguments: dict[str, str]


def nav2_stacks(options: DemoOptions, folder: Path) -> list[Include]:
    """Return what to include for each robot. Their parameter files are written to `folder`."""
    try:
        bringup = Path(get_package_share_path("nav2_bringup"))
    except PackageNotFoundError:
        raise InputError(
            "driver:=nav2 needs nav2_bringup: sudo apt install ros-$ROS_DISTRO-nav2-bringup"
        ) from None
    stock = yaml.safe_load((bringup / "params/nav2_params.yaml").read_text())
    stacks = []
    for robot in options.problem.robots:
        params_file = folder / f"{robot.name}_nav2.yaml"
        params_file.write_text(yaml.safe_dump(_parameters(stock, robot)))
        arguments = {
            "namespace": robot.name,
            "use_namespace": "True",
            "map": str(options.contents.map_file),
            "params_file": str(params_file),
            "use_sim_time": "True",
            # From Kilted on these are on by default, and would wait for masks that we have not.
            "use_keepout_zones": "False",
            "use_speed_zones": "False",
        }
        stacks.append(Include(bringup / "launch/bringup_launch.py", arguments))
    return stacks


def _parameters(stock: dict[str, Any], robot: Robot) -> dict[str, Any]:
    parameters: dict[str, Any] = _namespaced(stock, robot.name)
    start = {"x": robot.x, "y": robot.y, "z": 0.0, "yaw": robot.yaw or 0.0}
    parameters["amcl"]["ros__parameters"] |= {"set_initial_pose": True, "initial_pose": start}
    # The bridge takes Twist, and from Kilted on Nav2 sends TwistStamped unless told otherwise.
    for node in parameters.values():
        if "ros__parameters" in node:
            node["ros__parameters"]["enable_stamped_cmd_vel"] = False
    return parameters


def _namespaced(value: Any, robot: str, key: str = "") -> Any:
    """Return a copy in which absolute topics, such as the costmaps' /scan, are the robot's own."""
    if isinstance(value, dict):
        return {name: _namespaced(inner, robot, name) for name, inner in value.items()}
    if key.endswith("topic") and isinstance(value, str) and value.startswith("/"):
        return f"/{robot}{value}"
    # Nav2 would stop at the very edge of what counts as reaching a target.
    return min(value, 0.15) if key == "xy_goal_tolerance" else value
