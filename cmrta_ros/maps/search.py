# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Shortest ways through the graph of corners."""

import cython
import numpy as np
from cython.cimports.libc.math import sqrt

from cmrta_ros.maps.graph import CornerGraph, View
from cmrta_ros.maps.runs import IntArray
from cmrta_ros.model import FloatArray, Point

NONE = -1
NO_WAY = float("inf")
# Slacks are 32-bit floats from 0 to 1, and a straight way through a corner must count as taut.
SLACK_TOLERANCE = 1e-6


class Search:
    """Dijkstra's search over taut ways only. One search serves one thread, again and again.

    The best way so far to each corner has its length in `distances`, its last bend in `parents`,
    and how it may go on in `exits` and `slack_left`. With a goal, the search is A*.

    Corners wait in a ring of buckets, one for each cell of distance, which is much quicker than
    a heap. A bucket is a linked list whose head is numbered after the corners. It has no order,
    so a corner whose way is bettered after it has left is simply queued again.
    """

    def __init__(self, graph: CornerGraph) -> None:
        self.spots = graph.spots
        self.first_line = graph.first_line
        self.slacks = graph.slacks
        self.onward_exits = graph.onward_exits
        self.onward_slacks = graph.onward_slacks
        self.lengths = graph.lengths
        self.corner_count = len(graph.spots)
        self.distances = np.empty(self.corner_count)
        self.slack_left = np.empty(self.corner_count, dtype=np.float32)
        self.exits, self.parents = np.empty((2, self.corner_count), dtype=np.intc)
        # One line adds at most twice its length to an estimate, so the ring never laps itself.
        self.ring_mask = (1 << (2 * graph.runs.span + 2).bit_length()) - 1
        self.after, self.before = np.empty((2, self.corner_count + self.ring_mask + 1), np.intc)
        self.waiting = self.bucket = 0
        self.has_goal = False
        self.goal_x = self.goal_y = 0.0

    def distances_to_views(
        self, origin: View, corners: IntArray, lengths: FloatArray, first_of_view: IntArray
    ) -> FloatArray:
        """Return the length of the shortest bending way to each of many views, laid end to end."""
        shortest = np.empty(len(first_of_view) - 1)
        self.has_goal = False
        self._start(origin.corners, origin.lengths)
        with cython.nogil:
            while self.waiting:
                self._expand(self._pop())
            for view in range(shortest.shape[0]):
                best = NO_WAY
                for entry in range(first_of_view[view], first_of_view[view + 1]):
                    best = min(best, self.distances[corners[entry]] + lengths[entry])
                shortest[view] = best
        return np.asarray(shortest)

    def bends(self, origin: View, destination: View, goal: Point) -> list[int]:
        """Return the corners of the shortest bending way to `goal`; none if there is no way."""
        sees_goal = np.zeros(self.corner_count, dtype=np.uint8)
        np.asarray(sees_goal)[destination.corners] = 1
        self.has_goal = True
        self.goal_x, self.goal_y = goal
        self._start(origin.corners, origin.lengths)
        last, best = NONE, NO_WAY
        with cython.nogil:
            while self.waiting and self.bucket <= best:
                corner = self._pop()
                if not sees_goal[corner]:
                    self._expand(corner)
                elif self._estimate(corner) < best:
                    last, best = corner, self._estimate(corner)
        bends = []
        while last != NONE:
            bends.append(last)
            last = self.parents[last]
        return bends[::-1]

    def _start(self, corners: IntArray, lengths: FloatArray) -> None:
        with cython.nogil:
            self.distances[:] = NO_WAY
            for item in range(self.after.shape[0]):
                self.after[item] = self.before[item] = item
            self.waiting = self.bucket = 0
            for index in range(corners.shape[0]):
                corner = corners[index]
                self.distances[corner] = lengths[index]
                self.parents[corner] = NONE
                self._queue(corner)

    def _expand(self, corner: int) -> None:
        if self.parents[corner] == NONE:
            self._leave_by(2 * corner, 1)
            self._leave_by(2 * corner + 1, 1)
        else:
            self._leave_by(self.exits[corner], self.slack_left[corner])

    def _leave_by(self, way_out: int, slack: float) -> None:
        corner = way_out >> 1
        so_far = self.distances[corner]
        for line in range(self.first_line[way_out], self.first_line[way_out + 1]):
            if self.slacks[line] > slack + SLACK_TOLERANCE:
                break
            reached = self.onward_exits[line] >> 1
            if so_far + self.lengths[line] < self.distances[reached]:
                self.distances[reached] = so_far + self.lengths[line]
                self.parents[reached] = corner
                self.exits[reached] = self.onward_exits[line]
                self.slack_left[reached] = self.onward_slacks[line]
                self._queue(reached)

    def _estimate(self, corner: int) -> float:
        estimate: float = self.distances[corner]
        if self.has_goal:
            across, up = self.spots[corner, 0] - self.goal_x, self.spots[corner, 1] - self.goal_y
            estimate += sqrt(across * across + up * up)
        return estimate

    def _queue(self, corner: int) -> None:
        if self.after[corner] != corner:
            self._remove(corner)
        # Rounding can put an estimate a hair below the one that it came from.
        bucket = max(cython.cast(cython.int, self._estimate(corner)), self.bucket)
        head = self.corner_count + (bucket & self.ring_mask)
        self.after[corner], self.before[corner] = head, self.before[head]
        self.after[self.before[head]] = corner
        self.before[head] = corner
        self.waiting += 1

    def _pop(self) -> int:
        head = self.corner_count + (self.bucket & self.ring_mask)
        while self.after[head] == head:
            self.bucket += 1
            head = self.corner_count + (self.bucket & self.ring_mask)
        corner: int = self.after[head]
        self._remove(corner)
        return corner

    def _remove(self, corner: int) -> None:
        self.after[self.before[corner]] = self.after[corner]
        self.before[self.after[corner]] = self.before[corner]
        self.after[corner] = corner
        self.waiting -= 1
