"""When a robot that only follows its path has been at a stop."""

import math
from collections.abc import Sequence

from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Stop

# Metres. This near, a stop is reached at once.
_ON_TARGET = 0.1
_STALL_SECONDS = 2.0
# Metres. Less may be noise.
_MIN_PROGRESS = 0.02
_MIN_RETREAT = 0.2
# Turning towards a stop is progress too.
_METRES_PER_RADIAN = 0.1


class ArrivalDetector:
    """Says which stops one robot has reached, from its poses alone.

    A stop that left the path at the edge of the arrival radius would make the robot turn away
    there. So one that the robot has been near counts only once the robot has stopped closing in.
    """

    def __init__(self) -> None:
        self._passed: set[tuple[int, Point]] = set()
        self._goal: tuple[int, Point] | None = None
        self._least_distance = self._least_error = math.inf
        self._progress_at = Timestamp()
        self._was_near = False

    @property
    def is_undecided(self) -> bool:
        """Whether time alone can make a stop count, with no new pose."""
        return bool(self._passed)

    def reached(
        self, stops: Sequence[Stop], near: Sequence[Stop], pose: Pose, now: Timestamp
    ) -> list[Stop]:
        """Return those of `stops` that now count. `near` are those within the arrival radius."""
        self._passed.update(map(_key, near))
        has_ended = self._has_ended(stops[0], pose, now, is_near=stops[0] in near[:1])
        if not self._passed:
            return []
        passed = [stop for stop in stops if _key(stop) in self._passed]
        on_target = [s for s in near if math.dist(s.pose.position, pose.position) < _ON_TARGET]
        reached = passed if has_ended else on_target
        self._passed = set(map(_key, passed)).difference(map(_key, reached))
        return reached

    def _has_ended(self, stop: Stop, pose: Pose, now: Timestamp, *, is_near: bool) -> bool:
        # How near it was before it came within the radius may have been through a wall.
        if _key(stop) != self._goal or (is_near and not self._was_near):
            self._goal, self._least_distance, self._least_error = _key(stop), math.inf, math.inf
        self._was_near = is_near
        distance = math.dist(pose.position, stop.pose.position)
        bearing = math.atan2(stop.pose.y - pose.y, stop.pose.x - pose.x)
        turn = abs(math.remainder(bearing - (pose.yaw or 0.0), math.tau))
        error = distance + _METRES_PER_RADIAN * turn
        if error < self._least_error - _MIN_PROGRESS:
            self._least_error, self._progress_at = error, now
        self._least_distance = min(self._least_distance, distance)
        has_retreated = not is_near and distance > self._least_distance + _MIN_RETREAT
        return has_retreated or now.surely_after(self._progress_at, _STALL_SECONDS)


def _key(stop: Stop) -> tuple[int, Point]:
    return stop.ticket, stop.pose.position
