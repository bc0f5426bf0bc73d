"""The connected parts of the open floor."""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.ground import INSET, OPEN
from cmrta_ros.model import Point


class Regions:
    """A way joins two open spots exactly when they are in one region. All is in cells.

    The regions are kept for each run of open cells in a row, which is far less than for each cell.
    """

    def __init__(self, ground: NDArray[np.uint8]) -> None:
        # The closed column parts the rows when they are read as one line.
        is_open = np.pad(ground == OPEN, ((0, 0), (0, 1)))
        self._stride = is_open.shape[1]
        ends = np.flatnonzero(np.diff(is_open.ravel(), prepend=False))
        self._starts, self._lengths = ends[::2].copy(), ends[1::2] - ends[::2]
        self._regions = _labels(self._starts, ends[1::2], self._stride)

    def containing(self, spot: Point) -> int:
        """Return the number of the region of an open spot."""
        cell = int(spot[1]) * self._stride + int(spot[0])
        return int(self._regions[np.searchsorted(self._starts, cell, "right") - 1])

    def nearest_in(self, region: int, spot: Point) -> Point:
        """Return the spot of `region` that is nearest to `spot`, which may be anywhere."""
        runs = self._regions == region
        rows, columns = np.divmod(self._starts[runs], self._stride)
        x = np.clip(spot[0], columns + INSET, columns + self._lengths[runs] - INSET)
        y = np.clip(spot[1], rows + INSET, rows + 1 - INSET)
        nearest = np.hypot(x - spot[0], y - spot[1]).argmin()
        return float(x[nearest]), float(y[nearest])

    def smaller_than(self, area: float) -> NDArray[np.intp]:
        """Return the (row, column) of every cell in a region of less than `area`, as (2, n)."""
        is_small = (np.bincount(self._regions, self._lengths) < area)[self._regions]
        starts, lengths = self._starts[is_small], self._lengths[is_small]
        return np.array(np.divmod(_ranges(starts, lengths), self._stride))


def _labels(starts: NDArray[np.intp], stops: NDArray[np.intp], stride: int) -> NDArray[np.intp]:
    """Return for each run the first run of its region, by union-find on all of them at once.

    Importing scipy for this would take a third of a second out of a plan's time limit.
    """
    first_above = np.searchsorted(stops, starts + stride, "right")
    counts = np.searchsorted(starts, stops + stride, "left") - first_above
    roots = np.arange(len(starts))
    touching = np.array([np.repeat(roots, counts), _ranges(first_above, counts)])
    while touching.size:
        np.minimum.at(roots, touching.max(axis=0), touching.min(axis=0))
        while (roots[roots] != roots).any():
            roots = roots[roots]
        touching = roots[touching]
        touching = touching[:, touching[0] != touching[1]]
    return roots


def _ranges(starts: NDArray[np.intp], lengths: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return the ranges with these starts and lengths, laid end to end."""
    before = np.cumsum(lengths) - lengths
    numbers: NDArray[np.intp] = np.repeat(starts - before, lengths) + np.arange(lengths.sum())
    return numbers
