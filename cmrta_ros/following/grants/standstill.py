"""Whether a robot really stands. Its work, a dock or a person may move it too."""

import math

from cmrta_ros.model import Point

# A robot stands if it has moved no more than so many metres in so many seconds.
_MAX_DRIFT = 0.05
_WINDOW = 0.3


class StandstillDetector:
    """Watches a robot's poses.

    Attributes:
        is_standing: True at first.
    """

    def __init__(self) -> None:
        self.is_standing = True
        self._baseline: tuple[Point, float] | None = None

    def record_motion(self) -> None:
        """Record that the robot is being driven."""
        self.is_standing, self._baseline = False, None

    def update(self, position: Point, now: float) -> None:
        """Record that the robot is at `position`."""
        if self._baseline and now - self._baseline[1] < _WINDOW:
            return
        if self._baseline:
            self.is_standing = math.dist(position, self._baseline[0]) <= _MAX_DRIFT
        self._baseline = position, now
