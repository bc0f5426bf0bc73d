"""Cutting a granted stretch into paths that Nav2's controller can follow.

The controller looks for the nearest pose of a path, and checks arrival only against the last. So a
path must never come back to where it has been.
"""

from itertools import takewhile

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.grants.stretch import SHARP_TURN, Stretch, Vertex
from cmrta_ros.model import FloatArray, Pose

# Metres between poses, as Nav2's planners give them.
_SPACING = 0.05
# Metres beyond which a path ends at the next vertex.
_MAX_LENGTH = 20.0
# Metres before and after a pose over which its heading and its shift are averaged.
_SMOOTHING = 0.3
# Metres between the body and a wall. A granted path may leave far fewer, and the controller would
# take that for a collision, with its coarse costmap and the error of its pose.
_WANTED_CLEARANCE = 0.25
# The shares of the greatest shift that are tried, the least first.
_SHIFT_SHARES = np.array(sorted(np.linspace(-1, 1, 9), key=abs))


def section_end(stretch: Stretch) -> Vertex:
    """Return the furthest vertex up to which all headings are within a sharp turn of each other."""
    heading = least = most = 0.0
    for vertex in stretch.ahead:
        heading += vertex.turn
        least, most = min(least, heading), max(most, heading)
        if most - least > SHARP_TURN or vertex.arc_length > stretch.travelled + _MAX_LENGTH:
            return vertex
    return stretch.end


def section_path(
    stretch: Stretch, end: Vertex, world_model: WorldModel, *, max_shift: float
) -> tuple[Pose, ...]:
    """Return poses from the robot's place to `end`. The last faces the way on from there, if any.

    Args:
        max_shift: The metres by which a pose may be moved sideways, away from a wall.
    """
    before = takewhile(lambda vertex: vertex is not end, stretch.ahead)
    corners = [vertex.point for vertex in (*before, end)]
    line = Polyline([stretch.point_at(stretch.travelled), *corners])
    if not line.length:
        return (Pose(*end.point, end.heading + end.turn),) * 2
    arc_lengths, points = line.sample(_SPACING)
    chords = line.points_at(arc_lengths + _SMOOTHING) - line.points_at(arc_lengths - _SMOOTHING)
    headings = np.arctan2(chords[:, 1], chords[:, 0])
    left = np.column_stack([-np.sin(headings), np.cos(headings)])
    points = points + left * _shifts(world_model, points, left, max_shift)[:, np.newaxis]
    if end.turn:
        headings[-1] = end.heading + end.turn
    return tuple(Pose(*pose) for pose in np.column_stack([points, headings]).tolist())


def _shifts(
    world_model: WorldModel, points: FloatArray, left: FloatArray, max_shift: float
) -> FloatArray:
    """Return the metres to the `left` at which each point has enough room, or else the most."""
    offsets = max_shift * _SHIFT_SHARES
    candidates = points[:, np.newaxis] + left[:, np.newaxis] * offsets[:, np.newaxis]
    room = world_model.wall_clearance(candidates.reshape(-1, 2)).reshape(len(points), -1)
    if walls := world_model.walls:
        is_permitted = walls.is_permitted(candidates.reshape(-1, 2)).reshape(room.shape)
        room[~is_permitted & (offsets != 0)] = -np.inf
    best = offsets[np.minimum(room, _WANTED_CLEARANCE).round(3).argmax(axis=1)]
    reach = round(_SMOOTHING / _SPACING)
    window = np.full(2 * reach + 1, 1 / (2 * reach + 1))
    shifts: FloatArray = np.convolve(np.pad(best, reach, mode="edge"), window, mode="valid")
    return shifts
