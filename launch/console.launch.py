"""ros2 launch cmrta_ros console.launch.py"""

from launch import LaunchDescription

from cmrta_ros.nodes.launch_description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("console")
