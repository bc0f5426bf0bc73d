"""As much of tf2_ros as the follower uses: the latest transforms, in a plane."""

import math

from geometry_msgs.msg import TransformStamped

from cmrta_ros.nodes.common.conversions.geometry import quaternion_from_yaw, yaw_from_quaternion


class TransformException(Exception):  # noqa: N818
    pass


def _order(stamp):
    return stamp.sec, stamp.nanosec


class Buffer:
    def __init__(self):
        self._moving, self._static = {}, {}

    def set_transform(self, transform, authority):
        """As in the real one, a transform that comes later never replaces one stamped later."""
        latest = self._moving.get(transform.child_frame_id, transform)
        if _order(transform.header.stamp) >= _order(latest.header.stamp):
            self._moving[transform.child_frame_id] = transform

    def set_transform_static(self, transform, authority):
        self._static[transform.child_frame_id] = transform

    def clear(self):
        """Newer distributions clear the static transforms too."""
        self._moving.clear()
        self._static.clear()

    def lookup_transform_core(self, target, source, time):
        place, yaw, stamps = 0j, 0.0, []
        while source != target:
            link = self._moving.get(source) or self._static.get(source)
            if link is None:
                raise TransformException(source)
            if source in self._moving:
                stamps.append(link.header.stamp)
            shift, turn = link.transform.translation, yaw_from_quaternion(link.transform.rotation)
            place = complex(shift.x, shift.y) + place * complex(math.cos(turn), math.sin(turn))
            yaw, source = yaw + turn, link.header.frame_id
        found = TransformStamped()
        if stamps:
            found.header.stamp = min(stamps, key=_order)
        found.transform.translation.x, found.transform.translation.y = place.real, place.imag
        found.transform.rotation = quaternion_from_yaw(yaw)
        return found
