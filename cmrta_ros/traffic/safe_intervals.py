# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""When each node is free for one robot, given the visits of all others."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY

from cmrta_ros.model import FloatArray
from cmrta_ros.traffic.reservations import Reservations

UNKNOWN = -1


class SafeIntervals:
    """The safe intervals of `robot` at `nodes`, each worked out when it is first asked for.

    A row of `nodes` has x, y and the set of zones. Interval i lasts from `opens[i]` to `closes[i]`.
    Interval 0 is for how long the robot may stay at the end of its grant.

    The others' held visits that conflict with that end are left out of the intervals, so that the
    robot can part from them. `earliest_entry` answers for those.
    """

    def __init__(
        self, reservations: Reservations, robot: int, nodes: FloatArray, capacity: int
    ) -> None:
        self.table, self.robot, self.nodes = reservations, robot, nodes
        self.first = np.full(len(nodes), UNKNOWN, dtype=np.intc)
        self.end = np.empty(len(nodes), dtype=np.intc)
        self.opens, self.closes = np.empty((2, capacity))
        self.overlaps = np.empty(self.table.found.shape[0], dtype=np.intc)
        self.overlap_count = 0
        # For each row, the last node that it blocked. Row r is at index r + 1.
        self.blocked = np.full(self.table.owners.shape[0] + 2, UNKNOWN, dtype=np.intc)
        self._open_start()

    def find(self, node: int) -> None:
        """Make the node's intervals those from `first[node]` to before `end[node]`, in order."""
        if self.first[node] != UNKNOWN:
            return
        first = self.count
        found = self.table.gather(
            self.nodes[node, 0], self.nodes[node, 1], self._zone(node), self.robot
        )
        self.first[node] = self.end[node] = first
        if first + found >= self.opens.shape[0]:
            return
        self.opens[first], self.closes[first] = -INFINITY, INFINITY
        self.count += 1
        for entry in range(found):
            row = self.table.found[entry]
            if not (self.overlap_count and self._is_overlap(row)):
                self.blocked[row + 1] = node
        # A robot's visits in a row overlap in time, so they take out one span.
        for entry in range(found):
            row = last = self.table.found[entry]
            is_first = self.blocked[row] != node or self.table.is_last(row - 1)
            if is_first and self.blocked[row + 1] == node:
                while self.blocked[last + 2] == node and not self.table.is_last(last):
                    last += 1
                begins = self.table.enters[row] - self.table.headway
                begins = -INFINITY if self.table.is_held(row) else begins
                self._remove(first, begins, self.table.free_at(last))
        self.end[node] = self.count

    def earliest_entry(self, tail: int, head: int) -> float:
        """Return from when the visits that the robot starts in conflict with allow an edge."""
        robot, earliest = self.robot, -INFINITY
        x0, y0 = self.nodes[tail, 0], self.nodes[tail, 1]
        x1, y1 = self.nodes[head, 0], self.nodes[head, 1]
        for index in range(self.overlap_count):
            row = self.overlaps[index]
            is_within = self.table.conflicts(x0, y0, self._zone(tail), robot, row)
            if is_within and self.table.parts(x0, y0, x1, y1, robot, row):
                continue
            if self.table.conflicts(x1, y1, self._zone(head), robot, row):
                earliest = max(earliest, self.table.free_at(row))
            elif is_within:
                return INFINITY
        return earliest

    def _open_start(self) -> None:
        start = self.table.first_rows[self.robot] + self.table.held[self.robot] - 1
        self.opens[0], self.closes[0], self.count = -INFINITY, INFINITY, 1
        found = self.table.gather(
            self.table.x[start], self.table.y[start], self.table.zone_sets[start], self.robot
        )
        for entry in range(found):
            row = self.table.found[entry]
            if self.table.is_held(row):
                self.overlaps[self.overlap_count] = row
                self.overlap_count += 1
            elif self.table.row_waits(row, start):
                self.closes[0] = min(self.closes[0], self.table.enters[row] - self.table.headway)

    def _remove(self, first: int, begins: float, ends: float) -> None:
        """Take a span out of the intervals from `first` on, which are the last ones."""
        low = first
        while low < self.count and self.closes[low] <= begins:
            low += 1
        high = low
        while high < self.count and self.opens[high] < ends:
            high += 1
        if low == high:
            return
        opens, closes = self.opens[low], self.closes[high - 1]
        shift = (opens < begins) + (closes > ends) - (high - low)
        for step in range(self.count - high if shift else 0):
            index = self.count - 1 - step if shift > 0 else high + step
            self.opens[index + shift] = self.opens[index]
            self.closes[index + shift] = self.closes[index]
        self.count += shift
        if opens < begins:
            self.opens[low], self.closes[low] = opens, begins
            low += 1
        if closes > ends:
            self.opens[low], self.closes[low] = ends, closes

    def _is_overlap(self, row: int) -> bool:
        is_overlap = False
        for index in range(self.overlap_count):
            is_overlap |= self.overlaps[index] == row
        return is_overlap

    def _zone(self, node: int) -> int:
        return cython.cast(cython.int, self.nodes[node, 2])
