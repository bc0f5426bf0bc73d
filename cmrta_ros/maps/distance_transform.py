# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Exact distances from arbitrary points to the solid cells of a grid."""

import numpy as np
from cython.cimports.libc.math import fabs, sqrt
from numpy.typing import NDArray

# A gap of this many cells or more counts as no solid cell at all.
_NO_GAP = 65_535


class DistanceTransform:
    """A separable Euclidean distance transform, whose second pass is made for each query.

    Coordinates and distances are in cells, and a solid cell is a filled square.

    Args:
        solid: By row and column, with at least one cell. Non-zero is solid.
    """

    def __init__(self, solid: NDArray[np.uint8]) -> None:
        self._rows, self._columns = solid.shape[0], solid.shape[1]
        # From each cell to the nearest solid one in its row, on either side.
        self._left_gaps = np.empty((self._rows, self._columns), dtype=np.uint16)
        self._right_gaps = np.empty((self._rows, self._columns), dtype=np.uint16)
        self._scan_rows(solid)

    def _scan_rows(self, solid: NDArray[np.uint8]) -> None:
        for row in range(self._rows):
            gap = _NO_GAP
            for column in range(self._columns):
                gap = 0 if solid[row, column] else min(gap + 1, _NO_GAP)
                self._left_gaps[row, column] = gap
            gap = _NO_GAP
            for column in range(self._columns - 1, -1, -1):
                gap = 0 if solid[row, column] else min(gap + 1, _NO_GAP)
                self._right_gaps[row, column] = gap

    def distance(self, x: float, y: float, within: float) -> float:
        """Return the distance from (column, row) to the nearest solid cell, at most `within`."""
        column, own_row = _nearest_index(x, self._columns), _nearest_index(y, self._rows)
        least = within * within
        for row in range(own_row, self._rows):
            if _squared_gap(y, row) >= least:
                break
            least = self._least_in_row(x, y, column, row, least)
        for row in range(own_row - 1, -1, -1):
            if _squared_gap(y, row) >= least:
                break
            least = self._least_in_row(x, y, column, row, least)
        distance: float = sqrt(least)
        return distance

    def distances(self, points: NDArray[np.float64], within: float) -> NDArray[np.float64]:
        """Return the `distance` of each of (k, 2) points."""
        result = found = np.empty(points.shape[0])
        for index in range(points.shape[0]):
            found[index] = self.distance(points[index, 0], points[index, 1], within)
        return result

    def _least_in_row(self, x: float, y: float, column: int, row: int, least: float) -> float:
        """Return the squared distance to the nearest solid cell of `row`, at most `least`."""
        left, right = int(self._left_gaps[row, column]), int(self._right_gaps[row, column])
        if left < _NO_GAP:
            least = min(least, _squared_gap(y, row) + _squared_gap(x, column - left))
        if right < _NO_GAP:
            least = min(least, _squared_gap(y, row) + _squared_gap(x, column + right))
        return least


def _nearest_index(coordinate: float, count: int) -> int:
    return int(min(coordinate, count - 1)) if coordinate > 0 else 0


def _squared_gap(coordinate: float, index: int) -> float:
    """Return the squared distance along one axis from `coordinate` to the cell `index`."""
    gap: float = max(fabs(coordinate - index - 0.5) - 0.5, 0.0)
    return gap * gap
