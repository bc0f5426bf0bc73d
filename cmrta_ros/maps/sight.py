# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""What can be seen from a spot on the open floor."""

import cython
import numpy as np

from cmrta_ros.maps.runs import IntArray, Marks, Runs
from cmrta_ros.model import FloatArray

# Slopes are columns per row. This one is flatter than any sight line between two rows.
FLAT = 1e30
# Corners on one vertical line can lie on either side of it, so a quarter must take in a bit more.
NEARLY_UPRIGHT = 1e-5


class Scanner:
    """Finds marks by following wedges of light from run to run. One scanner serves one thread."""

    def __init__(self, runs: Runs, marks: Marks) -> None:
        self.spans = runs.spans
        self.neighbours = runs.neighbours
        self.spots = marks.spots
        self.first_in_run = marks.first_in_run
        # The stack holds no run twice, and most of it is never touched.
        self.wedge_runs = np.empty(len(runs.spans) + 1, dtype=np.intc)
        self.wedge_shapes = np.empty((len(runs.spans) + 1, 3))
        # Wedges never overlap, so no mark is seen twice.
        self.seen = np.empty(len(marks.spots), dtype=np.intc)
        self.wedge_count = self.seen_count = 0
        self.x = self.y = 0.0

    def all_round(self, x: float, y: float, run: int) -> IntArray:
        """Return the marks in sight of (x, y), which is in `run`."""
        with cython.nogil:
            self.x, self.y, self.seen_count = x, y, 0
            for mark in range(self.first_in_run[run], self.first_in_run[run + 1]):
                self._see(mark)
            self._scan(run, 0, -FLAT, FLAT)
            self._scan(run, 1, -FLAT, FLAT)
        return np.array(self.seen[: self.seen_count])

    def tangents(
        self,
        obstacles: FloatArray,
        runs: IntArray,
        first: int,
        stop: int,
    ) -> IntArray:
        """Return the pairs of corners whose sight line grazes both, the lower-numbered first.

        The marks must be the corners, with their `obstacles` and `runs`. Only pairs whose first
        is from `first` to before `stop` are sought.
        """
        pairs = np.empty((2 * len(runs), 2), dtype=np.intc)
        found = []
        while first < stop:
            count = 0
            with cython.nogil:
                while first < stop and count <= runs.shape[0]:
                    self._look_past(first, runs[first], obstacles[first, 0] * obstacles[first, 1])
                    for index in range(self.seen_count):
                        other = self.seen[index]
                        tilt = obstacles[other, 0] * obstacles[other, 1]
                        if other > first and self._grazes(other, tilt):
                            pairs[count, 0], pairs[count, 1] = first, other
                            count += 1
                    first += 1
            found.append(np.array(pairs[:count]))
        return np.concatenate(found)

    def _look_past(self, corner: int, run: int, tilt: float) -> None:
        """Look along the corner's own run, and into the upper quarter whose lines graze it."""
        self.x, self.y, self.seen_count = self.spots[corner, 0], self.spots[corner, 1], 0
        for mark in range(corner + 1, self.first_in_run[run + 1]):
            if self._grazes(mark, tilt):
                self._see(mark)
        if tilt > 0:
            self._scan(run, 1, -FLAT, NEARLY_UPRIGHT)
        else:
            self._scan(run, 1, -NEARLY_UPRIGHT, FLAT)

    def _grazes(self, mark: int, tilt: float) -> bool:
        """Tell if the line to `mark` can pass a corner whose obstacle is on the diagonal `tilt`."""
        # Between corners, a product under a half is a zero blurred by their insets.
        product: float = (self.spots[mark, 0] - self.x) * (self.spots[mark, 1] - self.y)
        return product * tilt < 0.5

    def _scan(self, run: int, upward: int, low: float, high: float) -> None:
        """See all marks above or below `run` whose slope is between `low` and `high`."""
        sign = 1.0 if upward else -1.0
        depth = sign * (cython.cast(cython.int, self.y) + upward - self.y)
        self.wedge_count = 0
        self._leave(run, low, high, depth)
        while self.wedge_count:
            self.wedge_count -= 1
            run = self.wedge_runs[self.wedge_count]
            low = self.wedge_shapes[self.wedge_count, 0]
            high = self.wedge_shapes[self.wedge_count, 1]
            depth = self.wedge_shapes[self.wedge_count, 2]
            for next_run in range(self.neighbours[run, upward, 0], self.neighbours[run, upward, 1]):
                self._enter(next_run, low, high, depth, sign)

    def _enter(
        self,
        run: int,
        low: float,
        high: float,
        depth: float,
        sign: float,
    ) -> None:
        low, high = self._right_of_start(run, low, depth), self._left_of_end(run, high, depth)
        if low < high:
            for mark in range(self.first_in_run[run], self.first_in_run[run + 1]):
                mark_depth = sign * (self.spots[mark, 1] - self.y)
                if low * mark_depth <= self.spots[mark, 0] - self.x <= high * mark_depth:
                    self._see(mark)
            self._leave(run, low, high, depth + 1)

    def _leave(self, run: int, low: float, high: float, depth: float) -> None:
        low, high = self._right_of_start(run, low, depth), self._left_of_end(run, high, depth)
        if low < high:
            self.wedge_runs[self.wedge_count] = run
            self.wedge_shapes[self.wedge_count, 0] = low
            self.wedge_shapes[self.wedge_count, 1] = high
            self.wedge_shapes[self.wedge_count, 2] = depth
            self.wedge_count += 1

    def _right_of_start(self, run: int, slope: float, depth: float) -> float:
        # Most wedges pass untouched, and need no division.
        across: float = self.spans[run, 0] - self.x
        return across / depth if across > slope * depth else slope

    def _left_of_end(self, run: int, slope: float, depth: float) -> float:
        across: float = self.spans[run, 1] - self.x
        return across / depth if across < slope * depth else slope

    def _see(self, mark: int) -> None:
        self.seen[self.seen_count] = mark
        self.seen_count += 1
