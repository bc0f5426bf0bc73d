"""The distance that a robot has driven, measured from its poses."""

from cmrta_ros.common.odometer import Odometer
from cmrta_ros.model import Point

# Metres per second, and the seconds for which a source may repeat one pose of a moving robot.
_MAX_SPEED = 5.0
_MAX_POSE_PERIOD = 3.0


class Odometry:
    """Feeds an `Odometer`, and leaves out the jumps that no robot can have driven."""

    def __init__(self) -> None:
        self._odometer = Odometer()
        self._moved_at = 0.0
        self._has_stopped = False

    @property
    def metres(self) -> float:
        return self._odometer.metres

    def update(self, position: Point, now: float, *, is_moving: bool) -> None:
        """Count the way to `position`. `is_moving` says whether the robot has been told to move."""
        has_moved = position != self._odometer.position
        if has_moved:
            seconds = min(now - self._moved_at, _MAX_POSE_PERIOD)
            self._odometer.update(position, max_distance=_MAX_SPEED * seconds)
        if has_moved or not is_moving:
            self._moved_at = now
        if self._has_stopped:
            self._has_stopped = False
            self._odometer.flush()

    def record_stop(self) -> None:
        """Have the next `update` count the last bit of a drive, however short."""
        self._has_stopped = True
