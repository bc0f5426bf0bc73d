"""When a drive has gone on too long, so that no robot waits for ever."""

import math

from cmrta_ros.following.velocity import Velocity
from cmrta_ros.model import Pose

# Metres.
LEAST_PROGRESS = 0.05
# Radians.
_LEAST_TURN = 0.2
# A slower command may rightly leave a base where it is.
_LEAST_COMMAND = Velocity(0.02, 0.1)


def has_moved(before: Pose, after: Pose, *, metres: float, radians: float) -> bool:
    """Tell if a robot has driven or turned by at least so much."""
    turn = math.remainder((after.yaw or 0.0) - (before.yaw or 0.0), math.tau)
    return math.dist(before.position, after.position) >= metres or abs(turn) >= radians


class ProgressChecker:
    """Three clocks for one errand.

    One runs while the robot gets no further along its course. One runs while traffic keeps it from
    getting nearer to its goal than it has been, which also ends dances that go in circles. The
    third runs while it is told to move and stands still, even if it is only giving way.
    """

    def __init__(self, *, speed: float, stall_timeout: float, traffic_timeout: float) -> None:
        self._speed = speed
        self._stall_timeout = stall_timeout
        self._traffic_timeout = traffic_timeout
        self._stalled = self._hindered = self._unmoved = 0.0
        self._stood_at: Pose | None = None
        self._left_at_last_progress = self._least_left = math.inf
        self._most_left = 0.0

    @property
    def is_stalled(self) -> bool:
        return max(self._stalled, self._unmoved) > self._stall_timeout

    @property
    def is_worn_out(self) -> bool:
        # Backing out, or going round by another aisle, takes time to make up for.
        setback = max(0.0, self._most_left - self._least_left)
        return self._hindered > self._traffic_timeout + 2 * setback / self._speed

    def note(self, seconds: float, left: float, *, is_waiting: bool, is_in_traffic: bool) -> None:
        """Take in that `seconds` have passed, and that `left` metres are still to be driven."""
        if left <= self._left_at_last_progress - LEAST_PROGRESS:
            self._stalled, self._left_at_last_progress = 0.0, left
        self._left_at_last_progress = max(self._left_at_last_progress, left - LEAST_PROGRESS)
        self._stalled += 0.0 if is_waiting else seconds
        if left <= self._least_left - LEAST_PROGRESS:
            self._hindered, self._least_left, self._most_left = 0.0, left, left
        self._most_left = max(self._most_left, left)
        self._hindered += seconds if is_in_traffic else 0.0

    def note_motion(self, seconds: float, pose: Pose, command: Velocity) -> None:
        """Take in that the robot is at `pose`, after `command` has held for `seconds`."""
        before = self._stood_at
        if before is None or has_moved(before, pose, metres=LEAST_PROGRESS, radians=_LEAST_TURN):
            self._unmoved, self._stood_at = 0.0, pose
        elif (
            command.linear >= _LEAST_COMMAND.linear
            or abs(command.angular) >= _LEAST_COMMAND.angular
        ):
            self._unmoved += seconds
