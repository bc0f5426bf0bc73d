"""A line to drive along, and how to get onto it."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from cmrta_ros.model import FloatArray, Point

# Metres. This near to a leg, a robot is on it.
ON_LEG = 0.15
# A leg may begin at the nearest free place, which is not quite where the robot is.
NEAR_LEG = 0.75
CRUMB_SPACING = 0.1
CRUMBS = 500


class Track:
    """Corners joined by straight lines. Places on it are given in metres from its start."""

    def __init__(self, corners: Sequence[Point]) -> None:
        self._corners = np.array([corners[0], *corners], dtype=np.float64)
        self._steps = np.diff(self._corners, axis=0)
        self._lengths = np.hypot(*self._steps.T)
        self._marks = np.concatenate([[0.0], np.cumsum(self._lengths)])
        self.length = float(self._marks[-1])

    def point_at(self, mark: float) -> Point:
        x, y = (float(np.interp(mark, self._marks, axis)) for axis in self._corners.T)
        return (x, y)

    def points_at(self, marks: FloatArray) -> FloatArray:
        return np.column_stack([np.interp(marks, self._marks, axis) for axis in self._corners.T])

    def marks(self, spacing: float, last: float = math.inf) -> FloatArray:
        """Return even marks from the start to `last` or the end, at most `spacing` apart."""
        last = min(last, self.length)
        return np.linspace(0.0, last, math.ceil(last / spacing) + 1)

    def corners_from(self, mark: float, last: float = math.inf) -> list[Point]:
        between = self._corners[(self._marks > mark) & (self._marks < min(last, self.length))]
        return [self.point_at(mark), *map(tuple, between.tolist()), self.point_at(max(mark, last))]

    def nearest(
        self, point: Point, *, first: float = 0.0, last: float = math.inf
    ) -> tuple[float, float]:
        """Return the mark from `first` to `last` that is nearest to `point`, and how near."""
        starts, lengths = self._marks[:-1], np.maximum(self._lengths, 1e-12)
        along = np.sum((np.array(point) - self._corners[:-1]) * self._steps, axis=1) / lengths
        marks = np.clip(starts + np.clip(along, 0.0, self._lengths), first, last)
        gaps = np.hypot(*(self.points_at(marks) - point).T)
        best = int(np.argmin(gaps))
        return float(marks[best]), float(gaps[best])


class Trail:
    """Where the robot has lately been, which is known to be free of walls."""

    def __init__(self) -> None:
        self._crumbs: deque[Point] = deque(maxlen=CRUMBS)

    def add(self, point: Point) -> None:
        gap = math.dist(point, self._crumbs[-1]) if self._crumbs else math.inf
        if gap > NEAR_LEG:
            # It was carried or localized anew, so the old trail no longer leads here.
            self._crumbs.clear()
        if gap >= CRUMB_SPACING:
            self._crumbs.append(point)

    def way_along(self, leg: Track, here: Point) -> Track | None:
        """Return a track from `here` to the end of `leg`, or None if no safe one is known.

        A leg starts where the robot was when it was planned. If the robot has driven on since,
        a straight line back could cut through a wall, so it goes back the way it came.
        """
        mark, gap = leg.nearest(here)
        if gap <= ON_LEG:
            return Track([here, *leg.corners_from(mark)])
        start = leg.point_at(0.0)
        way_back = [here, *reversed(self._crumbs)]
        gaps = [math.dist(point, start) for point in way_back]
        count = next((index for index, gap in enumerate(gaps) if gap <= NEAR_LEG), None)
        if count is None:
            return None
        nearby = list(takewhile(lambda gap: gap <= NEAR_LEG, gaps[count:]))
        count += nearby.index(min(nearby))
        return Track(way_back[: count + 1] + leg.corners_from(0.0))
