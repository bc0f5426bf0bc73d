"""Between Gazebo's messages and ROS's. Each function fills its second argument from its first."""

from array import array
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import TransformStamped


def _copy(source: Any, target: Any, names: str = "xyz") -> None:
    for name in names:
        setattr(target, name, getattr(source, name))


def _time(gazebo: Any, ros: Any) -> None:
    ros.sec, ros.nanosec = gazebo.sec, gazebo.nsec


def _header(gazebo: Any, ros: Any) -> None:
    _time(gazebo.header.stamp, ros.header.stamp)
    for pair in gazebo.header.data:
        if pair.key == "frame_id":
            ros.header.frame_id = pair.value[0]
        elif pair.key == "child_frame_id":
            ros.child_frame_id = pair.value[0]


def _twist(source: Any, target: Any) -> None:
    _copy(source.linear, target.linear)
    _copy(source.angular, target.angular)


def _odometry(gazebo: Any, ros: Any) -> None:
    _header(gazebo, ros)
    _copy(gazebo.pose.position, ros.pose.pose.position)
    _copy(gazebo.pose.orientation, ros.pose.pose.orientation, "xyzw")
    _twist(gazebo.twist, ros.twist.twist)


def _scan(gazebo: Any, ros: Any) -> None:
    _header(gazebo, ros)
    ros.header.frame_id = gazebo.frame
    ros.angle_min, ros.angle_max = gazebo.angle_min, gazebo.angle_max
    ros.angle_increment = gazebo.angle_step
    ros.range_min, ros.range_max = gazebo.range_min, gazebo.range_max
    ros.ranges = array("f", gazebo.ranges)


def _transforms(gazebo: Any, ros: Any) -> None:
    for pose in gazebo.pose:
        transform = TransformStamped()
        _header(pose, transform)
        _copy(pose.position, transform.transform.translation)
        _copy(pose.orientation, transform.transform.rotation, "xyzw")
        ros.transforms.append(transform)


# By the name of the Gazebo message: its module, and how it is converted.
CONVERSIONS: dict[str, tuple[str, Callable[[Any, Any], None]]] = {
    "Clock": ("clock_pb2", lambda gazebo, ros: _time(gazebo.sim, ros.clock)),
    "LaserScan": ("laserscan_pb2", _scan),
    "Odometry": ("odometry_pb2", _odometry),
    "Pose_V": ("pose_v_pb2", _transforms),
    "Twist": ("twist_pb2", _twist),
}
