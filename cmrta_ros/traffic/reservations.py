# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The visits of all robots in one table: which conflict, and in what order they take place."""

import cython
import numpy as np
from cython.cimports.libc.math import INFINITY, floor, hypot
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.traffic import timed_path

NONE = -1
# The share of the gap between their bodies that a robot may close as it parts from another.
PARTING_TOLERANCE = 0.15
# Cells above each other are so many buckets apart. The nine round a point then never share one.
BUCKETS_PER_LINE = 181
MIN_BUCKETS = 512


class TimedVisits:
    """Lists of visits, from the newest entry back, that tell when all further ones have ended.

    Attributes:
        newest, latest: For each list, its last entry, and when the last of its visits ends.
        rows, previous, latest_up_to: For each entry, its visit, the one before, and `latest` then.
    """

    def __init__(self, lists: int, capacity: int) -> None:
        self.newest, self.latest = np.full(lists, NONE, np.intc), np.full(lists, -INFINITY)
        self.rows, self.previous = np.empty((2, capacity), np.intc)
        self.latest_up_to = np.empty(capacity)
        self.count = 0

    def add(self, number: int, row: int, end: float) -> None:
        entry = self.count
        self.count += 1
        self.rows[entry], self.previous[entry] = row, self.newest[number]
        self.newest[number], self.latest[number] = entry, max(self.latest[number], end)
        self.latest_up_to[entry] = self.latest[number]


class Reservations:
    """Two robots' visits conflict if they are near each other, or share an exclusive zone.

    Of two that conflict, one that is held comes first, and otherwise the one that is entered
    first. Since every wait is for an earlier time, waits form no cycle.

    Robots and visits are numbered, and a visit's number is its row. A spatial hash lists them:
    the entries of bucket b are those from `first_entries[b]` to before that of b + 1.

    Args:
        visits: The robots' `TimedPath.visits`, one after the other. `retime` writes to it.
        first_rows: Where each robot's begin, and then the number of rows.
        held: Each robot's `TimedPath.held`. `extend_grant` writes to it.
        radii, reaches: Of each robot's `Vehicle`.
        distances: For each pair of robots, the metres within which their points conflict.
        headway: The seconds from the end of one visit to the start of one that waits for it.

    Attributes:
        waits, waits_for: After `retime`, for how long each visit waits, and for which robot.
    """

    def __init__(
        self,
        visits: FloatArray,
        first_rows: NDArray[np.intc],
        held: NDArray[np.intc],
        radii: FloatArray,
        reaches: FloatArray,
        distances: FloatArray,
        zone_conflicts: NDArray[np.uint8],
        headway: float,
    ) -> None:
        self.x, self.y = visits[:, timed_path.X], visits[:, timed_path.Y]
        self.durations, self.dwells = visits[:, timed_path.DURATION], visits[:, timed_path.DWELL]
        self.enters, self.arrivals = visits[:, timed_path.ENTER], visits[:, timed_path.ARRIVE]
        self.not_before = visits[:, timed_path.NOT_BEFORE]
        self.zone_sets = zone_sets = visits[:, timed_path.ZONE_SET].astype(np.intc)
        self.zoned_rows = np.flatnonzero(zone_sets != 0).astype(np.intc)
        self.first_rows, self.held = first_rows, held
        self.radii, self.reaches, self.distances = radii, reaches, distances
        self.zone_conflicts, self.headway = zone_conflicts, headway
        self.cell_size = distances.max()
        self.hash_mask = max(1 << len(visits).bit_length(), MIN_BUCKETS) - 1
        self.first_entries = np.zeros(self.hash_mask + 3, dtype=np.intc)
        self.owners, self.waits_for, self.buckets, self.entry_rows, self.entry_owners = np.empty(
            (5, len(visits)), np.intc
        )
        self.entry_points = np.empty((len(visits), 2))
        self.waits = np.zeros(len(visits))
        # A row is found at most once in the buckets, and once by its zone.
        self.found = np.empty(2 * len(visits) + 1, dtype=np.intc)
        self._list_rows()

    def retime(self) -> None:
        """Make all times as early as the order of passing allows, from each robot's first visit."""
        order = np.argsort(self.enters, kind="stable").astype(np.intc)
        # There is a list for each bucket, and one more for the visits in zones.
        timed = TimedVisits(self.hash_mask + 2, 2 * (order.shape[0] + self.held.shape[0]))
        with cython.nogil:
            for robot in range(self.held.shape[0]):
                first = self.first_rows[robot]
                for row in range(first + 1, first + self.held[robot]):
                    self._set_times(row, self.done_at(row - 1))
                for row in range(first, first + self.held[robot]):
                    self._list_timed(timed, row)
            for index in range(order.shape[0]):
                row = order[index]
                if self.is_held(row):
                    continue
                ready = enter = self.done_at(row - 1)
                for step in range(9):
                    bucket = self._bucket_beside(self.buckets[row], step)
                    if timed.latest[bucket] > enter:
                        enter = self._wait_for(timed, bucket, row, enter)
                if self.zone_sets[row]:
                    enter = self._wait_for(timed, self.hash_mask + 1, row, enter)
                self.waits[row] = enter - ready
                self._set_times(row, enter)
                # Only now is it known when the visit before ends.
                self._list_timed(timed, row - 1)
                if self.is_last(row):
                    self._list_timed(timed, row)

    def extend_grant(self, robot: int, metres: float, limit: int) -> int:
        """Grant visits until `metres` are held beyond the next point, or `limit` visits in all.

        Returns the robot that must pass first, if that is what ends it, or else -1.
        """
        first, length = self.first_rows[robot], 0.0
        for row in range(first + 1, first + limit):
            if not self.is_held(row):
                if length >= metres:
                    break
                blocker = self._blocker(row)
                if blocker != NONE:
                    return blocker
                self.held[robot] += 1
            if row > first + 1:
                length += hypot(self.x[row] - self.x[row - 1], self.y[row] - self.y[row - 1])
        return NONE

    def robots_waiting_at(self, robot: int, index: int) -> list[int]:
        """Return the robots whose paths cannot go on until a held visit of `robot` has ended."""
        row, robots = self.first_rows[robot] + index, []
        for entry in range(self._gather_at(row)):
            other = self.found[entry]
            if not self.is_held(other) and self.row_waits(other, row):
                robots.append(self.owners[other])
        return sorted(set(robots))

    def robots_holding_at(self, robot: int) -> list[int]:
        """Return the robots that hold a point near the first one of `robot`."""
        row, robots = self.first_rows[robot], []
        for entry in range(self._gather_at(row)):
            other = self.found[entry]
            if self.is_held(other) and self.is_near(self.x[row], self.y[row], robot, other):
                robots.append(self.owners[other])
        return sorted(set(robots))

    def standing_on(self, robot: int, way: FloatArray) -> list[tuple[int, int]]:
        """Return each other robot that ends on `way`, after the index of the first such point.

        A row of `way` has x, y and the set of zones.
        """
        standing = []
        for other in range(self.held.shape[0]):
            last = self.first_rows[other + 1] - 1
            for index in range(way.shape[0] if other != robot else 0):
                zone_set = cython.cast(cython.int, way[index, 2])
                if self.conflicts(way[index, 0], way[index, 1], zone_set, robot, last):
                    standing.append((index, other))
                    break
        return sorted(standing)

    def is_held(self, row: int) -> bool:
        return row < self.first_rows[self.owners[row]] + self.held[self.owners[row]]

    def is_last(self, row: int) -> bool:
        return row + 1 == self.first_rows[self.owners[row] + 1]

    def done_at(self, row: int) -> float:
        """Return when a visit's robot could set off from its point."""
        return max(self.arrivals[row], self.not_before[row]) + self.dwells[row]

    def free_at(self, row: int) -> float:
        """Return from when a visit that waits for this one may begin."""
        return INFINITY if self.is_last(row) else self.arrivals[row + 1] + self.headway

    def gather(self, x: float, y: float, zone_set: int, robot: int) -> int:
        """Put the visits that conflict with `robot` at a point in `found`. Return how many."""
        count, middle = 0, self._bucket_at(x, y)
        for step in range(9):
            bucket = self._bucket_beside(middle, step)
            for entry in range(self.first_entries[bucket], self.first_entries[bucket + 1]):
                across, up = x - self.entry_points[entry, 0], y - self.entry_points[entry, 1]
                other = self.entry_owners[entry]
                distance = self.distances[robot, other]
                # There is no branch here, since it could not be predicted.
                self.found[count] = self.entry_rows[entry]
                count += (across * across + up * up < distance * distance) & (other != robot)
        for index in range(self.zoned_rows.shape[0] if zone_set else 0):
            row = self.zoned_rows[index]
            if self.owners[row] != robot and self.zone_conflicts[zone_set, self.zone_sets[row]]:
                self.found[count] = row
                count += 1
        return count

    def is_near(self, x: float, y: float, robot: int, row: int) -> bool:
        across, up = x - self.x[row], y - self.y[row]
        distance = self.distances[robot, self.owners[row]]
        return across * across + up * up < distance * distance

    def conflicts(self, x: float, y: float, zone_set: int, robot: int, row: int) -> bool:
        """Return whether a visit conflicts with one of `robot` to a point."""
        if self.zone_conflicts[zone_set, self.zone_sets[row]]:
            return True
        return self.is_near(x, y, robot, row)

    def row_waits(self, row: int, earlier: int) -> bool:
        """Return whether a visit must wait for an `earlier` one that it conflicts with.

        It need not if it only takes its robot away from a held visit that it is in conflict with
        already. So robots that stand too close, or in one exclusive zone, can part.
        """
        robot, x, y = self.owners[row], self.x[row - 1], self.y[row - 1]
        return not (
            self.is_held(earlier)
            and self.conflicts(x, y, self.zone_sets[row - 1], robot, earlier)
            and self.parts(x, y, self.x[row], self.y[row], robot, earlier)
        )

    def parts(self, x0: float, y0: float, x1: float, y1: float, robot: int, row: int) -> bool:
        """Return whether the edge between two points is clear of a visit, or leads away from it."""
        if not (self.is_near(x0, y0, robot, row) or self.is_near(x1, y1, robot, row)):
            return True
        across, up, other = self.x[row] - x0, self.y[row] - y0, self.owners[row]
        before = hypot(across, up)
        if hypot(self.x[row] - x1, self.y[row] - y1) <= before:
            return False
        share = (across * (x1 - x0) + up * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2)
        share = min(max(share, 0.0), 1.0)
        least = hypot(across - share * (x1 - x0), up - share * (y1 - y0))
        gap = max(0.0, before - self.radii[robot] - self.radii[other])
        allowed = min(before - PARTING_TOLERANCE * gap, self.reaches[robot] + self.reaches[other])
        return least >= allowed

    def _blocker(self, row: int) -> int:
        """Return a robot that must pass before a visit can be granted, or -1."""
        robot, blocker = self.owners[row], NONE
        for entry in range(self._gather_at(row)):
            other = self.found[entry]
            if self.is_held(other) and self.row_waits(row, other):
                return self.owners[other]
            if not self.is_held(other) and self.enters[other] < self.enters[row]:
                blocker = self.owners[other]
        # An edge may end clear of a robot that it begins too close to, and yet cut past it.
        x, y = self.x[row - 1], self.y[row - 1]
        for entry in range(self._gather_at(row - 1)):
            other = self.found[entry]
            if self.is_held(other) and not self.parts(x, y, self.x[row], self.y[row], robot, other):
                return self.owners[other]
        return blocker

    def _gather_at(self, row: int) -> int:
        return self.gather(self.x[row], self.y[row], self.zone_sets[row], self.owners[row])

    def _set_times(self, row: int, enter: float) -> None:
        self.enters[row], self.arrivals[row] = enter, enter + self.durations[row]

    def _wait_for(self, timed: TimedVisits, bucket: int, row: int, enter: float) -> float:
        """Return `enter`, or the latest end of a visit in a bucket that `row` waits for."""
        robot, zone_set, entry = self.owners[row], self.zone_sets[row], timed.newest[bucket]
        while entry != NONE and timed.latest_up_to[entry] > enter:
            other = timed.rows[entry]
            if (
                self.owners[other] != robot
                and self.free_at(other) > enter
                and self.conflicts(self.x[row], self.y[row], zone_set, robot, other)
                and self.row_waits(row, other)
            ):
                enter, self.waits_for[row] = self.free_at(other), self.owners[other]
            entry = timed.previous[entry]
        return enter

    def _list_timed(self, timed: TimedVisits, row: int) -> None:
        timed.add(self.buckets[row], row, self.free_at(row))
        if self.zone_sets[row]:
            timed.add(self.hash_mask + 1, row, self.free_at(row))

    def _list_rows(self) -> None:
        """Sort the rows into their buckets, by counting."""
        for robot in range(self.held.shape[0]):
            for row in range(self.first_rows[robot], self.first_rows[robot + 1]):
                self.owners[row], self.waits_for[row] = robot, NONE
                self.buckets[row] = self._bucket_at(self.x[row], self.y[row])
                self.first_entries[self.buckets[row] + 2] += 1
        for bucket in range(2, self.first_entries.shape[0]):
            self.first_entries[bucket] += self.first_entries[bucket - 1]
        for row in range(self.owners.shape[0]):
            entry = self.first_entries[self.buckets[row] + 1]
            self.first_entries[self.buckets[row] + 1] += 1
            self.entry_rows[entry], self.entry_owners[entry] = row, self.owners[row]
            self.entry_points[entry, 0], self.entry_points[entry, 1] = self.x[row], self.y[row]

    def _bucket_at(self, x: float, y: float) -> int:
        column = cython.cast(cython.longlong, floor(x / self.cell_size))
        line = cython.cast(cython.longlong, floor(y / self.cell_size))
        return ((column & 0xFFFFF) + BUCKETS_PER_LINE * (line & 0xFFFFF)) & self.hash_mask

    def _bucket_beside(self, bucket: int, step: int) -> int:
        """Return the bucket of one of the nine cells round, and at, one that is in `bucket`."""
        return (bucket + step % 3 - 1 + BUCKETS_PER_LINE * (step // 3 - 1)) & self.hash_mask
