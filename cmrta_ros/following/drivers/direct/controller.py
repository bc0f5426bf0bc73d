"""Steer a differential base towards a lookahead point on its path."""

import math
from collections.abc import Callable
from typing import NamedTuple

from cmrta_ros.following.drivers.direct.tracked_path import LOOKAHEAD, TrackedPath
from cmrta_ros.following.velocity import Velocity
from cmrta_ros.model import Point, Pose

# If less than this share of the speed is safe towards the lookahead point, a corner is being cut,
# and the robot steers for a point that is only so many metres ahead.
_MIN_SPEED_SHARE = 0.3
_SHORT_LOOKAHEAD = 0.12
# Radians. With a greater heading error, the robot turns on the spot.
_MAX_HEADING_ERROR = 0.7
_HEADING_TOLERANCE = 0.05
# Radians per second for each radian of error.
_TURN_GAIN = 4.0
# Metres per second for each metre that is left.
_APPROACH_GAIN = 2.0

# Takes a position, a heading and a speed, and returns as much of that speed as is safe.
SpeedLimit = Callable[[Point, float, float], float]


class PathController(NamedTuple):
    """A proportional controller, limited to `speed` in m/s and `turn_speed` in rad/s."""

    speed: float
    turn_speed: float

    def follow(self, path: TrackedPath, pose: Pose, limit: SpeedLimit) -> Velocity:
        """Return the command that takes a robot at `pose` along `path`."""
        position = pose.position
        speed = min(self.speed, _APPROACH_GAIN * path.distance_to_end(position))
        bearing = _bearing(position, path.point_ahead(LOOKAHEAD))
        needed = _MIN_SPEED_SHARE * speed
        if limit(position, bearing, needed) < needed:
            bearing = _bearing(position, path.point_ahead(_SHORT_LOOKAHEAD))
        error = _heading_error(pose, bearing)
        speed *= max(0.0, 1.0 - (error / _MAX_HEADING_ERROR) ** 2)
        return Velocity(limit(position, pose.yaw or 0.0, speed), self._turn_rate(error))

    def turn_to(self, heading: float, pose: Pose) -> Velocity | None:
        """Return the command to turn on the spot, or None once the robot faces `heading`."""
        error = _heading_error(pose, heading)
        return Velocity(0.0, self._turn_rate(error)) if abs(error) > _HEADING_TOLERANCE else None

    def _turn_rate(self, error: float) -> float:
        return max(-self.turn_speed, min(self.turn_speed, _TURN_GAIN * error))


def _bearing(origin: Point, target: Point) -> float:
    return math.atan2(target[1] - origin[1], target[0] - origin[0])


def _heading_error(pose: Pose, heading: float) -> float:
    return math.remainder(heading - (pose.yaw or 0.0), math.tau)
