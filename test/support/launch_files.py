"""The installed launch files, for launch_testing."""

from ament_index_python.packages import get_package_share_path
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

from support.processes import keep_ros_on_this_host


def include(name, **arguments):
    keep_ros_on_this_host()
    path = get_package_share_path("cmrta_ros") / "launch" / name
    source = PythonLaunchDescriptionSource(str(path))
    return GroupAction([IncludeLaunchDescription(source, launch_arguments=arguments.items())])
