"""Steer a differential base along a track."""

import math
from collections.abc import Callable
from typing import NamedTuple

from cmrta_ros.following.polyline import Polyline
from cmrta_ros.following.velocity import Velocity
from cmrta_ros.model import Point, Pose

# Metres. Legs pass close to walls, and aiming further ahead would cut their corners.
LOOK_AHEAD = 0.3
SHORT_LOOK_AHEAD = 0.12
POSITION_TOLERANCE = 0.08
# Radians. With the aim further to the side than this, the robot turns on the spot.
WIDEST_ANGLE = 0.7
HEADING_TOLERANCE = 0.05
# Radians a second for each radian of error.
TURN_GAIN = 4.0
# Metres a second for each metre that is left.
APPROACH_GAIN = 2.0
# With less than this share of its speed allowed towards the aim, a corner is being cut.
CRAMPED = 0.3

# The greatest safe speed from a place along a heading.
SpeedLimit = Callable[[Point, float], float]


class TrackedPath:
    """A track, and how far along it the robot has come."""

    def __init__(self, track: Polyline) -> None:
        self.track = track
        self.mark = 0.0

    @property
    def left(self) -> float:
        return self.track.length - self.mark

    def advance(self, here: Point) -> None:
        self.mark, _ = self.track.project(here, start=self.mark, end=self.mark + 2 * LOOK_AHEAD)

    def rest(self, metres: float = math.inf) -> Polyline:
        return Polyline(self.track.corners_between(self.mark, self.mark + metres))

    def to_go(self, here: Point) -> float:
        aim = self.track.point_at(self.mark + LOOK_AHEAD)
        return math.dist(here, aim) + max(0.0, self.left - LOOK_AHEAD)

    def is_over(self, here: Point) -> bool:
        return self.to_go(here) <= POSITION_TOLERANCE


class PathController(NamedTuple):
    """The most that a base drives and turns in a second."""

    speed: float
    turn_speed: float

    def along(self, course: TrackedPath, pose: Pose, limit: SpeedLimit) -> Velocity:
        here = pose.position
        speed = min(self.speed, APPROACH_GAIN * course.to_go(here))
        bearing = _bearing(here, course.track.point_at(course.mark + LOOK_AHEAD))
        if limit(here, bearing) < CRAMPED * speed:
            bearing = _bearing(here, course.track.point_at(course.mark + SHORT_LOOK_AHEAD))
        error = _turn_needed(pose, bearing)
        speed *= max(0.0, 1.0 - (error / WIDEST_ANGLE) ** 2)
        return Velocity(min(speed, limit(here, pose.yaw or 0.0)), self._turn_rate(error))

    def towards(self, heading: float, pose: Pose) -> Velocity | None:
        """Return how to turn on the spot, or None once the robot faces `heading`."""
        error = _turn_needed(pose, heading)
        return Velocity(0.0, self._turn_rate(error)) if abs(error) > HEADING_TOLERANCE else None

    def _turn_rate(self, error: float) -> float:
        return max(-self.turn_speed, min(self.turn_speed, TURN_GAIN * error))


def _bearing(origin: Point, aim: Point) -> float:
    return math.atan2(aim[1] - origin[1], aim[0] - origin[0])


def _turn_needed(pose: Pose, heading: float) -> float:
    return math.remainder(heading - (pose.yaw or 0.0), math.tau)
