"""Poses, points and time stamps."""

import math
from collections.abc import Iterable
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs import msg as geometry

from cmrta_ros.model import InputError, Point, Pose

_NANOSECONDS = 10**9
_LAST_SECOND = 2**31 - 1


def quaternion_from_yaw(yaw: float) -> geometry.Quaternion:
    return geometry.Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def yaw_from_quaternion(orientation: geometry.Quaternion) -> float:
    """Return the heading of a quaternion of any length. All zeros give 0, and NaN gives NaN."""
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    if not math.isfinite(x + y + z + w):
        return math.nan
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def pose_to_message(pose: Pose) -> geometry.Pose:
    """Return the pose at height zero. One without a heading gets the identity orientation."""
    position = geometry.Point(x=pose.x, y=pose.y)
    return geometry.Pose(position=position, orientation=quaternion_from_yaw(pose.yaw or 0.0))


def pose_from_message(message: geometry.Pose, what: str = "") -> Pose:
    """Return the pose with its heading. An error for NaN or infinity begins with `what`."""
    try:
        position = message.position
        return Pose(position.x, position.y, yaw_from_quaternion(message.orientation))
    except InputError as error:
        raise InputError(f"{what}: {error}" if what else str(error)) from None


def goal_from_message(message: geometry.Pose, what: str, *, use_heading: bool = False) -> Pose:
    """Return a pose to drive to. Without `use_heading`, a heading of zero means any heading."""
    pose = pose_from_message(message, what)
    return pose if pose.yaw or use_heading else Pose(pose.x, pose.y)


def goal_fields(goal: Pose) -> dict[str, Any]:
    """Return the `pose` and `use_heading` from which `goal_from_message` gives `goal` back."""
    return {"pose": pose_to_message(goal), "use_heading": goal.yaw is not None}


def points_to_message(points: Iterable[Point]) -> list[geometry.Point]:
    return [geometry.Point(x=x, y=y) for x, y in points]


def points_from_message(points: Iterable[geometry.Point]) -> tuple[Point, ...]:
    return tuple(Pose(point.x, point.y).position for point in points)


def seconds_from_message(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def time_limit_from_message(stamp: Time) -> float:
    """Return the seconds, or inf for zero, which means none."""
    return seconds_from_message(stamp) or math.inf


def time_to_message(seconds: float) -> Time:
    """Return the nearest time that a message holds. Infinity gives zero, which means none."""
    if not 0 < seconds < math.inf:
        return Time()
    whole, part = divmod(min(seconds, _LAST_SECOND), 1)
    return Time(sec=int(whole), nanosec=min(round(part * _NANOSECONDS), _NANOSECONDS - 1))
