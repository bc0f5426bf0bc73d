"""What robots announce to each other."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.model import Point, Pose

# Seconds. A robot that has announced nothing for this long is taken to be dead.
INTENT_TIMEOUT = 1.5
# Seconds that it can have driven on for, with a base that stops when commands do.
MAX_COASTING_TIME = 0.8
# Metres of its path that a robot announces.
ANNOUNCED_LENGTH = 20.0
# Seconds. The age that a message is taken to have on arrival.
_LATENCY = 0.1
# Robots that inherit a rank from each other in a cycle must not keep it alive for ever.
_MAX_HOPS = 4
# The level of a rank that yields to every robot that is getting somewhere.
LOWEST_LEVEL = -1
# That of a robot that keeps to a grant, and so can yield to none.
HIGHEST_LEVEL = 10_000


class Rank(NamedTuple):
    """The priority of a robot in a conflict.

    Attributes:
        level: Starts at 0, and rises when the robot is cornered or has waited too long.
        owner: The robot whose rank it was first.
        hops: How often it has been inherited.
    """

    level: int = 0
    owner: str = ""
    hops: int = 0

    def inherited(self) -> "Rank | None":
        """Return the rank of a robot that backs away from this one, or None after too many hops.

        This is priority inheritance: the robots behind that one must make room too.
        """
        return self._replace(hops=self.hops + 1) if self.hops < _MAX_HOPS else None


class QueueEntry(NamedTuple):
    """A robot's number in the queue for `place`. The lower `number` goes first."""

    place: Point
    number: int


class Disc(NamedTuple):
    """A circle on the floor, in metres."""

    x: float
    y: float
    radius: float


@dataclass(frozen=True)
class Intent:
    """Where a robot is and is about to drive. msg/Intent.msg explains the fields."""

    robot: str
    pose: Pose
    radius: float
    speed: float = 0.0
    top_speed: float = 0.0
    way: tuple[Point, ...] = ()
    rank: Rank = Rank()  # noqa: RUF009
    stands_for: float = math.inf
    queue_entry: QueueEntry | None = None
    blocked_by: str = ""

    @cached_property
    def path(self) -> Polyline:
        """The announced way, or the position alone if there is none."""
        return Polyline(self.way or [self.pose.position])

    @property
    def precedence(self) -> tuple[int, str, int, str]:
        """A sort key. The robot with the greater goes first."""
        return _precedence(self.rank, self.robot)

    def outranks(self, rank: Rank, robot: str) -> bool:
        """Return whether the sender goes before `robot`, which has `rank`."""
        return self.precedence > _precedence(rank, robot)

    def footprint(self, age: float = 0.0) -> Disc:
        """Return a disc that covers the robot, wherever it has got to in `age` seconds."""
        half = self.speed * min(age + _LATENCY, MAX_COASTING_TIME) / 2
        yaw = self.pose.yaw or 0.0
        x, y = self.pose.x + half * math.cos(yaw), self.pose.y + half * math.sin(yaw)
        return Disc(x, y, self.radius + half)


def _precedence(rank: Rank, robot: str) -> tuple[int, str, int, str]:
    return rank.level, rank.owner, -rank.hops, robot
