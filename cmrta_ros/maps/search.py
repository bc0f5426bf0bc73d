# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Shortest paths through the visibility graph."""

import cython
import numpy as np
from cython.cimports.libc.math import sqrt

from cmrta_ros.maps.intervals import IntArray
from cmrta_ros.maps.visibility_graph import VisibilityGraph, VisibleCorners
from cmrta_ros.model import FloatArray, Point

NONE = -1
UNREACHED = float("inf")
# Angles are 32-bit floats from 0 to 1, and a straight path through a corner must count as taut.
ANGLE_TOLERANCE = 1e-6


class TautPathSearch:
    """Dijkstra's search over taut paths only, or A* with a goal. One search serves one thread.

    The best path so far to each corner has its length in `distances`, the corner before in
    `parents`, and how it arrives in `turns` and `arrival_angles`.

    The queue is a ring of buckets, one for each cell of distance (Dial's algorithm), which is much
    quicker than a heap. A bucket is a linked list whose head is numbered after the corners. It has
    no order, so a corner whose path improves after it has left is simply queued again.
    """

    def __init__(self, graph: VisibilityGraph) -> None:
        self.points = graph.points
        self.first_edge = graph.first_edge
        self.angles = graph.angles
        self.next_turns = graph.next_turns
        self.next_angles = graph.next_angles
        self.lengths = graph.lengths
        self.corner_count = len(graph.points)
        self.distances = np.empty(self.corner_count)
        self.arrival_angles = np.empty(self.corner_count, dtype=np.float32)
        self.turns, self.parents = np.empty((2, self.corner_count), dtype=np.intc)
        # One edge adds at most twice its length to an estimate, so the ring never laps itself.
        self.ring_mask = (1 << (2 * graph.intervals.max_distance + 2).bit_length()) - 1
        self.after, self.before = np.empty((2, self.corner_count + self.ring_mask + 1), np.intc)
        self.queued = self.bucket = 0
        self.has_goal = False
        self.goal_x = self.goal_y = 0.0

    def distances_to_many(
        self,
        origin: VisibleCorners,
        corners: IntArray,
        lengths: FloatArray,
        first_of_endpoint: IntArray,
    ) -> FloatArray:
        """Return the length in cells of the shortest path, by way of corners, to each endpoint.

        Endpoint e sees the `corners`, at the `lengths`, from `first_of_endpoint[e]` to before
        `first_of_endpoint[e + 1]`.
        """
        shortest = np.empty(len(first_of_endpoint) - 1)
        self.has_goal = False
        self._start(origin.corners, origin.lengths)
        with cython.nogil:
            while self.queued:
                self._expand(self._pop())
            for endpoint in range(shortest.shape[0]):
                best = UNREACHED
                for entry in range(first_of_endpoint[endpoint], first_of_endpoint[endpoint + 1]):
                    best = min(best, self.distances[corners[entry]] + lengths[entry])
                shortest[endpoint] = best
        return np.asarray(shortest)

    def path(self, origin: VisibleCorners, destination: VisibleCorners, goal: Point) -> list[int]:
        """Return the corners of the shortest path that bends on its way to `goal`, if any."""
        sees_goal = np.zeros(self.corner_count, dtype=np.uint8)
        np.asarray(sees_goal)[destination.corners] = 1
        self.has_goal = True
        self.goal_x, self.goal_y = goal
        self._start(origin.corners, origin.lengths)
        last, best = NONE, UNREACHED
        with cython.nogil:
            while self.queued and self.bucket <= best:
                corner = self._pop()
                if not sees_goal[corner]:
                    self._expand(corner)
                elif self._estimate(corner) < best:
                    last, best = corner, self._estimate(corner)
        path = []
        while last != NONE:
            path.append(last)
            last = self.parents[last]
        return path[::-1]

    def _start(self, corners: IntArray, lengths: FloatArray) -> None:
        """Forget the last search, and queue `corners` at the distances `lengths`."""
        with cython.nogil:
            self.distances[:] = UNREACHED
            for item in range(self.after.shape[0]):
                self.after[item] = self.before[item] = item
            self.queued = self.bucket = 0
            for index in range(corners.shape[0]):
                corner = corners[index]
                self.distances[corner] = lengths[index]
                self.parents[corner] = NONE
                self._push(corner)

    def _expand(self, corner: int) -> None:
        """Relax the edges by which the path to `corner` can go on taut."""
        if self.parents[corner] == NONE:
            self._relax_edges(2 * corner, 1)
            self._relax_edges(2 * corner + 1, 1)
        else:
            self._relax_edges(self.turns[corner], self.arrival_angles[corner])

    def _relax_edges(self, turn: int, angle: float) -> None:
        """Relax the edges out of `turn` that leave at no more than `angle`."""
        corner = turn >> 1
        so_far = self.distances[corner]
        for edge in range(self.first_edge[turn], self.first_edge[turn + 1]):
            if self.angles[edge] > angle + ANGLE_TOLERANCE:
                break
            reached = self.next_turns[edge] >> 1
            if so_far + self.lengths[edge] < self.distances[reached]:
                self.distances[reached] = so_far + self.lengths[edge]
                self.parents[reached] = corner
                self.turns[reached] = self.next_turns[edge]
                self.arrival_angles[reached] = self.next_angles[edge]
                self._push(reached)

    def _estimate(self, corner: int) -> float:
        """Return the distance to `corner`, plus the straight line to the goal if there is one."""
        estimate: float = self.distances[corner]
        if self.has_goal:
            across, up = self.points[corner, 0] - self.goal_x, self.points[corner, 1] - self.goal_y
            estimate += sqrt(across * across + up * up)
        return estimate

    def _push(self, corner: int) -> None:
        """Put `corner` into the bucket of its estimate, taking it out of any other."""
        if self.after[corner] != corner:
            self._remove(corner)
        # Rounding can put an estimate a hair below the one that it came from.
        bucket = max(cython.cast(cython.int, self._estimate(corner)), self.bucket)
        head = self.corner_count + (bucket & self.ring_mask)
        self.after[corner], self.before[corner] = head, self.before[head]
        self.after[self.before[head]] = corner
        self.before[head] = corner
        self.queued += 1

    def _pop(self) -> int:
        """Remove and return a corner of the lowest bucket that is not empty."""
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
        self.queued -= 1
