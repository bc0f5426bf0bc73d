"""When a drive has gone on too long, so that no robot waits for ever."""

import math

from cmrta_ros.following.velocity import Velocity
from cmrta_ros.model import Pose

# Metres and radians that count as progress or as motion.
_MIN_PROGRESS = 0.05
_MIN_TURN = 0.2
# A slower command may rightly leave a base where it is.
_MIN_COMMAND = Velocity(0.02, 0.1)


def has_moved(before: Pose, after: Pose, *, metres: float, radians: float) -> bool:
    """Return whether two poses are at least `metres` or `radians` apart."""
    turn = math.remainder((after.yaw or 0.0) - (before.yaw or 0.0), math.tau)
    return math.dist(before.position, after.position) >= metres or abs(turn) >= radians


class ProgressChecker:
    """Times one drive, with timeouts in seconds."""

    def __init__(self, *, speed: float, stall_timeout: float, traffic_timeout: float) -> None:
        self._speed = speed
        self._stall_timeout = stall_timeout
        self._traffic_timeout = traffic_timeout
        self._seconds_without_progress = self._seconds_without_motion = 0.0
        self._seconds_in_traffic = 0.0
        self._baseline_pose: Pose | None = None
        self._baseline_remaining = self._min_remaining = math.inf
        self._max_remaining = 0.0

    @property
    def is_stalled(self) -> bool:
        """Whether the robot has long got no further, or not moved although it was told to."""
        seconds = max(self._seconds_without_progress, self._seconds_without_motion)
        return seconds > self._stall_timeout

    @property
    def is_held_up(self) -> bool:
        """Whether other robots have long kept it from getting nearer than it has been.

        This also ends livelocks, in which the robot moves all the time.
        """
        # Backing out, or going round by another aisle, takes time to make up for.
        setback = max(0.0, self._max_remaining - self._min_remaining)
        return self._seconds_in_traffic > self._traffic_timeout + 2 * setback / self._speed

    def update(
        self, seconds: float, remaining: float, *, is_waiting: bool, is_in_traffic: bool
    ) -> None:
        """Record that `seconds` have passed, and that `remaining` metres are still to be driven.

        Args:
            is_waiting: The robot has a reason to stand, so the time is no stall.
            is_in_traffic: Other robots make it wait, or take a longer path.
        """
        if remaining <= self._baseline_remaining - _MIN_PROGRESS:
            self._seconds_without_progress, self._baseline_remaining = 0.0, remaining
        self._baseline_remaining = max(self._baseline_remaining, remaining - _MIN_PROGRESS)
        self._seconds_without_progress += 0.0 if is_waiting else seconds
        if remaining <= self._min_remaining - _MIN_PROGRESS:
            self._seconds_in_traffic = 0.0
            self._min_remaining = self._max_remaining = remaining
        self._max_remaining = max(self._max_remaining, remaining)
        self._seconds_in_traffic += seconds if is_in_traffic else 0.0

    def update_motion(self, seconds: float, pose: Pose, command: Velocity) -> None:
        """Record that the robot is at `pose`, after `command` has held for `seconds`."""
        before = self._baseline_pose
        if before is None or has_moved(before, pose, metres=_MIN_PROGRESS, radians=_MIN_TURN):
            self._seconds_without_motion, self._baseline_pose = 0.0, pose
        elif command.linear >= _MIN_COMMAND.linear or abs(command.angular) >= _MIN_COMMAND.angular:
            self._seconds_without_motion += seconds
