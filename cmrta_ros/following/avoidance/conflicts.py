# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Conflict detection: whether two robots are about to be at one position at one time."""

import math
from collections.abc import Iterable

import numpy as np
from cython.cimports.libc.math import hypot

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance.intent import Rank
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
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
# The columns of a prediction: a point, the heading there, and when it is reached and left.
_X, _Y, _COS, _SIN, _ARRIVAL, _DEPARTURE = 0, 1, 2, 3, 4, 5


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
    own, conflicts = _predict(path, speed, _DWELL_TIME), []
    for other in others:
        intent, distance = other.intent, world_model.passing_distance(other)
        reach = min(path.length, _HORIZON) + min(intent.path.length, _HORIZON) + distance
        if math.dist(path.point_at(0.0), intent.path.point_at(0.0)) > reach:
            continue
        dwell_time = _DWELL_TIME if intent.path.length else math.inf
        if _meet(own, _predict(intent.path, intent.top_speed, dwell_time), distance, time_margin):
            conflicts.append(other)
    return conflicts


def _predict(path: Polyline, speed: float, dwell_time: float) -> FloatArray:
    """Return a row for each sample of a robot that drives `path`, and stays at its end a while."""
    arc_lengths, points = path.sample(_SPACING, _HORIZON)
    ahead = path.points_at(np.add(arc_lengths, _SPACING))
    count, speed = arc_lengths.shape[0], max(speed, _MIN_SPEED)
    result = samples = np.empty((count, _DEPARTURE + 1))
    for index in range(count):
        x, y = points[index, 0], points[index, 1]
        step = max(hypot(ahead[index, 0] - x, ahead[index, 1] - y), 1e-9)
        samples[index, _X], samples[index, _COS] = x, (ahead[index, 0] - x) / step
        samples[index, _Y], samples[index, _SIN] = y, (ahead[index, 1] - y) / step
        samples[index, _ARRIVAL] = arc_lengths[index] / speed
        samples[index, _DEPARTURE] = arc_lengths[min(index + 1, count - 1)] / speed
    if path.length <= _HORIZON:
        samples[count - 1, _DEPARTURE] += dwell_time
    return result


def _meet(own: FloatArray, other: FloatArray, distance: float, time_margin: float) -> bool:
    """Return whether two predictions have samples within `distance` and `time_margin`."""
    for i in range(own.shape[0]):
        for j in range(other.shape[0]):
            across, up = other[j, _X] - own[i, _X], other[j, _Y] - own[i, _Y]
            if across * across + up * up >= distance * distance:
                continue
            apart = max(
                own[i, _ARRIVAL] - other[j, _DEPARTURE], other[j, _ARRIVAL] - own[i, _DEPARTURE]
            )
            cosine = own[i, _COS] * other[j, _COS] + own[i, _SIN] * other[j, _SIN]
            if apart <= (0.0 if cosine > _SAME_DIRECTION else time_margin):
                return True
    return False
