"""A path of straight segments, addressed by arc length."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.model import FloatArray, Point


class Polyline:
    """One or more corners, joined by straight lines.

    An arc length is the metres along the line from its first corner. One beyond either end stands
    for that end.

    Attributes:
        length: Metres from the first corner to the last.
    """

    def __init__(self, corners: Sequence[Point]) -> None:
        self._corners = np.array([corners[0], *corners], dtype=np.float64)
        self._steps = np.diff(self._corners, axis=0)
        self._lengths = np.hypot(*self._steps.T)
        self._marks = np.concatenate([[0.0], np.cumsum(self._lengths)])
        self.length = float(self._marks[-1])

    def point_at(self, arc_length: float) -> Point:
        """Return the point at `arc_length`."""
        x, y = (float(np.interp(arc_length, self._marks, axis)) for axis in self._corners.T)
        return (x, y)

    def points_at(self, arc_lengths: FloatArray) -> FloatArray:
        """Return the points at k arc lengths, as a (k, 2) array."""
        return np.column_stack([np.interp(arc_lengths, self._marks, a) for a in self._corners.T])

    def sample(self, spacing: float, end: float = math.inf) -> tuple[FloatArray, FloatArray]:
        """Return even arc lengths from 0 to `end`, at most `spacing` apart, and their points."""
        end = min(end, self.length)
        arc_lengths = np.linspace(0.0, end, math.ceil(end / spacing) + 1)
        return arc_lengths, self.points_at(arc_lengths)

    def corners_between(self, start: float = 0.0, end: float = math.inf) -> list[Point]:
        """Return the corners of the part between two arc lengths, with both of its ends."""
        inner = self._corners[(self._marks > start) & (self._marks < min(end, self.length))]
        return [self.point_at(start), *map(tuple, inner.tolist()), self.point_at(max(start, end))]

    def project(
        self, point: Point, *, start: float = 0.0, end: float = math.inf
    ) -> tuple[float, float]:
        """Return the arc length from `start` to `end` nearest to `point`, and the distance."""
        starts, lengths = self._marks[:-1], np.maximum(self._lengths, 1e-12)
        along = np.sum((np.array(point) - self._corners[:-1]) * self._steps, axis=1) / lengths
        marks = np.clip(starts + np.clip(along, 0.0, self._lengths), start, end)
        gaps = np.hypot(*(self.points_at(marks) - point).T)
        best = int(np.argmin(gaps))
        return float(marks[best]), float(gaps[best])
