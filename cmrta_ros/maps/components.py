"""The connected components of free space."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.cell_types import INSET, CellType
from cmrta_ros.model import FloatArray, Point


class Components:
    """A path joins two free points exactly when they are in one component. All is in cells.

    Labels are kept for each interval of free cells in a row, which is far less than for each cell.
    """

    def __init__(self, cell_types: NDArray[np.uint8]) -> None:
        # The blocked column parts the rows when they are read as one line.
        is_free = np.pad(cell_types == CellType.FREE, ((0, 0), (0, 1)))
        self._stride = is_free.shape[1]
        ends = np.flatnonzero(np.diff(is_free.ravel(), prepend=False))
        self._starts, self._lengths = ends[::2].copy(), ends[1::2] - ends[::2]
        self._components = _labels(self._starts, ends[1::2], self._stride)

    def containing(self, point: Point) -> int:
        """Return the label of the component of a free point."""
        cell = int(point[1]) * self._stride + int(point[0])
        return int(self._components[np.searchsorted(self._starts, cell, "right") - 1])

    def containing_each(self, points: FloatArray) -> NDArray[np.intp]:
        """Return the label for each of the (k, 2) free `points`."""
        columns, rows = points.astype(np.intp).T
        intervals = np.searchsorted(self._starts, rows * self._stride + columns, "right") - 1
        labels: NDArray[np.intp] = self._components[intervals]
        return labels

    def nearest_in(self, component: int, point: Point) -> Point:
        """Return the point of `component` that is nearest to `point`, which may be anywhere."""
        intervals = self._components == component
        rows, columns = np.divmod(self._starts[intervals], self._stride)
        x = np.clip(point[0], columns + INSET, columns + self._lengths[intervals] - INSET)
        y = np.clip(point[1], rows + INSET, rows + 1 - INSET)
        nearest = np.hypot(x - point[0], y - point[1]).argmin()
        return float(x[nearest]), float(y[nearest])

    def smaller_than(self, area: float) -> NDArray[np.intp]:
        """Return the (row, column) of every cell in a component of under `area`, as (2, n)."""
        is_small = (np.bincount(self._components, self._lengths) < area)[self._components]
        starts, lengths = self._starts[is_small], self._lengths[is_small]
        return np.array(np.divmod(joined_ranges(starts, lengths), self._stride))


def _labels(starts: NDArray[np.intp], stops: NDArray[np.intp], stride: int) -> NDArray[np.intp]:
    """Return for each interval the first of its component, by union-find on all at once.

    Importing scipy for this would take a third of a second out of a plan's time limit.
    """
    first_above = np.searchsorted(stops, starts + stride, "right")
    counts = np.searchsorted(starts, stops + stride, "left") - first_above
    roots = np.arange(len(starts))
    touching = np.array([np.repeat(roots, counts), joined_ranges(first_above, counts)])
    while touching.size:
        np.minimum.at(roots, touching.max(axis=0), touching.min(axis=0))
        while (roots[roots] != roots).any():
            roots = roots[roots]
        touching = roots[touching]
        touching = touching[:, touching[0] != touching[1]]
    return roots


def joined_ranges(starts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.intp]:
    """Return the ranges with these starts and lengths, laid end to end."""
    before = np.cumsum(lengths) - lengths
    numbers: NDArray[np.intp] = np.repeat(starts - before, lengths) + np.arange(lengths.sum())
    return numbers
