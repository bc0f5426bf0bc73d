"""A test that distinguishes a faulty base from one that an unseen obstacle holds back."""

import math

from cmrta_ros.following.drivers.direct.controller import PathController, SpeedLimit
from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.model import Pose

# Metres to drive. The noise of a pose does not explain so many.
_TEST_DISTANCE = 0.2
# Radians from straight back within which the robot has turned round.
_TURN_TOLERANCE = 0.3
# Metres per second. Where obstacles allow less than the second, the turn alone passes the test.
_TEST_SPEED = 0.2
_MIN_SPEED = 0.1
# Seconds for a base to get going, beyond twice what the moves should take.
_STARTUP_TIME = 2.0


class BaseCheck:
    """Turns the robot round from `start`, and drives it a little way back.

    Attributes:
        has_passed: The base has done both.
    """

    def __init__(self, controller: PathController, start: Pose) -> None:
        self.has_passed = False
        self._controller = controller
        self._start = start
        self._heading = (start.yaw or 0.0) + math.pi
        self._has_turned = False
        self._speed = min(controller.speed, _TEST_SPEED)
        expected = math.pi / controller.turn_speed + _TEST_DISTANCE / self._speed
        self._seconds_left = _STARTUP_TIME + 2 * expected

    @property
    def is_finished(self) -> bool:
        """Whether the base has passed, or has run out of time."""
        return self.has_passed or self._seconds_left < 0

    def step(self, pose: Pose, seconds: float, limit: SpeedLimit) -> Velocity:
        """Return the next command, for a robot at `pose` after `seconds` more."""
        self._seconds_left -= seconds
        yaw = pose.yaw or 0.0
        self._has_turned |= abs(math.remainder(yaw - self._heading, math.tau)) < _TURN_TOLERANCE
        turn = self._controller.turn_to(self._heading, pose) or STANDSTILL
        if not self._has_turned:
            return turn
        allowed = limit(pose.position, yaw, _TEST_SPEED)
        has_driven = math.dist(pose.position, self._start.position) >= _TEST_DISTANCE
        self.has_passed = has_driven or allowed < _MIN_SPEED
        return turn._replace(linear=min(self._speed, allowed))
