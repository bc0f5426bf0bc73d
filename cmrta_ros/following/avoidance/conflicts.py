"""Conflict detection: whether two robots are about to be at one position at one time."""

import math
from collections.abc import Iterable

import numpy as np

from cmrta_ros.following.avoidance.intent import Intent, Rank
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import FloatArray

# Metres of a path that are checked, and between the samples that are compared.
_HORIZON = 8.0
_SPACING = 0.2
# Seconds that a robot is expected to stay at the end of its path.
_DWELL_TIME = 3.0
# Robots go in the same direction if the cosine between their headings is above this.
_SAME_DIRECTION = 0.5
# Metres per second. It keeps the times finite for a robot that states no speed.
_MIN_SPEED = 0.01


def higher_ranked(neighbours: Iterable[Neighbour], rank: Rank, robot: str) -> list[Neighbour]:
    """Return the neighbours that are driving and go before `robot`, which has `rank`."""
    return [o for o in neighbours if o.is_driving and o.intent.outranks(rank, robot)]


def find_conflicts(
    world_model: WorldModel,
    path: Polyline,
    others: Iterable[Neighbour],
    *,
    speed: float,
    time_margin: float,
) -> list[Neighbour]:
    """Return those of `others` that the robot comes too near to, if it drives `path` at `speed`.

    Turning and braking make times uncertain, so `time_margin` seconds still count as the same
    time. But robots that go in one direction may follow each other as closely as they can brake.
    """
    return [
        other
        for other in others
        if _will_meet(path, speed, other.intent, world_model.passing_distance(other), time_margin)
    ]


def _will_meet(
    path: Polyline, speed: float, other: Intent, distance: float, time_margin: float
) -> bool:
    if math.dist(path.point_at(0.0), other.pose.position) > 2 * _HORIZON + distance:
        return False
    points, headings, arrivals, departures = _predict(path, speed)
    their_points, their_headings, their_arrivals, their_departures = _predict(
        other.path, other.top_speed
    )
    if not other.path.length:
        their_departures[:] = math.inf
    offsets = their_points - points[:, np.newaxis]
    is_near = np.hypot(offsets[..., 0], offsets[..., 1]) < distance
    seconds_between = np.maximum(
        arrivals[:, np.newaxis] - their_departures, their_arrivals - departures[:, np.newaxis]
    )
    is_same_direction = headings @ their_headings.T > _SAME_DIRECTION
    return bool(
        (is_near & (seconds_between <= np.where(is_same_direction, 0.0, time_margin))).any()
    )


def _predict(path: Polyline, speed: float) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return points along a path, the heading at each, and when each is reached and left."""
    arc_lengths, points = path.sample(_SPACING, _HORIZON)
    steps = path.points_at(arc_lengths + _SPACING) - points
    headings = steps / np.maximum(np.hypot(*steps.T), 1e-9)[:, np.newaxis]
    arrivals = arc_lengths / max(speed, _MIN_SPEED)
    dwell_time = _DWELL_TIME if path.length <= _HORIZON else 0.0
    return points, headings, arrivals, np.append(arrivals[1:], arrivals[-1] + dwell_time)
