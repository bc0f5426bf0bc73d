"""A differential base that does exactly what it is told."""

import math

from cmrta_ros.following.direct import STANDSTILL, Velocity
from cmrta_ros.model import Pose


class Body:
    def __init__(self, pose: Pose) -> None:
        self.pose = pose
        self.velocity = STANDSTILL
        self.distance = 0.0

    def command(self, velocity: Velocity) -> None:
        self.velocity = velocity

    def move(self, seconds: float) -> None:
        forward, turn = self.velocity.forward * seconds, self.velocity.turn * seconds
        yaw = self.pose.yaw or 0.0
        self.pose = Pose(
            self.pose.x + forward * math.cos(yaw + turn / 2),
            self.pose.y + forward * math.sin(yaw + turn / 2),
            math.remainder(yaw + turn, math.tau),
        )
        self.distance += abs(forward)
