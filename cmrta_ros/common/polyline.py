# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""A path of straight segments, addressed by arc length."""

import math
from collections.abc import Sequence

import numpy as np
from cython.cimports.libc.math import hypot

from cmrta_ros.model import FloatArray, Point


class Polyline:
    """One or more corners, joined by straight lines.

    An arc length is the metres along the line from its first corner. One beyond either end stands
    for that end.

    Attributes:
        length: Metres from the first corner to the last.
    """

    def __init__(self, corners: Sequence[Point]) -> None:
        self._count = len(corners)
        if not self._count:
            raise ValueError("a polyline needs a corner")
        # For each corner: x, y and arc length.
        self._corners = np.empty((self._count, 3))
        self.length = 0.0
        for index in range(self._count):
            self.length += math.dist(corners[max(index - 1, 0)], corners[index])
            self._corners[index, 0], self._corners[index, 1] = corners[index]
            self._corners[index, 2] = self.length

    def point_at(self, arc_length: float) -> Point:
        """Return the point at `arc_length`."""
        after = self._corner_after(arc_length)
        return self._coordinate(0, arc_length, after), self._coordinate(1, arc_length, after)

    def points_at(self, arc_lengths: FloatArray) -> FloatArray:
        """Return the points at k arc lengths, as a (k, 2) array."""
        result = points = np.empty((arc_lengths.shape[0], 2))
        for index in range(arc_lengths.shape[0]):
            after = self._corner_after(arc_lengths[index])
            points[index, 0] = self._coordinate(0, arc_lengths[index], after)
            points[index, 1] = self._coordinate(1, arc_lengths[index], after)
        return result

    def sample(self, spacing: float, end: float = math.inf) -> tuple[FloatArray, FloatArray]:
        """Return even arc lengths from 0 to `end`, at most `spacing` apart, and their points."""
        end = min(end, self.length)
        gaps = math.ceil(end / spacing)
        arc_lengths = np.arange(gaps + 1.0) * (end / max(gaps, 1))
        return arc_lengths, self.points_at(arc_lengths)

    def corners_between(self, start: float = 0.0, end: float = math.inf) -> list[Point]:
        """Return the corners of the part between two arc lengths, with both of its ends."""
        corners, last = [self.point_at(start)], min(end, self.length)
        for index in range(self._corner_after(start), self._count):
            if self._corners[index, 2] >= last:
                break
            corners.append((self._corners[index, 0], self._corners[index, 1]))
        return [*corners, self.point_at(max(start, end))]

    def project(
        self, point: Point, *, start: float = 0.0, end: float = math.inf
    ) -> tuple[float, float]:
        """Return the arc length from `start` to `end` nearest to `point`, and the distance.

        Of several that are equally near, it returns the first.
        """
        return self._project(point[0], point[1], start, end)

    def _project(self, x: float, y: float, start: float, end: float) -> tuple[float, float]:
        corners, first = self._corners, self._corner_after(start)
        best, least = start, self._distance(x, y, start, first)
        for after in range(max(1, first), self._count):
            low, high = corners[after - 1, 2], corners[after, 2]
            if low >= end:
                break
            if low == high:
                continue
            x0, y0 = corners[after - 1, 0], corners[after - 1, 1]
            dot = (x - x0) * (corners[after, 0] - x0) + (y - y0) * (corners[after, 1] - y0)
            arc_length = min(max(low + dot / (high - low), low, start), high, end)
            distance = self._distance(x, y, arc_length, after)
            if distance < least:
                best, least = arc_length, distance
        return best, least

    def _corner_after(self, arc_length: float) -> int:
        """Return the index of the first corner beyond `arc_length`, or the number of corners."""
        low, high = 0, self._count
        while low < high:
            middle = (low + high) // 2
            if self._corners[middle, 2] <= arc_length:
                low = middle + 1
            else:
                high = middle
        return low

    def _coordinate(self, axis: int, arc_length: float, after: int) -> float:
        """Return x or y at `arc_length`, which lies on the segment before the corner `after`."""
        if not 0 < after < self._count:
            return float(self._corners[max(after - 1, 0), axis])
        origin, low = self._corners[after - 1, axis], self._corners[after - 1, 2]
        share = (arc_length - low) / (self._corners[after, 2] - low)
        return float(origin + (self._corners[after, axis] - origin) * share)

    def _distance(self, x: float, y: float, arc_length: float, after: int) -> float:
        across = self._coordinate(0, arc_length, after) - x
        return float(hypot(across, self._coordinate(1, arc_length, after) - y))
