"""Cutting a granted stretch into paths that Nav2's controller can follow.

The controller looks for the nearest pose of a path, and checks arrival only against the last. So a
path must never come back to where it has been.
"""

import math
from itertools import takewhile

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.grants.stretch import SHARP_TURN, Stretch, Vertex
from cmrta_ros.model import Point, Pose

# Metres between poses, as Nav2's planners give them.
_SPACING = 0.05
# Metres before its end from which a robot is heading for that.
_APPROACH = 0.5


def section_end(stretch: Stretch) -> Vertex:
    """Return the furthest vertex up to which all headings are within a sharp turn of each other."""
    heading = least = most = 0.0
    for vertex in stretch.ahead:
        heading += vertex.turn
        least, most = min(least, heading), max(most, heading)
        if most - least > SHARP_TURN:
            return vertex
    return stretch.end


def section_line(stretch: Stretch, position: Point, end: Vertex) -> Polyline:
    """Return the path from a robot at `position` to `end`, which lies ahead."""
    first, reached = stretch.ahead[0], stretch.reached
    # Nav2 stops short of a vertex by its tolerance, and must still go round that corner.
    is_short = reached.offset(position)[0] < 0 and first.offset(position)[0] < -first.length / 2
    may_lead_on = reached.length and abs(reached.turn) <= SHARP_TURN
    before = takewhile(lambda vertex: vertex is not end, stretch.ahead)
    corners = [reached] if is_short and may_lead_on else []
    return Polyline([position, *(vertex.point for vertex in (*corners, *before, end))])


def path_poses(line: Polyline, end: Vertex) -> tuple[Pose, ...]:
    """Return poses along `line`. The last has the robot face the way on from `end`, if any."""
    points = line.sample(_SPACING)[1] if line.length else np.array([end.point] * 2)
    steps = np.diff(points, axis=0)
    headings = np.arctan2(steps[:, 1], steps[:, 0]).tolist()
    x, y = line.point_at(max(0.0, line.length - _APPROACH))
    approach = math.atan2(end.point[1] - y, end.point[0] - x)
    headings.append(end.heading + end.turn if end.turn else approach)
    return tuple(Pose(x, y, yaw) for (x, y), yaw in zip(points.tolist(), headings, strict=True))
