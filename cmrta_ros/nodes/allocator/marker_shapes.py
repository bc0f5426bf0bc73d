"""What all markers are made of."""

import colorsys
import math
from typing import Any

from geometry_msgs.msg import Point, Pose, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from cmrta_ros.model import Point as Position

# Steps of the golden ratio keep any number of hues far apart.
_HUE_STEP = 0.618034
# The metres of each barb of an arrow's head, and its radians from the shaft.
_BARB_LENGTH = 0.25
_BARB_ANGLE = 0.5


def colour_of_robot(number: int) -> ColorRGBA:
    red, green, blue = colorsys.hsv_to_rgb(number * _HUE_STEP % 1, 0.85, 0.85)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def marker(header: Header, kind: int, name: str, size: float, **rest: Any) -> Marker:
    """Return a marker in the namespace `name` that is `size` metres each way."""
    return Marker(header=header, type=kind, ns=name, scale=Vector3(x=size, y=size, z=size), **rest)


def label(header: Header, name: str, at: Position, **style: Any) -> Marker:
    above = Pose(position=Point(x=at[0], y=at[1] + 0.3, z=0.4))
    return marker(header, Marker.TEXT_VIEW_FACING, name, 0.25, pose=above, **style)


def arrow_lines(tail: Position, tip: Position, *, height: float) -> list[Point]:
    """Return an arrow as points of a LINE_LIST, so that one marker can hold many."""
    back, ends = math.atan2(tail[1] - tip[1], tail[0] - tip[0]), [tail, tip]
    for angle in (back - _BARB_ANGLE, back + _BARB_ANGLE):
        barb = (tip[0] + _BARB_LENGTH * math.cos(angle), tip[1] + _BARB_LENGTH * math.sin(angle))
        ends += [tip, barb]
    return [Point(x=x, y=y, z=height) for x, y in ends]
