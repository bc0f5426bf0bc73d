"""Whether two robots are about to be in each other's way."""

import math

import numpy as np

from cmrta_ros.following.avoidance.costmap import LEAST_SLACK
from cmrta_ros.following.avoidance.intent import Intent
from cmrta_ros.following.avoidance.world_model import ROBOT_GAP, Neighbour, WorldModel
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import FloatArray

# Metres of a way that are looked along, and between the places that are compared.
FORESIGHT = 8.0
_SPACING = 0.2
# Seconds that a robot is expected to stay at the end of its way.
_STAY = 3.0
# Robots whose headings differ by less than this angle's cosine are going the same way.
_SAME_WAY = 0.5
_CRAWL = 0.01


def lane_radius(world_model: WorldModel, other: Neighbour) -> float:
    return world_model.radius + other.intent.radius + ROBOT_GAP + LEAST_SLACK


def will_meet(track: Polyline, speed: float, other: Intent, *, apart: float, leeway: float) -> bool:
    """Tell if a robot on `track` comes within `apart` metres of where `other` is at the time.

    Turning and braking make times uncertain, so `leeway` seconds still count as the same time. But
    robots that go the same way may follow each other as closely as their brakes let them.
    """
    if math.dist(track.point_at(0.0), other.pose.position) > 2 * FORESIGHT + apart:
        return False
    places, headings, arrivals, departures = _timetable(track, speed)
    their_places, their_headings, their_arrivals, their_departures = _timetable(
        other.track, other.top_speed
    )
    if not other.track.length:
        their_departures[:] = math.inf
    offsets = their_places - places[:, np.newaxis]
    is_near = np.hypot(offsets[..., 0], offsets[..., 1]) < apart
    seconds_between = np.maximum(
        arrivals[:, np.newaxis] - their_departures, their_arrivals - departures[:, np.newaxis]
    )
    is_same_way = headings @ their_headings.T > _SAME_WAY
    return bool((is_near & (seconds_between <= np.where(is_same_way, 0.0, leeway))).any())


def _timetable(
    track: Polyline, speed: float
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return places along a track, the heading at each, and when each is reached and left."""
    marks = track.marks(_SPACING, FORESIGHT)
    places = track.points_at(marks)
    steps = track.points_at(marks + _SPACING) - places
    headings = steps / np.maximum(np.hypot(*steps.T), 1e-9)[:, np.newaxis]
    arrivals = marks / max(speed, _CRAWL)
    stay = _STAY if track.length <= FORESIGHT else 0.0
    return places, headings, arrivals, np.append(arrivals[1:], arrivals[-1] + stay)
