"""Drive a differential base along the planned leg. It sees no obstacle that the plan did not."""

import math
from collections.abc import Callable
from typing import NamedTuple

from cmrta_ros.following.messages import DONE, Outcome, Stop
from cmrta_ros.following.track import Track, Trail
from cmrta_ros.model import Pose
from cmrta_ros.model.pose import Point

# Metres. Legs pass close to walls, and aiming further ahead would cut their corners.
LOOK_AHEAD = 0.3
POSITION_TOLERANCE = 0.08
LEAST_PROGRESS = 0.05
# Radians. With the aim further to the side than this, the robot turns on the spot.
WIDEST_ANGLE = 0.7
HEADING_TOLERANCE = 0.05
# Radians a second for each radian of error.
TURN_GAIN = 4.0
# Metres a second for each metre that is left.
APPROACH_GAIN = 2.0


class Velocity(NamedTuple):
    forward: float
    turn: float


STANDSTILL = Velocity(0.0, 0.0)


class DirectDriver:
    """A `Driver` that hands each velocity to `command`.

    It fails a stop that it has come no nearer to in `stall_timeout` seconds of driving.
    """

    def __init__(
        self,
        command: Callable[[Velocity], object],
        *,
        speed: float,
        turn_speed: float = 1.5,
        stall_timeout: float = 15.0,
    ) -> None:
        self._command = command
        self._speed = speed
        self._turn_speed = turn_speed
        self._stall_timeout = stall_timeout
        self._trail = Trail()
        self._stop: Stop | None = None
        self._track: Track | None = None
        self._mark = 0.0
        self._best_mark = 0.0
        self._stalled = 0.0
        self._last_time: float | None = None

    def trouble(self, now: float) -> str:
        return ""

    def halt(self) -> None:
        self._last_time = None
        self._command(STANDSTILL)

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        self._trail.add(pose.position)
        self._aim_for(stop, pose.position)
        self._stalled += 0.0 if self._last_time is None else now - self._last_time
        self._last_time = now
        velocity = self._velocity(stop, pose)
        # Turning round gets the robot no nearer, and is no stall.
        if velocity and self._stalled <= self._stall_timeout + math.pi / self._turn_speed:
            self._command(velocity)
            return None
        self.halt()
        self._stop = None
        if velocity is None:
            return DONE
        if self._track is None:
            return Outcome("failed", "its planned way does not start where the robot is")
        return Outcome("failed", f"stuck {self._track.length - self._mark:.1f} m before the target")

    def _aim_for(self, stop: Stop, here: Point) -> None:
        before, self._stop = self._stop, stop
        if before is None or not stop.is_same_errand(before):
            self._stalled = 0.0
        elif stop.leg == before.leg and self._track and self._last_time is not None:
            return
        leg = Track([*(stop.leg or [here]), stop.pose.position])
        self._track = self._trail.way_along(leg, here)
        self._mark = self._best_mark = 0.0

    def _velocity(self, stop: Stop, pose: Pose) -> Velocity | None:
        """Return how to move, or None on arrival."""
        if self._track is None:
            # A new route, with a leg from here, follows whatever left the robot off this one.
            return STANDSTILL
        self._advance(self._track, pose.position)
        aim = self._track.point_at(self._mark + LOOK_AHEAD)
        left = math.dist(pose.position, aim) + max(0, self._track.length - self._mark - LOOK_AHEAD)
        if left > POSITION_TOLERANCE:
            return self._steer(pose, aim, min(self._speed, APPROACH_GAIN * left))
        error = _turn_needed(pose, stop.pose.yaw or 0.0)
        if stop.use_heading and abs(error) > HEADING_TOLERANCE:
            return Velocity(0.0, self._turn_rate(error))
        return None

    def _advance(self, track: Track, here: Point) -> None:
        self._mark, _ = track.nearest(here, first=self._mark, last=self._mark + 2 * LOOK_AHEAD)
        if self._mark >= self._best_mark + LEAST_PROGRESS:
            self._best_mark, self._stalled = self._mark, 0.0

    def _steer(self, pose: Pose, aim: Point, speed: float) -> Velocity:
        error = _turn_needed(pose, math.atan2(aim[1] - pose.y, aim[0] - pose.x))
        share = max(0.0, 1.0 - (error / WIDEST_ANGLE) ** 2)
        return Velocity(speed * share, self._turn_rate(error))

    def _turn_rate(self, error: float) -> float:
        return max(-self._turn_speed, min(self._turn_speed, TURN_GAIN * error))


def _turn_needed(pose: Pose, heading: float) -> float:
    return math.remainder(heading - (pose.yaw or 0.0), math.tau)
