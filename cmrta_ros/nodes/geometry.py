"""Between geometry messages and poses on the floor."""

import math

from geometry_msgs import msg as geometry

from cmrta_ros.model import InputError, Pose


def yaw_of(orientation: geometry.Quaternion) -> float:
    """Return the heading of a quaternion of any length. All zeros give 0, and NaN gives NaN."""
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    if not math.isfinite(x + y + z + w):
        return math.nan
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def quaternion_of(yaw: float) -> geometry.Quaternion:
    return geometry.Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def pose_from_message(message: geometry.Pose) -> Pose:
    """Return the pose with its heading. Raises InputError for NaN or infinity."""
    return Pose(message.position.x, message.position.y, yaw_of(message.orientation))


def pose_to_message(pose: Pose) -> geometry.Pose:
    return geometry.Pose(
        position=geometry.Point(x=pose.x, y=pose.y), orientation=quaternion_of(pose.yaw or 0.0)
    )


def same_frame(one: str, other: str) -> bool:
    """Compare frame names as tf2 does, which ignores a leading slash."""
    return one.removeprefix("/") == other.removeprefix("/")


def check_frame(given: str, wanted: str) -> None:
    """Refuse a frame other than `wanted`. An empty one stands for `wanted`."""
    if given and not same_frame(given, wanted):
        raise InputError(
            f"the frame is {given!r}, but plans are made in {wanted!r}: "
            f"publish in {wanted!r}, or set the parameter frame_id"
        )
