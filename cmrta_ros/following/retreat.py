"""A short drive back, which tells a robot that is shut in from a target that is."""

import math
from collections import deque
from typing import NamedTuple

from cmrta_ros.following.messages import Stop
from cmrta_ros.following.track import CRUMB_SPACING, CRUMBS, NEAR_LEG
from cmrta_ros.model import Point, Pose

# Metres: how far back the goal lies, and how far it must get, which no recovery of Nav2's does.
_GOAL_DISTANCE = 1.5
_PROOF_DISTANCE = 0.7


class Retreat(NamedTuple):
    """A goal where the robot has been, after a drive that failed at `start` for `reason`."""

    goal: Stop
    start: Point
    reason: str

    def has_got_away(self, here: Point) -> bool:
        return math.dist(here, self.start) >= _PROOF_DISTANCE


class Breadcrumbs:
    """Places that the robot has driven through."""

    def __init__(self) -> None:
        self._places: deque[Point] = deque(maxlen=CRUMBS)

    def add(self, here: Point) -> None:
        gap = math.dist(here, self._places[-1]) if self._places else math.inf
        if gap > NEAR_LEG:
            self._places.clear()
        if gap >= CRUMB_SPACING:
            self._places.append(here)

    def retreat(self, here: Point, reason: str) -> Retreat | None:
        """Return None if the robot has not driven far enough since it was put where it is."""
        for x, y in reversed(self._places):
            if math.dist(here, (x, y)) >= _GOAL_DISTANCE:
                return Retreat(Stop(Pose(x, y, math.atan2(y - here[1], x - here[0]))), here, reason)
        return None
