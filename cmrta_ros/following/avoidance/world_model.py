"""What one robot knows of the walls and of the other robots."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cmrta_ros.following.avoidance.intent import INTENT_TIMEOUT, MAX_COASTING_TIME, Disc, Intent
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import FloatArray, Point

# Metres that a robot stops short of another, and of a wall.
ROBOT_MARGIN = 0.08
WALL_MARGIN = 0.025
# Metres of clearance that a path must have.
MIN_CLEARANCE = 0.06
# More clearance than this changes no decision, so it is not measured.
MAX_CLEARANCE = 0.5
_DEFAULT_RADIUS = 0.2
# A robot closes a gap no faster than in this many seconds. Two robots may both be closing theirs,
# each on a late intent of the other.
_ROBOT_HEADWAY = 1.0
_WALL_HEADWAY = 0.5
# Metres of gap lost for each metre driven. Below this the robot drives along an obstacle, and
# rounding must not keep it from that.
_MIN_CLOSING_RATE = 0.02
# Where the walls are measured, as fractions of the distance that is checked ahead.
_WALL_SAMPLES = (0.15, 0.4, 0.7, 1.0)


class Neighbour(NamedTuple):
    """Another robot: its latest intent, and a disc that covers it now."""

    intent: Intent
    footprint: Disc

    @property
    def is_driving(self) -> bool:
        """Whether it announces a way, and so yields to higher ranks."""
        return bool(self.intent.way)


class _ReceivedIntent(NamedTuple):
    """An intent, whose footprint stays within `extent` metres of `position` at any age."""

    intent: Intent
    received_at: float
    position: Point
    extent: float


class WorldModel:
    """The obstacles round one robot.

    The clearance at a point is the metres that the robot would have to spare there. It is negative
    where the robot does not fit, and never more than half a metre.

    Args:
        robot: The name of the robot itself.
        radius: With None, the robot counts as 0.2 m among robots, and trusts the planned legs to
            keep it off the walls.
        memory: Seconds for which a silent robot stays an obstacle.

    Attributes:
        walls: Set it when there is a map.
    """

    def __init__(
        self, robot: str = "", radius: float | None = None, *, memory: float = math.inf
    ) -> None:
        self.robot = robot
        self.radius = radius or _DEFAULT_RADIUS
        self.walls: Walls | None = None
        self._is_radius_known = bool(radius)
        self._memory = memory
        self._received: dict[str, _ReceivedIntent] = {}

    @property
    def avoids_walls(self) -> bool:
        """Whether the robot checks its legs against the walls, and brakes for them."""
        return self._is_radius_known and self.walls is not None

    def receive_intent(self, intent: Intent, now: float) -> None:
        """Keep `intent` as the latest of its sender. The robot's own are ignored."""
        if intent.robot != self.robot:
            extent = intent.radius + intent.speed * MAX_COASTING_TIME
            position = intent.pose.position
            self._received[intent.robot] = _ReceivedIntent(intent, now, position, extent)

    def neighbours(self, now: float) -> list[Neighbour]:
        """Return the other robots. One that has gone silent stands for ever."""
        return self._as_of(self._received.values(), now)

    def neighbours_in_reach(self, position: Point, speed: float, now: float) -> list[Neighbour]:
        """Return at least those `neighbours` that can keep a robot at `position` below `speed`."""
        reach = self.radius + ROBOT_MARGIN + speed * _ROBOT_HEADWAY
        near = [
            each
            for each in self._received.values()
            if math.dist(position, each.position) < reach + each.extent
        ]
        return self._as_of(near, now)

    def passing_distance(self, other: Neighbour) -> float:
        """Return the metres between their centres at which this robot can pass `other`."""
        return self.radius + other.intent.radius + ROBOT_MARGIN + MIN_CLEARANCE

    def wall_clearance(self, points: FloatArray) -> FloatArray:
        """Return the clearance from the walls at each of (k, 2) points."""
        if self.walls is None:
            return np.full(len(points), MAX_CLEARANCE)
        return self.walls.distance(points, within=self.radius + MAX_CLEARANCE) - self.radius

    def robot_clearance(self, others: Iterable[Neighbour], points: FloatArray) -> FloatArray:
        """Return the clearance from `others`, beyond `ROBOT_MARGIN`, at each of (k, 2) points."""
        clearance: FloatArray = np.full(len(points), MAX_CLEARANCE)
        for _, (x, y, radius) in others:
            distances = np.hypot(points[:, 0] - x, points[:, 1] - y)
            np.minimum(clearance, distances - radius - self.radius - ROBOT_MARGIN, out=clearance)
        return clearance

    def robot_speed_limit(
        self, others: Iterable[Neighbour], position: Point, heading: float, speed: float
    ) -> float:
        """Return as much of `speed` from `position` along `heading` as hits none of `others`."""
        limit = speed
        for _, (x, y, radius) in others:
            distance = math.dist(position, (x, y))
            ahead = (x - position[0]) * math.cos(heading) + (y - position[1]) * math.sin(heading)
            if ahead > _MIN_CLOSING_RATE * distance:
                gap = max(0.0, distance - radius - self.radius - ROBOT_MARGIN)
                limit = min(limit, gap / _ROBOT_HEADWAY * distance / ahead)
        return limit

    def wall_speed_limit(
        self, position: Point, heading: float, speed: float, *, top_speed: float
    ) -> float:
        """Return as much of `speed` from `position` along `heading` as hits no wall.

        Args:
            top_speed: Of the robot. It sets how far ahead the walls are measured.
        """
        if not (self.walls and self._is_radius_known):
            return speed
        gap = self._wall_gap(self.walls, position)
        if gap >= speed * _WALL_HEADWAY:
            return speed
        reach = max(top_speed * _WALL_HEADWAY, self.radius)
        (x, y), cos, sin = position, math.cos(heading), math.sin(heading)
        rate = max(
            (gap - self._wall_gap(self.walls, (x + ahead * cos, y + ahead * sin))) / ahead
            for ahead in (share * reach for share in _WALL_SAMPLES)
        )
        if rate <= _MIN_CLOSING_RATE:
            return speed
        return min(speed, max(gap, 0.0) / _WALL_HEADWAY / rate)

    def _wall_gap(self, walls: Walls, point: Point) -> float:
        distance = walls.distance_from(point, within=self.radius + MAX_CLEARANCE)
        return distance - self.radius - WALL_MARGIN

    def _as_of(self, received: Iterable[_ReceivedIntent], now: float) -> list[Neighbour]:
        found = []
        for intent, received_at, _, _ in received:
            age = max(0.0, now - received_at)
            if age > INTENT_TIMEOUT:
                intent = replace(
                    intent, way=(), stands_for=math.inf, queue_entry=None, blocked_by=""
                )
            if age <= self._memory:
                found.append(Neighbour(intent, intent.footprint(age)))
        return found
