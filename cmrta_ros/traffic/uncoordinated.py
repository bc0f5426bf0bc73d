"""Robots that keep to no grants: obstacles while they stand, and waited for while they move."""

import math
from dataclasses import dataclass

import numpy as np

from cmrta_ros.model import Point
from cmrta_ros.traffic.timed_path import TimedPath

# Metres that a robot must move to count as moving, and seconds until it counts as standing again.
_LEAST_MOVE = 0.15
_STANDING_TIME = 2.0
# Metres beyond the conflict distance within which nothing is granted round one that moves.
_CLEARANCE = 0.3


@dataclass(slots=True)
class _Track:
    position: Point
    moved_at: float


class UncoordinatedRobots:
    """Tells from their poses which of them stand."""

    def __init__(self) -> None:
        self._tracks: dict[str, _Track] = {}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._tracks)

    def forget(self, robot: str) -> None:
        self._tracks.pop(robot, None)

    def stands(self, robot: str, position: Point, now: float) -> bool:
        """Take in a robot's position, and return whether it stands. A new one does."""
        track = self._tracks.setdefault(robot, _Track(position, -math.inf))
        if math.dist(position, track.position) >= _LEAST_MOVE:
            track.position, track.moved_at = position, now
        return now - track.moved_at >= _STANDING_TIME

    def first_in_way(self, path: TimedPath, spacing: float, now: float) -> tuple[int, str]:
        """Return how many visits of `path` come before any that nears a moving robot, and who."""
        first = len(path.visits), ""
        for robot, track in self._tracks.items():
            if now - track.moved_at < _STANDING_TIME:
                offsets = path.points[path.held - 1 :] - track.position
                is_near = np.hypot(*offsets[1:].T) < spacing + _CLEARANCE
                closes_in = (np.diff(offsets, axis=0) * offsets[:-1]).sum(axis=1) < 0
                if len(near := np.flatnonzero(is_near & closes_in)):
                    first = min(first, (path.held + int(near[0]), robot))
        return first
