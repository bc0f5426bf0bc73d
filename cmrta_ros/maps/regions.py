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
        # scipy is slow to import, and a plan with every task in reach does not need it.
        from scipy.ndimage import label

        # The closed column parts the rows when they are read as one line.
        is_open = np.pad(ground == OPEN, ((0, 0), (0, 1)))
        self._stride = is_open.shape[1]
        ends = np.flatnonzero(np.diff(is_open.ravel(), prepend=False))
        self._starts, self._lengths = ends[::2].copy(), ends[1::2] - ends[::2]
        self._regions = label(is_open)[0].ravel()[self._starts]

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
        before = np.cumsum(lengths) - lengths
        cells = np.repeat(starts - before, lengths) + np.arange(lengths.sum())
        return np.array(np.divmod(cells, self._stride))
