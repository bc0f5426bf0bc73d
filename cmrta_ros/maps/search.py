# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Shortest paths through the visibility graph."""

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.libc.math import sqrt

from cmrta_ros.maps.visibility_graph import VisibilityGraph, VisibleCorners
from cmrta_ros.model import FloatArray, Point

if TYPE_CHECKING:
    from cmrta_ros.maps.endpoints import Endpoints

if not cython.compiled:
    BUNDLE_SIZE = 8

NONE = -1
UNREACHED = float("inf")
# Angles are 32-bit floats from 0 to 1, and a straight path through a corner must count as taut.
ANGLE_TOLERANCE = 1e-6
CELLS_PER_BUCKET = 4.0


class BucketQueue:
    """Corners by a distance in cells, in a ring of buckets (Dial's algorithm).

    That is much quicker than a heap. A bucket is a linked list whose head is numbered after the
    corners. It has no order, so a search queues a corner again if its path improves after it left.

    Attributes:
        bucket: The number of the bucket that is being emptied.
    """

    def __init__(self, graph: VisibilityGraph) -> None:
        self.corner_count = len(graph.points)
        # One edge adds at most twice its length to an estimate.
        span = int(2 * graph.intervals.max_distance / CELLS_PER_BUCKET) + 2
        self.ring_mask = (1 << span.bit_length()) - 1
        self.buckets = np.empty(self.corner_count, dtype=np.intc)
        self.after, self.before = np.empty((2, self.corner_count + self.ring_mask + 1), np.intc)
        self.size = self.bucket = 0

    def clear(self) -> None:
        for item in range(self.after.shape[0]):
            self.after[item] = self.before[item] = item
        self.size = self.bucket = 0

    def push(self, corner: int, distance: float) -> None:
        """Queue `corner` at `distance`, unless it is queued at no more already."""
        ahead = min(max(distance / CELLS_PER_BUCKET - self.bucket, 0.0), self.ring_mask)
        bucket = self.bucket + cython.cast(cython.int, ahead)
        if self.after[corner] != corner:
            if self.buckets[corner] <= bucket:
                return
            self._remove(corner)
        head = self.corner_count + (bucket & self.ring_mask)
        self.buckets[corner] = bucket
        self.after[corner], self.before[corner] = head, self.before[head]
        self.after[self.before[head]] = corner
        self.before[head] = corner
        self.size += 1

    def pop(self) -> int:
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
        self.size -= 1


class TautPathSearch:
    """A* over taut paths only. One search serves one thread.

    The best path so far to each corner has its length in `distances`, the corner before in
    `parents`, and how it arrives in `turns` and `arrival_angles`.
    """

    def __init__(self, graph: VisibilityGraph) -> None:
        self.points = graph.points
        self.first_edge = graph.first_edge
        self.angles = graph.angles
        self.next_turns = graph.next_turns
        self.next_angles = graph.next_angles
        self.lengths = graph.lengths
        self.queue = BucketQueue(graph)
        count = len(graph.points)
        self.distances = np.empty(count)
        self.arrival_angles = np.empty(count, dtype=np.float32)
        self.turns, self.parents = np.empty((2, count), dtype=np.intc)
        self.goal_x = self.goal_y = 0.0

    def path(self, origin: VisibleCorners, destination: VisibleCorners, goal: Point) -> list[int]:
        """Return the corners of the shortest path that bends on its way to `goal`, if any."""
        sees_goal = np.zeros(self.distances.shape[0], dtype=np.uint8)
        np.asarray(sees_goal)[destination.corners] = 1
        self.goal_x, self.goal_y = goal
        corners, lengths = origin.corners, origin.lengths
        last, best = NONE, UNREACHED
        with cython.nogil:
            self.distances[:] = UNREACHED
            self.queue.clear()
            for index in range(corners.shape[0]):
                corner = corners[index]
                self.distances[corner], self.parents[corner] = lengths[index], NONE
                self.queue.push(corner, self._estimate(corner))
            while self.queue.size and self.queue.bucket * CELLS_PER_BUCKET <= best:
                corner = self.queue.pop()
                if not sees_goal[corner]:
                    self._expand(corner)
                elif self._estimate(corner) < best:
                    last, best = corner, self._estimate(corner)
        path = []
        while last != NONE:
            path.append(last)
            last = self.parents[last]
        return path[::-1]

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
                self.queue.push(reached, self._estimate(reached))

    def _estimate(self, corner: int) -> float:
        """Return the distance to `corner`, plus the straight line to the goal."""
        across, up = self.points[corner, 0] - self.goal_x, self.points[corner, 1] - self.goal_y
        estimate: float = self.distances[corner] + sqrt(across * across + up * up)
        return estimate


class BundleSearch:
    """Dijkstra's search over taut paths, from `BUNDLE_SIZE` endpoints at once.

    Shortest paths from points near each other mostly take the same edges, so one visit to an edge
    serves them all. The result is exact wherever they are. One search serves one thread.

    Attributes:
        distances: By corner, the best length so far from each endpoint of the bundle.
        open_angles: By turn, the largest angle of a path that has improved and has yet to go on,
            or -1.
    """

    def __init__(self, graph: VisibilityGraph, endpoints: "Endpoints") -> None:
        self.first_edge = graph.first_edge
        self.angles = graph.angles
        self.next_turns = graph.next_turns
        self.next_angles = graph.next_angles
        self.lengths = graph.lengths
        self.first_tangent = endpoints.first_tangent
        self.tangent_corners = endpoints.corners
        self.tangent_lengths = endpoints.lengths
        self.queue = BucketQueue(graph)
        self.distances = np.empty((len(graph.points), BUNDLE_SIZE))
        self.open_angles = np.full(2 * len(graph.points), -1, dtype=np.float32)

    def write_rows(self, first: int, rows: FloatArray, scale: float) -> None:
        """Write into each row the lengths by way of corners from one endpoint to the earlier ones.

        The first row is that of the endpoint `first`. Lengths are cells times `scale`.
        """
        row = 0
        with cython.nogil:
            while row < rows.shape[0]:
                size = min(BUNDLE_SIZE, rows.shape[0] - row)
                self._start(first + row, size)
                while self.queue.size:
                    corner = self.queue.pop()
                    self._relax_edges(2 * corner)
                    self._relax_edges(2 * corner + 1)
                self._finish(first + row + size, rows, row, size, scale)
                row += size

    def _start(self, first: int, size: int) -> None:
        """Forget the last search, and queue the corners that `size` endpoints from `first` see."""
        self.queue.clear()
        for corner in range(self.distances.shape[0]):
            for member in range(BUNDLE_SIZE):
                self.distances[corner, member] = UNREACHED
        for member in range(size):
            endpoint = first + member
            for tangent in range(self.first_tangent[endpoint], self.first_tangent[endpoint + 1]):
                corner = self.tangent_corners[tangent]
                self.distances[corner, member] = self.tangent_lengths[tangent]
                self.open_angles[2 * corner] = self.open_angles[2 * corner + 1] = 1
                self.queue.push(corner, self.tangent_lengths[tangent])

    def _relax_edges(self, turn: int) -> None:
        """Relax the edges by which the paths that have improved can leave `turn` taut."""
        angle = self.open_angles[turn]
        if angle < 0:
            return
        self.open_angles[turn] = -1
        # The 8 must equal BUNDLE_SIZE: nothing checks the bounds of this array.
        so_far = cython.declare(cython.double[8])  # type: ignore[misc, valid-type]
        for member in range(BUNDLE_SIZE):
            so_far[member] = self.distances[turn >> 1, member]
        for edge in range(self.first_edge[turn], self.first_edge[turn + 1]):
            if self.angles[edge] > angle + ANGLE_TOLERANCE:
                break
            next_turn, length = self.next_turns[edge], self.lengths[edge]
            reached, least = next_turn >> 1, UNREACHED
            for member in range(BUNDLE_SIZE):
                if so_far[member] + length < self.distances[reached, member]:
                    self.distances[reached, member] = so_far[member] + length
                    least = min(least, so_far[member] + length)
            if least < UNREACHED:
                self.open_angles[next_turn] = max(
                    self.open_angles[next_turn], self.next_angles[edge]
                )
                self.queue.push(reached, least)

    def _finish(self, count: int, rows: FloatArray, row: int, size: int, scale: float) -> None:
        """Write the lengths to the first `count` endpoints into `size` rows, from `row` on."""
        # The 8 must equal BUNDLE_SIZE: nothing checks the bounds of this array.
        best = cython.declare(cython.double[8])  # type: ignore[misc, valid-type]
        lengths, corners, distances = self.tangent_lengths, self.tangent_corners, self.distances
        for endpoint in range(count):
            for member in range(BUNDLE_SIZE):
                best[member] = UNREACHED
            one, last = self.first_tangent[endpoint], self.first_tangent[endpoint + 1] - 1
            while one <= last:
                # Four at a time, and in a loop of no fixed length, compilers use vector registers.
                two, three, four = min(one + 1, last), min(one + 2, last), min(one + 3, last)
                for member in range(size):
                    best[member] = min(
                        min(
                            distances[corners[one], member] + lengths[one],
                            distances[corners[two], member] + lengths[two],
                        ),
                        min(
                            distances[corners[three], member] + lengths[three],
                            distances[corners[four], member] + lengths[four],
                        ),
                        best[member],
                    )
                one += 4
            for member in range(size):
                rows[row + member, endpoint] = best[member] * scale
