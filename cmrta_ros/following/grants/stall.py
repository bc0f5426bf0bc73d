"""When a robot has stalled on its stretch, and whether its base is to blame."""

import math

from cmrta_ros.following.grants.path_driver import Hindrance, PathDriver
from cmrta_ros.model import Pose

# Metres that count as progress, and radians that a base must turn. Noise explains neither.
_MIN_PROGRESS = 0.1
_MIN_TURN = 0.4
# Radians that a base is asked to turn, of which a driver may leave out its tolerance.
_TEST_TURN = 0.9
# Seconds for a base to get going, beyond twice what a turn should take.
_STARTUP_TIME = 3.0


class StallTimer:
    """Times a robot that is being driven and gets no further.

    Attributes:
        stalls: How often it has stalled since it last got further.
    """

    def __init__(self, driver: PathDriver, turn_speed: float) -> None:
        self.stalls = 0
        # Turning round gets the robot no further, and is no stall.
        self._stall_timeout = driver.stall_timeout + math.pi / turn_speed
        self._traffic_timeout = driver.traffic_timeout
        self._min_progress = min(_MIN_PROGRESS, driver.top_speed * driver.stall_timeout / 2)
        self._baseline = -math.inf
        self._share_used = 0.0

    def reset(self) -> None:
        """Begin anew with the next `update`."""
        self._baseline = -math.inf

    def update(self, seconds: float, travelled: float, hindrance: Hindrance | None) -> bool:
        """Record the robot's arc length after `seconds` more. Return whether it has now stalled."""
        if travelled >= self._baseline + self._min_progress:
            self._baseline, self._share_used, self.stalls = travelled, 0.0, 0
            return False
        is_traffic = hindrance and hindrance.is_traffic
        self._share_used += seconds / (self._traffic_timeout if is_traffic else self._stall_timeout)
        if self._share_used <= 1:
            return False
        self._share_used = 0.0
        self.stalls += 1
        return True


class TurnCheck:
    """Turns the robot aside from `start` and back, which keeps it within its grant.

    Attributes:
        has_passed: The base has turned.
        reason: Why the robot seems to have stalled, or "".
    """

    def __init__(self, start: Pose, turn_speed: float, reason: str) -> None:
        self.has_passed = False
        self.reason = reason
        self._heading = start.yaw or 0.0
        self._time_for_a_turn = self._seconds_left = _STARTUP_TIME + 2 * _TEST_TURN / turn_speed

    def step(self, driver: PathDriver, pose: Pose, now: float, seconds: float) -> bool:
        """Turn on, after `seconds` more. Return whether the check has ended."""
        self._seconds_left -= seconds
        turned = abs(math.remainder((pose.yaw or 0.0) - self._heading, math.tau))
        if not self.has_passed and turned >= _MIN_TURN:
            self.has_passed, self._seconds_left = True, self._time_for_a_turn
        heading = self._heading + (0.0 if self.has_passed else _TEST_TURN)
        return (driver.turn_to(heading, pose, now) and self.has_passed) or self._seconds_left < 0
