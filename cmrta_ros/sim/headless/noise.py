"""Seeded errors of a robot's wheels and of its localisation."""

import math
import random

from cmrta_ros.following.velocity import Velocity
from cmrta_ros.model import Point, Pose

# Seconds of driving for which the wheels keep their errors.
_WHEEL_PERIOD = 1.0
# The distance between the wheels, in radii of the body.
_WHEEL_TRACK = 1.6
# Metres of driving in which a position error drifts from one drawn value to the next, and the
# radians of heading error that come with each metre of it.
_DRIFT_DISTANCE = 1.0
_HEADING_ERROR_PER_METRE = 1.0


class WheelNoise:
    """Each wheel runs too fast or too slow, by up to the share `max_error`."""

    def __init__(self, rng: random.Random, max_error: float, radius: float) -> None:
        self._rng = rng
        self._max_error = max_error
        self._half_track = _WHEEL_TRACK * radius / 2
        self._left = self._right = 1.0
        self._seconds_left = 0.0

    def disturb(self, commanded: Velocity, seconds: float) -> Velocity:
        """Return the velocity at which the base really moves for the next `seconds`."""
        if self._seconds_left <= 0:
            self._left, self._right = (1 + self._max_error * self._rng.uniform(-1, 1) for _ in "lr")
            self._seconds_left = _WHEEL_PERIOD
        self._seconds_left -= seconds
        turning = commanded.angular * self._half_track
        left = (commanded.linear - turning) * self._left
        right = (commanded.linear + turning) * self._right
        return Velocity((left + right) / 2, (right - left) / (2 * self._half_track))


class PoseNoise:
    """An estimate that is up to `max_error` metres off. Its error drifts as the robot drives."""

    def __init__(self, rng: random.Random, max_error: float) -> None:
        self._rng = rng
        self._max_error = max_error
        self._before, self._after = self._draw(), self._draw()
        self._drawn_at = 0.0
        self._latest: tuple[Pose, Pose] | None = None

    def estimate(self, pose: Pose, driven: float) -> Pose:
        """Return the estimate of the true `pose` of a robot that has `driven` so many metres."""
        if self._latest and self._latest[0] is pose:
            return self._latest[1]
        while driven >= self._drawn_at + _DRIFT_DISTANCE:
            self._before, self._after = self._after, self._draw()
            self._drawn_at += _DRIFT_DISTANCE
        share = (driven - self._drawn_at) / _DRIFT_DISTANCE
        (x0, y0), (x1, y1) = self._before, self._after
        dx, dy = x0 + share * (x1 - x0), y0 + share * (y1 - y0)
        yaw = math.remainder((pose.yaw or 0.0) + _HEADING_ERROR_PER_METRE * dx, math.tau)
        self._latest = pose, Pose(pose.x + dx, pose.y + dy, yaw)
        return self._latest[1]

    def _draw(self) -> Point:
        length = self._max_error * math.sqrt(self._rng.random())
        angle = self._rng.uniform(0, math.tau)
        return length * math.cos(angle), length * math.sin(angle)
