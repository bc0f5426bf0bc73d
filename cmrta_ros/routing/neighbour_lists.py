# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Finds each point's nearest others, in a k-d tree or in a table."""

import cython
import numpy as np

LEAF_SIZE = 24
# A table is read in squares of this side, so that its columns stay in the cache.
TILE = 32


class NeighbourLists:
    """For each of `count` points, the `width` nearest others. Of two as near, the first met wins.

    Attributes:
        nearest: A row of point numbers for each point, nearest first.
    """

    def __init__(self, count: int, width: int) -> None:
        self.count, self.width = count, width
        self.nearest = np.zeros((count, width), np.int32)
        self.gaps = np.zeros((count, width))
        self.sizes = np.zeros(count, np.int32)
        self.radii = np.zeros(count)

    def from_table(self, table: np.ndarray, rows: np.ndarray) -> None:
        """Fill the lists of the points at `rows` of a table, by the shorter way of the two."""
        tiles = (self.count + TILE - 1) // TILE
        with cython.nogil:
            # Points that are listed together often lie together, and shrink the radii soonest.
            for offset in range(tiles):
                for tile in range(tiles - offset):
                    self._read_tile(table, rows, tile * TILE, (tile + offset) * TILE)

    def from_rows(self, table: np.ndarray, part: int = 0, parts: int = 1) -> None:
        """Fill the lists of the first points of a symmetric table, or one of `parts` of them."""
        with cython.nogil:
            for point in range(self.count * part // parts, self.count * (part + 1) // parts):
                # Outward from the point, for the same reason.
                self._read_row(table, point, point + 1, self.count, 1)
                self._read_row(table, point, point - 1, -1, -1)

    def from_points(self, points: np.ndarray) -> None:
        """Fill the lists of points in the plane, by straight lines."""
        order = np.arange(self.count, dtype=np.int32)
        self.axes, self.splits = np.zeros(self.count, np.int32), np.zeros(self.count)
        self._build_tree(points, order, 0, self.count)
        self.order, self.points = order, points[order]
        with cython.nogil:
            for place in range(self.count):
                self._search_tree(place, 0, self.count)

    def _read_row(self, table: np.ndarray, point: int, other: int, stop: int, step: int) -> None:
        while other != stop and self.sizes[point] < self.width:
            self._offer(point, other, table[point, other])
            other += step
        radius = self.radii[point]
        while other != stop:
            if table[point, other] < radius:
                self._offer(point, other, table[point, other])
                radius = self.radii[point]
            other += step

    def _read_tile(self, table: np.ndarray, rows: np.ndarray, top: int, left: int) -> None:
        for point in range(top, min(top + TILE, self.count)):
            for other in range(max(left, point + 1), min(left + TILE, self.count)):
                gap = min(table[rows[point], rows[other]], table[rows[other], rows[point]])
                self._offer(point, other, gap)
                self._offer(other, point, gap)

    def _build_tree(self, points: np.ndarray, order: np.ndarray, low: int, high: int) -> None:
        """Sort `order[low:high]` into a k-d tree. Each node's split is kept at its middle place."""
        if high - low <= LEAF_SIZE:
            return
        middle, members = (low + high) // 2, order[low:high]
        xs, ys = points[members, 0], points[members, 1]
        axis = int(ys.max() - ys.min() > xs.max() - xs.min())
        order[low:high] = members[(ys if axis else xs).argsort(kind="stable")]
        self.axes[middle], self.splits[middle] = axis, points[order[middle], axis]
        self._build_tree(points, order, low, middle)
        self._build_tree(points, order, middle, high)

    def _search_tree(self, place: int, low: int, high: int) -> None:
        """Offer the point at `place` all those from `low` to `high` that may be near enough."""
        point = self.order[place]
        if high - low <= LEAF_SIZE:
            for other in range(low, high):
                dx = self.points[place, 0] - self.points[other, 0]
                dy = self.points[place, 1] - self.points[other, 1]
                if other != place:
                    self._offer(point, self.order[other], dx * dx + dy * dy)
            return
        middle = (low + high) // 2
        gap = self.points[place, self.axes[middle]] - self.splits[middle]
        is_left = gap < 0 or (gap == 0 and place < middle)
        self._search_tree(place, low if is_left else middle, middle if is_left else high)
        if self._has_room(point, gap * gap):
            self._search_tree(place, middle if is_left else low, high if is_left else middle)

    def _has_room(self, point: int, gap: float) -> bool:
        """Return whether another point at this gap would get on the point's list."""
        has_room: bool = gap < self.radii[point] or self.sizes[point] < self.width
        return has_room

    def _offer(self, point: int, other: int, gap: float) -> None:
        if not self._has_room(point, gap):
            return
        self.sizes[point] = min(self.sizes[point] + 1, self.width)
        rank = self.sizes[point] - 1
        while rank > 0 and self.gaps[point, rank - 1] > gap:
            self.gaps[point, rank] = self.gaps[point, rank - 1]
            self.nearest[point, rank] = self.nearest[point, rank - 1]
            rank -= 1
        self.gaps[point, rank], self.nearest[point, rank] = gap, other
        self.radii[point] = self.gaps[point, self.sizes[point] - 1]
