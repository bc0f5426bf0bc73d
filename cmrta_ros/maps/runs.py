"""The open floor as runs: unbroken stretches of open cells in one row."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import limits
from cmrta_ros.maps.ground import INSET, OPEN
from cmrta_ros.model import FloatArray

IntArray = NDArray[np.intc]


@dataclass(frozen=True)
class Marks:
    """Spots on the open floor, in the order of their runs, for a sight scan to look for.

    Those in run r have the indices from `first_in_run[r]` to before `first_in_run[r + 1]`.
    """

    spots: FloatArray
    first_in_run: IntArray


class Runs:
    """All runs, numbered by row and then from left to right.

    `spans[r]` is the x of a run's two ends. `neighbours[r, 0]` is the range of the runs that touch
    it in the row below, and `neighbours[r, 1]` in the row above. No line is longer than `span`.
    """

    def __init__(self, ground: NDArray[np.uint8]) -> None:
        # A closed border parts the rows when they are read as one line, and spares bounds checks.
        is_open = np.pad(ground == OPEN, 1).ravel()
        self.span = sum(ground.shape)
        self._stride = ground.shape[1] + 2
        corner_cells, self.corner_obstacles = _corners(is_open, self._stride)
        ends = np.flatnonzero(is_open[1:] != is_open[:-1]) + 1
        self._starts, stops = ends[::2].copy(), ends[1::2].copy()
        self.spans = (ends % self._stride - 1).astype(np.float64).reshape(-1, 2)
        # Pulling the ends in stops any line from touching a corner, or passing where two touch.
        self.spans += (INSET / 4, -INSET / 4)
        self.neighbours = np.empty((len(stops), 2, 2), dtype=np.intc)
        for side, shift in enumerate((-self._stride, self._stride)):
            self.neighbours[:, side, 0] = np.searchsorted(stops, self._starts + shift, "right")
            self.neighbours[:, side, 1] = np.searchsorted(self._starts, stops + shift, "left")
        rows, columns = np.divmod(corner_cells, self._stride)
        centres = np.column_stack([columns, rows]) - 0.5
        self.corners = self.marks(centres + self.corner_obstacles * (0.5 - INSET))

    def containing(self, spots: FloatArray) -> IntArray:
        """Return the run of each of the (n, 2) `spots`, which must be on the open floor."""
        columns, rows = spots.astype(np.intp).T + 1
        cells = rows * self._stride + columns
        return np.array(np.searchsorted(self._starts, cells, "right") - 1, dtype=np.intc)

    def marks(self, spots: FloatArray) -> Marks:
        """Index `spots`, which must be in the order of their runs already."""
        first_in_run = np.zeros(len(self.spans) + 1, dtype=np.intc)
        np.cumsum(
            np.bincount(self.containing(spots), minlength=len(self.spans)), out=first_in_run[1:]
        )
        return Marks(np.ascontiguousarray(spots), first_in_run)


def _corners(is_open: NDArray[np.bool_], stride: int) -> tuple[NDArray[np.intp], FloatArray]:
    """Find the corners that a shortest way can bend round: one closed cell among three open ones.

    Returns, in reading order, the open cell across each corner and the way from it to the closed.
    """
    border = stride + 1

    def shifted(offset: int) -> NDArray[np.bool_]:
        return is_open[border + offset : len(is_open) - border + offset]

    directions = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])
    found: list[NDArray[np.intp]] = []
    for across, up in directions:
        is_corner = shifted(across) > shifted(across + up * stride)
        is_corner &= shifted(0)
        is_corner &= shifted(up * stride)
        count = sum(map(len, found)) + int(np.count_nonzero(is_corner))
        limits.check_detail(count, limits.MAX_CORNERS, "corners")
        found.append(np.flatnonzero(is_corner) + border)
    cells = np.concatenate(found)
    order = np.argsort(cells, kind="stable")
    obstacles = np.repeat(directions.astype(np.float64), list(map(len, found)), axis=0)
    return cells[order], obstacles[order]
