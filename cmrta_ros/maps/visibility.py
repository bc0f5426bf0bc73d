# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Which points can be seen from a free point, by shadow casting over intervals."""

import cython
import numpy as np
from cython.cimports.libc.math import floor, sqrt

from cmrta_ros.maps.intervals import IntArray, Intervals, PointIndex
from cmrta_ros.model import FloatArray

# Slopes are columns per row. This one is flatter than any line of sight between two rows.
MAX_SLOPE = 1e30
# Corners on one vertical line can lie on either side of it, so a quadrant takes in a bit more.
NEARLY_VERTICAL = 1e-5
# Scans go on without the interpreter until they have found this many corners.
CORNERS_AT_A_TIME = 32_768


class VisibilityScanner:
    """Finds the visible points of `index` by projecting cones from one interval to the next.

    A cone is the slopes from `low` to `high`, at `depth` rows from the viewpoint. All is in cells.
    One scanner serves one thread.
    """

    def __init__(self, intervals: Intervals, index: PointIndex) -> None:
        self.spans = intervals.spans
        self.bottoms = intervals.bottoms
        self.heights = intervals.heights
        self.neighbours = intervals.neighbours
        self.of_run = intervals.of_run
        self.points = index.points
        self.numbers = index.numbers
        self.first_in_interval = index.first_in_interval
        # The stack holds no interval twice, and most of it is never touched.
        self.cone_intervals = np.empty(len(intervals.spans) + 1, dtype=np.intc)
        self.cone_shapes = np.empty((len(intervals.spans) + 1, 3))
        # Cones never overlap, so no point is seen twice. `_enter` writes one beyond the last.
        self.seen = np.empty(len(index.points) + 1, dtype=np.intc)
        self.cone_count = self.seen_count = 0
        self.x = self.y = 0.0

    def visible_from(self, x: float, y: float, interval: int) -> IntArray:
        """Return the numbers of the points that are visible from (x, y), in `interval`."""
        with cython.nogil:
            self._scan_from_point(x, y, interval)
        return np.take(self.numbers, self.seen[: self.seen_count])

    def tangents(
        self, origins: FloatArray, intervals: IntArray, obstacles: FloatArray
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """Return how many corners each of `origins` sees along a tangent, which, and how far off.

        The index must hold the corners. `obstacles` has the step from each to its obstacle cell.
        """
        counts = np.zeros(origins.shape[0], dtype=np.intc)
        corners = np.empty(CORNERS_AT_A_TIME + self.seen.shape[0], dtype=np.intc)
        lengths = np.empty(corners.shape[0])
        found_corners, found_lengths = [np.empty(0, dtype=np.intc)], [np.empty(0)]
        origin = 0
        while origin < origins.shape[0]:
            count = 0
            with cython.nogil:
                while origin < origins.shape[0] and count < CORNERS_AT_A_TIME:
                    self._scan_from_point(origins[origin, 0], origins[origin, 1], intervals[origin])
                    for position in range(self.seen_count):
                        corner = self.seen[position]
                        x, y = self.points[corner, 0], self.points[corner, 1]
                        across = (floor(x + 0.5) - self.x) * obstacles[corner, 0]
                        if across * (floor(y + 0.5) - self.y) * obstacles[corner, 1] <= 0:
                            corners[count], lengths[count] = corner, _norm(x - self.x, y - self.y)
                            counts[origin] += 1
                            count += 1
                    origin += 1
            found_corners.append(np.array(corners[:count]))
            found_lengths.append(np.array(lengths[:count]))
        return np.asarray(counts), np.concatenate(found_corners), np.concatenate(found_lengths)

    def write_straight_lines(
        self, world: FloatArray, grid: FloatArray, intervals: IntArray, first: int, rows: FloatArray
    ) -> None:
        """Write into each row the distances from one point to the earlier ones that it sees.

        The index must hold the points of `grid`, which are in `intervals`, and are measured
        between their places in the `world`. The first row is that of the point `first`.
        """
        with cython.nogil:
            for row in range(rows.shape[0]):
                origin = first + row
                self._scan_from_point(grid[origin, 0], grid[origin, 1], intervals[origin])
                for position in range(self.seen_count):
                    other = self.numbers[self.seen[position]]
                    if other < origin:
                        rows[row, other] = _norm(
                            world[other, 0] - world[origin, 0], world[other, 1] - world[origin, 1]
                        )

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

    def _scan_from_point(self, x: float, y: float, interval: int) -> None:
        """Record all that is visible from (x, y), in `interval`."""
        self.x, self.y, self.seen_count = x, y, 0
        for point in range(self.first_in_interval[interval], self.first_in_interval[interval + 1]):
            self._record(point)
        self._scan(interval, 0, -MAX_SLOPE, MAX_SLOPE)
        self._scan(interval, 1, -MAX_SLOPE, MAX_SLOPE)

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
        depth = sign * (self.bottoms[interval] + upward * self.heights[interval] - self.y)
        self.cone_count = 0
        self._leave(interval, low, high, depth)
        while self.cone_count:
            self.cone_count -= 1
            interval = self.cone_intervals[self.cone_count]
            low = self.cone_shapes[self.cone_count, 0]
            high = self.cone_shapes[self.cone_count, 1]
            depth = self.cone_shapes[self.cone_count, 2]
            for run in range(
                self.neighbours[interval, upward, 0], self.neighbours[interval, upward, 1]
            ):
                self._enter(self.of_run[run], low, high, depth, sign)

    def _enter(self, interval: int, low: float, high: float, depth: float, sign: float) -> None:
        """Clip a cone to `interval`, record the points in it, and pass it on to the next row."""
        low, high = self._clip_low(interval, low, depth), self._clip_high(interval, high, depth)
        if low < high:
            count = self.seen_count
            for point in range(
                self.first_in_interval[interval], self.first_in_interval[interval + 1]
            ):
                point_depth = sign * (self.points[point, 1] - self.y)
                across = self.points[point, 0] - self.x
                # A branch here would be mispredicted for every other point.
                self.seen[count] = point
                count += (low * point_depth <= across) & (across <= high * point_depth)
            self.seen_count = count
            self._leave(interval, low, high, depth + self.heights[interval])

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


def _norm(x: float, y: float) -> float:
    length: float = sqrt(x * x + y * y)
    return length
