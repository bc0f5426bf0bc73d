"""ros2 launch cmrta_ros follower.launch.py robots:=robot1"""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument

from cmrta_ros.nodes.launch_description import describe


def generate_launch_description() -> LaunchDescription:
    robots = DeclareLaunchArgument(
        "robots", description="A name, or several with commas. Each is a follower's namespace."
    )
    return describe("follower", robots)
