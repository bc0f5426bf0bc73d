# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Which points can be seen from a free point, by shadow casting over intervals."""

import cython
import numpy as np

from cmrta_ros.maps.intervals import IntArray, Intervals, PointIndex
from cmrta_ros.model import FloatArray

# Slopes are columns per row. This one is flatter than any line of sight between two rows.
MAX_SLOPE = 1e30
# Corners on one vertical line can lie on either side of it, so a quadrant takes in a bit more.
NEARLY_VERTICAL = 1e-5


class VisibilityScanner:
    """Finds the visible points of `index` by projecting cones from one interval to the next.

    A cone is the slopes from `low` to `high`, at `depth` rows from the viewpoint. All is in cells.
    One scanner serves one thread.
    """

    def __init__(self, intervals: Intervals, index: PointIndex) -> None:
        self.spans = intervals.spans
        self.neighbours = intervals.neighbours
        self.points = index.points
        self.first_in_interval = index.first_in_interval
        # The stack holds no interval twice, and most of it is never touched.
        self.cone_intervals = np.empty(len(intervals.spans) + 1, dtype=np.intc)
        self.cone_shapes = np.empty((len(intervals.spans) + 1, 3))
        # Cones never overlap, so no point is seen twice.
        self.seen = np.empty(len(index.points), dtype=np.intc)
        self.cone_count = self.seen_count = 0
        self.x = self.y = 0.0

    def visible_from(self, x: float, y: float, interval: int) -> IntArray:
        """Return the numbers of the points that are visible from (x, y), in `interval`."""
        with cython.nogil:
            self.x, self.y, self.seen_count = x, y, 0
            for point in range(
                self.first_in_interval[interval], self.first_in_interval[interval + 1]
            ):
                self._record(point)
            self._scan(interval, 0, -MAX_SLOPE, MAX_SLOPE)
            self._scan(interval, 1, -MAX_SLOPE, MAX_SLOPE)
        return np.array(self.seen[: self.seen_count])

    def bitangents(
        self, obstacles: FloatArray, intervals: IntArray, first: int, stop: int
    ) -> IntArray:
        """Return the pairs of corners whose line of sight is tangent to both, the lower first.

        The index must hold the corners. `obstacles` has the step from each to its obstacle cell,
        and `intervals` its interval. Only pairs that begin from `first` to before `stop` are found.
        """
        pairs = np.empty((2 * len(intervals), 2), dtype=np.intc)
        found = []
        while first < stop:
            count = 0
            with cython.nogil:
                while first < stop and count <= intervals.shape[0]:
                    self._scan_from_corner(
                        first, intervals[first], obstacles[first, 0] * obstacles[first, 1]
                    )
                    for position in range(self.seen_count):
                        other = self.seen[position]
                        diagonal = obstacles[other, 0] * obstacles[other, 1]
                        if other > first and self._is_tangent(other, diagonal):
                            pairs[count, 0], pairs[count, 1] = first, other
                            count += 1
                    first += 1
            found.append(np.array(pairs[:count]))
        return np.concatenate(found)

    def _scan_from_corner(self, corner: int, interval: int, diagonal: float) -> None:
        """Record what a corner sees along tangents, in its own interval and upward."""
        self.x, self.y, self.seen_count = self.points[corner, 0], self.points[corner, 1], 0
        for point in range(corner + 1, self.first_in_interval[interval + 1]):
            if self._is_tangent(point, diagonal):
                self._record(point)
        if diagonal > 0:
            self._scan(interval, 1, -MAX_SLOPE, NEARLY_VERTICAL)
        else:
            self._scan(interval, 1, -NEARLY_VERTICAL, MAX_SLOPE)

    def _is_tangent(self, point: int, diagonal: float) -> bool:
        """Return whether the line to `point` can touch a corner without entering its obstacle.

        `diagonal` is 1 for an obstacle to the upper right or lower left, and else -1.
        """
        # Between corners, a product under a half is a zero blurred by their insets.
        product: float = (self.points[point, 0] - self.x) * (self.points[point, 1] - self.y)
        return product * diagonal < 0.5

    def _scan(self, interval: int, upward: int, low: float, high: float) -> None:
        """Record the visible points above or below `interval`, at slopes from `low` to `high`."""
        sign = 1.0 if upward else -1.0
        depth = sign * (cython.cast(cython.int, self.y) + upward - self.y)
        self.cone_count = 0
        self._leave(interval, low, high, depth)
        while self.cone_count:
            self.cone_count -= 1
            interval = self.cone_intervals[self.cone_count]
            low = self.cone_shapes[self.cone_count, 0]
            high = self.cone_shapes[self.cone_count, 1]
            depth = self.cone_shapes[self.cone_count, 2]
            for next_interval in range(
                self.neighbours[interval, upward, 0], self.neighbours[interval, upward, 1]
            ):
                self._enter(next_interval, low, high, depth, sign)

    def _enter(self, interval: int, low: float, high: float, depth: float, sign: float) -> None:
        """Clip a cone to `interval`, record the points in it, and pass it on to the next row."""
        low, high = self._clip_low(interval, low, depth), self._clip_high(interval, high, depth)
        if low < high:
            for point in range(
                self.first_in_interval[interval], self.first_in_interval[interval + 1]
            ):
                point_depth = sign * (self.points[point, 1] - self.y)
                if low * point_depth <= self.points[point, 0] - self.x <= high * point_depth:
                    self._record(point)
            self._leave(interval, low, high, depth + 1)

    def _leave(self, interval: int, low: float, high: float, depth: float) -> None:
        """Clip a cone to the far edge of `interval`, and push what is left onto the stack."""
        low, high = self._clip_low(interval, low, depth), self._clip_high(interval, high, depth)
        if low < high:
            self.cone_intervals[self.cone_count] = interval
            self.cone_shapes[self.cone_count, 0] = low
            self.cone_shapes[self.cone_count, 1] = high
            self.cone_shapes[self.cone_count, 2] = depth
            self.cone_count += 1

    def _clip_low(self, interval: int, slope: float, depth: float) -> float:
        """Return `slope`, raised if need be to pass right of the interval's start at `depth`."""
        # Most cones pass untouched, and need no division.
        across: float = self.spans[interval, 0] - self.x
        return across / depth if across > slope * depth else slope

    def _clip_high(self, interval: int, slope: float, depth: float) -> float:
        """Return `slope`, lowered if need be to pass left of the interval's end at `depth`."""
        across: float = self.spans[interval, 1] - self.x
        return across / depth if across < slope * depth else slope

    def _record(self, point: int) -> None:
        self.seen[self.seen_count] = point
        self.seen_count += 1
