"""What the launch files share."""

from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext
from launch.actions import DeclareLaunchArgument
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from cmrta_ros.model import InputError


def common_arguments(executable: str) -> list[DeclareLaunchArgument]:
    return [
        DeclareLaunchArgument("namespace", default_value="", description="Of the allocator."),
        DeclareLaunchArgument(
            "params_file",
            default_value=str(get_package_share_path("cmrta_ros") / f"config/{executable}.yaml"),
            description="The node's parameters. Launch arguments that are given outrank it.",
        ),
        DeclareLaunchArgument(
            "use_sim_time", default_value="", description="true takes the time from /clock."
        ),
    ]


def node(context: LaunchContext, executable: str, *, below: str = "", texts: list[str]) -> Node:
    """Describe one of our nodes. `texts` names launch arguments that are parameters of it."""
    arguments = context.launch_configurations
    params_file = Path(arguments["params_file"]).expanduser()
    # launch_ros would only warn, and start the node without it.
    if not params_file.is_file():
        raise InputError(f"params_file {str(params_file)!r} is not a file")
    given: dict[str, Any] = {
        name: ParameterValue(arguments[name], value_type=str) for name in texts if arguments[name]
    }
    if sim_time := arguments["use_sim_time"].lower():
        if sim_time not in ("true", "false"):
            raise InputError(f"use_sim_time must be true or false, not {sim_time!r}")
        given["use_sim_time"] = sim_time == "true"
    return Node(
        package="cmrta_ros",
        executable=executable,
        name=executable,
        namespace="/".join(filter(None, [arguments["namespace"].rstrip("/"), below])),
        parameters=[str(params_file), given],
        output="screen",
    )
