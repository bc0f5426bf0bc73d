"""A line to drive along, and how to get onto it."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.model import FloatArray, Point


class Polyline:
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

    def corners_between(self, mark: float, last: float = math.inf) -> list[Point]:
        between = self._corners[(self._marks > mark) & (self._marks < min(last, self.length))]
        return [self.point_at(mark), *map(tuple, between.tolist()), self.point_at(max(mark, last))]

    def project(
        self, point: Point, *, start: float = 0.0, end: float = math.inf
    ) -> tuple[float, float]:
        """Return the mark from `first` to `last` that is nearest to `point`, and how near."""
        starts, lengths = self._marks[:-1], np.maximum(self._lengths, 1e-12)
        along = np.sum((np.array(point) - self._corners[:-1]) * self._steps, axis=1) / lengths
        marks = np.clip(starts + np.clip(along, 0.0, self._lengths), start, end)
        gaps = np.hypot(*(self.points_at(marks) - point).T)
        best = int(np.argmin(gaps))
        return float(marks[best]), float(gaps[best])
