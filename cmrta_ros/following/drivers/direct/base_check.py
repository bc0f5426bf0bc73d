"""Tell a base that does not obey from one that something unseen holds back."""

import math

from cmrta_ros.following.drivers.direct.controller import PathController, SpeedLimit
from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.model import Pose

# Metres that the noise of a pose does not explain.
_PROVING_DRIVE = 0.2
# Radians from straight back within which the robot has turned round.
_FACING_BACK = 0.3
# Metres a second. Where walls or robots allow less, the turn alone has to prove the base.
_CRAWL = 0.1
# Seconds for a base to get going, beyond twice what the moves should take.
_GRACE = 2.0


class BaseCheck:
    """Turn round, and drive a little way back. A base that can do so is sound.

    Attributes:
        has_passed: The base has done it.
    """

    def __init__(self, helm: PathController, start: Pose) -> None:
        self.has_passed = False
        self._helm = helm
        self._start = start
        self._back = (start.yaw or 0.0) + math.pi
        self._has_turned = False
        self._speed = min(helm.speed, 2 * _CRAWL)
        self._seconds_left = _GRACE + 2 * (math.pi / helm.turn_speed + _PROVING_DRIVE / self._speed)

    @property
    def is_over(self) -> bool:
        return self.has_passed or self._seconds_left < 0

    def steer(self, pose: Pose, seconds: float, limit: SpeedLimit) -> Velocity:
        """Take in that `seconds` have passed, and return how to move."""
        self._seconds_left -= seconds
        yaw = pose.yaw or 0.0
        self._has_turned |= abs(math.remainder(yaw - self._back, math.tau)) < _FACING_BACK
        turn = self._helm.towards(self._back, pose) or STANDSTILL
        if not self._has_turned:
            return turn
        allowed = limit(pose.position, yaw)
        has_driven = math.dist(pose.position, self._start.position) >= _PROVING_DRIVE
        self.has_passed = has_driven or allowed < _CRAWL
        return turn._replace(linear=min(self._speed, allowed))
