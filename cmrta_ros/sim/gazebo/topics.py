"""What crosses between Gazebo and ROS, as ros_gz_bridge is configured. Our relay reads it too."""

from cmrta_ros.sim.ros.options import DemoOptions

TO_ROS, TO_GAZEBO = "GZ_TO_ROS", "ROS_TO_GZ"


def bridge_config(options: DemoOptions) -> list[dict[str, str]]:
    """Return an entry for the clock, and one for each topic of each robot."""
    odometry = "nav_msgs/msg/Odometry", "Odometry", TO_ROS
    of_each_robot = {
        "cmd_vel": ("geometry_msgs/msg/Twist", "Twist", TO_GAZEBO),
        options.truth_topic: odometry,
    }
    if options.driver == "nav2":
        of_each_robot |= {
            "odom": odometry,
            "scan": ("sensor_msgs/msg/LaserScan", "LaserScan", TO_ROS),
            "tf": ("tf2_msgs/msg/TFMessage", "Pose_V", TO_ROS),
        }
    config = [_entry("/clock", "rosgraph_msgs/msg/Clock", "Clock", TO_ROS)]
    for robot in options.problem.robots:
        config += [_entry(f"/{robot.name}/{name}", *how) for name, how in of_each_robot.items()]
    return config


def _entry(topic: str, ros_type: str, gazebo_type: str, direction: str) -> dict[str, str]:
    return {
        "ros_topic_name": topic,
        "gz_topic_name": topic,
        "ros_type_name": ros_type,
        "gz_type_name": f"gz.msgs.{gazebo_type}",
        "direction": direction,
    }
