"""Where a differential base should head, and how fast, to keep close to a granted stretch.

A corner that is not sharp is rounded by a parabola, which begins and ends `_blend` metres from it.
"""

import math
from typing import NamedTuple

from cmrta_ros.following.grants.stretch import SHARP_TURN, Stretch, Vertex
from cmrta_ros.model import Point

# Metres per second squared that a base is expected to brake at, with some to spare of 2.
DECELERATION = 1.7
# The same for turning, in radians, of 8.
TURN_ACCELERATION = 6.0
# Metres by which a corner is cut, and the most before it at which the robot begins to turn.
_CUT = 0.028
_MAX_BLEND = 0.35
# The share of the turning speed that a corner may take. The rest corrects errors.
_TURN_SHARE = 0.9
# Seconds. A base would lag behind quicker corners that follow each other. One of fewer radians than
# the second needs only its share of that.
_MIN_CORNER_TIME = 0.4
_SLIGHT = 0.3
# The robot makes for the path so many seconds ahead, and at least so many metres. Before a stop
# that shrinks, down to the third.
_CONVERGENCE_TIME = 0.4
_CONVERGENCE = 0.25
_MIN_CONVERGENCE = 0.1


class Reference(NamedTuple):
    """What to steer by.

    Attributes:
        curvature: Radians a metre, just ahead.
        speed: The most from which the robot can brake for the corners and the stop ahead.
        stop: The next vertex at which it must stand, if that is near.
    """

    heading: float
    curvature: float
    speed: float
    stop: Vertex | None


def braking_speed(metres: float, lag: float, final: float = 0.0) -> float:
    """Return the speed from which a base that obeys after `lag` s slows to `final` in `metres`."""
    lost = DECELERATION * lag
    return max(final, math.sqrt(lost**2 + final**2 + 2 * DECELERATION * max(metres, 0.0)) - lost)


def reference(
    stretch: Stretch,
    position: Point,
    *,
    speed: float,
    turn_speed: float,
    present_speed: float,
    lag: float,
) -> Reference:
    """Return the reference for a robot at `position`, on a stretch that has vertices ahead.

    Args:
        speed, turn_speed: The most that the robot may do.
        lag: The seconds for which a command holds, with those until it takes effect.
    """
    edge, end = stretch.ahead[0], stretch.ahead[-1]
    beyond, left = edge.offset(position)
    here, heading = edge.arc_length + beyond, edge.heading
    horizon = here + speed * (lag + speed / (2 * DECELERATION)) + _MAX_BLEND
    last = stretch.last_corner
    corners = [last] if last and here - last.arc_length < _MAX_BLEND else []
    stop = None
    for vertex in stretch.ahead:
        if vertex.arc_length > horizon:
            break
        if vertex is end or abs(vertex.turn) > SHARP_TURN:
            stop = vertex
            speed = min(speed, braking_speed(vertex.arc_length - here, lag))
            break
        if vertex.turn:
            corners.append(vertex)
    blends = [(corner, _blend(corner, end)) for corner in corners if abs(corner.turn) <= SHARP_TURN]
    for corner, blend in blends:
        distance = corner.arc_length - here
        if distance > -blend:
            angle = abs(corner.turn)
            # The base needs part of the corner to reach that rate of turning, and to end it.
            rate = min(_TURN_SHARE * turn_speed, math.sqrt(TURN_ACCELERATION * angle / 2))
            through = 2 * blend / max(angle / rate, _MIN_CORNER_TIME * min(1.0, angle / _SLIGHT))
            speed = min(speed, braking_speed(distance - blend, lag, through))
        if (depth := blend - abs(distance)) > 0:
            heading += corner.turn * depth / (2 * blend) * (-1 if corner is last else 1)
            left -= corner.turn * depth**2 / (4 * blend)
    soon = here + speed * lag
    curvature = sum(c.turn / (2 * blend) for c, blend in blends if abs(c.arc_length - soon) < blend)
    convergence = max(_CONVERGENCE, present_speed * max(_CONVERGENCE_TIME, 3 * lag))
    if stop:
        convergence = min(convergence, max(_MIN_CONVERGENCE, stop.arc_length - here))
    return Reference(heading - math.atan(left / convergence), curvature, speed, stop)


def _blend(corner: Vertex, end: Vertex) -> float:
    to_end = end.arc_length - corner.arc_length
    return min(4 * _CUT / abs(corner.turn), _MAX_BLEND, corner.room, to_end)
