"""ros2 launch cmrta_ros allocate.launch.py robots:=robot1,robot2"""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from cmrta_ros.nodes.launching import common_arguments, node


def allocator(context: LaunchContext) -> list[Node]:
    return [node(context, "allocator", texts=["robots"])]


def generate_launch_description() -> LaunchDescription:
    robots = DeclareLaunchArgument(
        "robots",
        default_value="",
        description="Names with commas between. A robot with a follower joins without this.",
    )
    return LaunchDescription(
        [robots, *common_arguments("allocator"), OpaqueFunction(function=allocator)]
    )
