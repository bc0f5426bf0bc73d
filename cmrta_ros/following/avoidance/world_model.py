"""What one robot knows of the floor and of the other robots on it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cmrta_ros.following.avoidance.intent import SILENCE, Disc, Intent
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import FloatArray, Point

DEFAULT_RADIUS = 0.2
# Metres that a robot stops short of another, and of a wall.
ROBOT_GAP = 0.08
WALL_GAP = 0.025
# A robot closes a gap no faster than in this many seconds. Both of two robots may be closing
# theirs, each on late news of the other.
ROBOT_HEADWAY = 1.0
WALL_HEADWAY = 0.5
# Slack beyond this makes no difference to any decision.
AMPLE = 0.5
# Rounding must not keep a robot from driving along what it has stopped at.
_GRAZING = 0.02
_FEELERS = np.array([0.0, 0.15, 0.4, 0.7, 1.0])


class Neighbour(NamedTuple):
    intent: Intent
    body: Disc

    @property
    def is_driving(self) -> bool:
        return bool(self.intent.way)


class WorldModel:
    """Slack is the room that the robot would have to spare at a point.

    Args:
        radius: Of the robot. With None, it takes `DEFAULT_RADIUS` among robots, and trusts the
            planned legs to keep it off the walls.
        memory: Seconds for which a silent robot stays an obstacle.
    """

    def __init__(
        self, robot: str = "", radius: float | None = None, *, memory: float = math.inf
    ) -> None:
        self.robot = robot
        self.radius = radius or DEFAULT_RADIUS
        self.walls: Walls | None = None
        self._knows_its_size = bool(radius)
        self._memory = memory
        self._heard: dict[str, tuple[Intent, float]] = {}

    @property
    def checks_legs(self) -> bool:
        return self._knows_its_size and self.walls is not None

    def receive_intent(self, intent: Intent, now: float) -> None:
        if intent.robot != self.robot:
            self._heard[intent.robot] = (intent, now)

    def neighbours(self, now: float) -> list[Neighbour]:
        found = []
        for intent, heard in self._heard.values():
            age = max(0.0, now - heard)
            if age > SILENCE:
                intent = replace(intent, way=(), stands_for=math.inf)
            if age <= self._memory:
                found.append(Neighbour(intent, intent.body(age)))
        return found

    def slack_to_walls(self, points: FloatArray) -> FloatArray:
        if self.walls is None:
            return np.full(len(points), AMPLE)
        return self.walls.distance(points, within=self.radius + AMPLE) - self.radius

    def slack_to(self, bodies: Iterable[Disc], points: FloatArray) -> FloatArray:
        slack: FloatArray = np.full(len(points), AMPLE)
        for x, y, radius in bodies:
            gaps = np.hypot(points[:, 0] - x, points[:, 1] - y) - radius - self.radius - ROBOT_GAP
            np.minimum(slack, gaps, out=slack)
        return slack

    def speed_among(self, bodies: Iterable[Disc], here: Point, heading: float) -> float:
        """Return the greatest speed along `heading` that runs into none of `bodies`."""
        limit = math.inf
        for x, y, radius in bodies:
            apart = math.dist(here, (x, y))
            ahead = (x - here[0]) * math.cos(heading) + (y - here[1]) * math.sin(heading)
            if ahead > _GRAZING * apart:
                gap = max(0.0, apart - radius - self.radius - ROBOT_GAP)
                limit = min(limit, gap / ROBOT_HEADWAY * apart / ahead)
        return limit

    def speed_by_walls(self, here: Point, heading: float, top_speed: float) -> float:
        """Return the greatest speed along `heading` that runs into no wall."""
        if not self.checks_legs:
            return math.inf
        reaches = _FEELERS * max(top_speed * WALL_HEADWAY, self.radius)
        points = np.outer(reaches, (math.cos(heading), math.sin(heading))) + here
        gap, *gaps_ahead = (self.slack_to_walls(points) - WALL_GAP).tolist()
        closing = max((gap - then) / way for then, way in zip(gaps_ahead, reaches[1:], strict=True))
        return float(max(gap, 0.0) / WALL_HEADWAY / closing) if closing > _GRAZING else math.inf
