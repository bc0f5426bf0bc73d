"""The description that the launch files of the allocator, the follower and the console share."""

import atexit
import inspect
import tempfile
from collections.abc import Collection
from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch.logging import get_logger
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
from launch_ros.actions import Node

from cmrta_ros.nodes.launch_arguments import PARAMETERS, read_arguments


def describe(executable: str, *own: DeclareLaunchArgument) -> LaunchDescription:
    """Describe the launch of one of our nodes, with an argument for each of its parameters."""
    arguments = [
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
    arguments += [
        DeclareLaunchArgument(name, default_value="", description=item.metadata["help"])
        for name, item in PARAMETERS[executable].items()
        if name != "robots"
    ]
    # Without the group, these defaults would replace those of whatever is included next.
    start = OpaqueFunction(function=_make_nodes, args=[executable])
    return LaunchDescription([GroupAction([*own, *arguments, start])])


def _make_nodes(context: LaunchContext, executable: str) -> list[Node]:
    launch = read_arguments(executable, context.launch_configurations, _passed_names(context))
    logger = get_logger("cmrta_ros")
    for text in launch.warnings:
        logger.warning(text)
    for text in launch.notes:
        logger.info(text)
    files = [str(launch.params_file)]
    if launch.parameters:
        with tempfile.NamedTemporaryFile(prefix="cmrta-", suffix=".yaml", delete=False) as file:
            file.write(launch.overrides().encode())
        atexit.register(Path(file.name).unlink, missing_ok=True)
        files.append(file.name)
    return [
        Node(
            package="cmrta_ros",
            executable=executable,
            name=executable,
            namespace=namespace,
            parameters=files,
            output="screen",
        )
        for namespace in launch.namespaces
    ]


def _passed_names(context: LaunchContext) -> Collection[str]:
    """Return the names given to this launch file. `ros2 launch` includes it too, to give them.

    The context mixes them with the arguments of all including files, and does not tell which
    include is running. But launch visits its actions recursively, so that one is on the stack.
    Where none is found, every name counts as given.
    """
    for caller in inspect.stack(0):
        for value in caller.frame.f_locals.values():
            if isinstance(value, IncludeLaunchDescription):
                names = (normalize_to_list_of_substitutions(n) for n, _ in value.launch_arguments)
                return {perform_substitutions(context, name) for name in names}
    return set(context.launch_configurations)
