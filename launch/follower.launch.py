"""ros2 launch cmrta_ros follower.launch.py robots:=robot1"""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from cmrta_ros.mission.protocol import check_robot_name
from cmrta_ros.model import checks
from cmrta_ros.nodes.launching import common_arguments, node


def followers(context: LaunchContext) -> list[Node]:
    names = [name.strip() for name in context.launch_configurations["robots"].split(",")]
    checks.unique(names, "the robot name")
    for name in names:
        check_robot_name(name)
    return [node(context, "follower", below=name, texts=["driver"]) for name in names]


def generate_launch_description() -> LaunchDescription:
    robots = DeclareLaunchArgument(
        "robots", description="A name, or several with commas. Each is a follower's namespace."
    )
    driver = DeclareLaunchArgument("driver", default_value="", description="nav2 or direct.")
    return LaunchDescription(
        [robots, driver, *common_arguments("follower"), OpaqueFunction(function=followers)]
    )
