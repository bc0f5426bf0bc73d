"""What robots tell each other. msg/Intent.msg explains the fields."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import Point, Pose

# Seconds. A robot that is not heard for this long is taken to be dead where it stands.
SILENCE = 1.5
# The most that it can have driven on for, with a base that stops when commands do.
MAX_COASTING_TIME = 0.8
# The age that a message is taken to have on arrival.
LATENCY = 0.1
# Robots that lend each other a rank in a ring must not keep it alive for ever.
MOST_HOPS = 4
# Metres of its way that a robot announces.
ANNOUNCED = 20.0


class Rank(NamedTuple):
    """Who goes first. A robot that backs out of another's way borrows that one's rank."""

    level: int = 0
    owner: str = ""
    hops: int = 0

    def lent(self) -> "Rank":
        return self._replace(hops=self.hops + 1)


class Disc(NamedTuple):
    x: float
    y: float
    radius: float


@dataclass(frozen=True)
class Intent:
    robot: str
    pose: Pose
    radius: float
    speed: float = 0.0
    top_speed: float = 0.0
    way: tuple[Point, ...] = ()
    rank: Rank = Rank()  # noqa: RUF009
    stands_for: float = math.inf

    @cached_property
    def track(self) -> Polyline:
        return Polyline(self.way or [self.pose.position])

    @property
    def precedence(self) -> tuple[int, str, int, str]:
        return _precedence(self.rank, self.robot)

    def outranks(self, rank: Rank, robot: str) -> bool:
        return self.precedence > _precedence(rank, robot)

    def body(self, age: float = 0.0) -> Disc:
        """Return a disc that holds the robot, wherever it has got to in `age` seconds."""
        half = self.speed * min(age + LATENCY, MAX_COASTING_TIME) / 2
        yaw = self.pose.yaw or 0.0
        x, y = self.pose.x + half * math.cos(yaw), self.pose.y + half * math.sin(yaw)
        return Disc(x, y, self.radius + half)


def _precedence(rank: Rank, robot: str) -> tuple[int, str, int, str]:
    return rank.level, rank.owner, -rank.hops, robot
