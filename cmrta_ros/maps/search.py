# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Shortest ways through the graph of corners."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, sqrt

from cmrta_ros.maps.graph import CornerGraph, View
from cmrta_ros.maps.runs import IntArray
from cmrta_ros.model import FloatArray, Point

NONE = -1
# Slacks are 32-bit floats from 0 to 1, and a straight way through a corner must count as taut.
SLACK_TOLERANCE = 1e-6


class Search:
    """Dijkstra's search over taut ways only. One search serves one thread, again and again.

    The best way so far to each corner has its length in `distances`, its last line in `arrivals`
    and its last bend in `parents`. With a goal, the search is A*.
    """

    def __init__(self, graph: CornerGraph) -> None:
        self.spots = graph.spots
        self.first_line = graph.first_line
        self.slacks = graph.slacks
        self.onward_exits = graph.onward_exits
        self.onward_slacks = graph.onward_slacks
        self.lengths = graph.lengths
        self.distances, self.heap_keys = np.empty((2, len(graph.spots)))
        self.arrivals, self.parents, self.heap_corners, self.heap_positions = np.empty(
            (4, len(graph.spots)), dtype=np.intc
        )
        self.heap_size = 0
        self.has_goal = False
        self.goal_x = self.goal_y = 0.0

    def distances_to_views(
        self,
        origin: View,
        corners: IntArray,
        lengths: FloatArray,
        first_of_view: IntArray,
    ) -> FloatArray:
        """Return the length of the shortest bending way to each of many views, laid end to end."""
        shortest = np.empty(len(first_of_view) - 1)
        self.has_goal = False
        self._start(origin.corners, origin.lengths)
        with cython.nogil:
            while self.heap_size:
                self._expand(self._pop())
            for view in range(shortest.shape[0]):
                best = INFINITY
                for entry in range(first_of_view[view], first_of_view[view + 1]):
                    best = min(best, self.distances[corners[entry]] + lengths[entry])
                shortest[view] = best
        return np.asarray(shortest)

    def bends(self, origin: View, destination: View, goal: Point) -> list[int]:
        """Return the corners of the shortest bending way to `goal`; none if there is no way."""
        is_last = np.zeros(len(self.spots), dtype=np.uint8)
        np.asarray(is_last)[destination.corners] = 1
        corner = NONE
        self.has_goal = True
        self.goal_x, self.goal_y = goal
        self._start(origin.corners, origin.lengths)
        with cython.nogil:
            while self.heap_size and corner == NONE:
                corner = self._pop()
                if not is_last[corner]:
                    self._expand(corner)
                    corner = NONE
        bends = []
        while corner != NONE:
            bends.append(corner)
            corner = self.parents[corner]
        return bends[::-1]

    def _start(self, corners: IntArray, lengths: FloatArray) -> None:
        with cython.nogil:
            self.distances[:] = INFINITY
            self.heap_positions[:] = NONE
            self.heap_size = 0
            for index in range(corners.shape[0]):
                self._reach(corners[index], lengths[index], NONE, NONE)

    def _expand(self, corner: int) -> None:
        arrival = self.arrivals[corner]
        if arrival == NONE:
            self._leave_by(2 * corner, 1)
            self._leave_by(2 * corner + 1, 1)
            return
        self._leave_by(self.onward_exits[arrival], self.onward_slacks[arrival])

    def _leave_by(self, way_out: int, slack: float) -> None:
        corner = way_out >> 1
        for line in range(self.first_line[way_out], self.first_line[way_out + 1]):
            if self.slacks[line] > slack + SLACK_TOLERANCE:
                break
            distance = self.distances[corner] + self.lengths[line]
            if distance < self.distances[self.onward_exits[line] >> 1]:
                self._reach(self.onward_exits[line] >> 1, distance, line, corner)

    def _reach(self, corner: int, distance: float, line: int, parent: int) -> None:
        self.distances[corner] = distance
        self.arrivals[corner] = line
        self.parents[corner] = parent
        if self.has_goal:
            across = self.spots[corner, 0] - self.goal_x
            up = self.spots[corner, 1] - self.goal_y
            distance += sqrt(across * across + up * up)
        position = self.heap_positions[corner]
        if position == NONE:
            position = self.heap_size
            self.heap_size += 1
        while position and self.heap_keys[(position - 1) >> 1] > distance:
            above = (position - 1) >> 1
            self._put(position, self.heap_corners[above], self.heap_keys[above])
            position = above
        self._put(position, corner, distance)

    def _pop(self) -> int:
        nearest: int = self.heap_corners[0]
        self.heap_size -= 1
        key = self.heap_keys[self.heap_size]
        position = 0
        below = 1
        while below < self.heap_size:
            below += self.heap_keys[below + 1] < self.heap_keys[below]
            if self.heap_keys[below] >= key:
                break
            self._put(position, self.heap_corners[below], self.heap_keys[below])
            position, below = below, 2 * below + 1
        self._put(position, self.heap_corners[self.heap_size], key)
        self.heap_positions[nearest] = NONE
        return nearest

    def _put(self, position: int, corner: int, key: float) -> None:
        self.heap_corners[position] = corner
        self.heap_keys[position] = key
        self.heap_positions[corner] = position
