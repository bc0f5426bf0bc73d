"""ros2 launch cmrta_ros allocate.launch.py robots:=robot1,robot2"""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument

from cmrta_ros.nodes.launch_description import describe


def generate_launch_description() -> LaunchDescription:
    robots = DeclareLaunchArgument(
        "robots",
        default_value="",
        description="Names with commas between. A robot with a follower joins without this.",
    )
    return describe("allocator", robots)
