"""Free space as intervals: unbroken stretches of free cells in one row."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import limits
from cmrta_ros.maps.cell_types import INSET, CellType
from cmrta_ros.model import FloatArray

IntArray = NDArray[np.intc]


@dataclass(frozen=True)
class PointIndex:
    """Free points, sorted by interval, for a `VisibilityScanner` to look for.

    Those in interval i are from `first_in_interval[i]` to before `first_in_interval[i + 1]`.
    """

    points: FloatArray
    first_in_interval: IntArray


class Intervals:
    """All intervals of a grid, numbered by row and then from left to right. All is in cells.

    Attributes:
        spans: The x of each interval's two ends.
        neighbours: `[i, 0]` is the range of the intervals that touch interval i in the row below,
            and `[i, 1]` in the row above.
        corners: The free points at which a shortest path can bend.
        obstacle_directions: The diagonal step from each corner to its obstacle cell.
        max_distance: No straight line on the grid is longer.
    """

    def __init__(self, cell_types: NDArray[np.uint8]) -> None:
        # A blocked border parts the rows when they are read as one line, and spares bounds checks.
        is_free = np.pad(cell_types == CellType.FREE, 1).ravel()
        self.max_distance = sum(cell_types.shape)
        self._stride = cell_types.shape[1] + 2
        corner_cells, self.obstacle_directions = _corners(is_free, self._stride)
        ends = np.flatnonzero(is_free[1:] != is_free[:-1]) + 1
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
        self.corners = self.index_points(centres + self.obstacle_directions * (0.5 - INSET))

    def containing(self, points: FloatArray) -> IntArray:
        """Return the interval of each of the (n, 2) `points`, which must be free."""
        columns, rows = points.astype(np.intp).T + 1
        cells = rows * self._stride + columns
        return np.array(np.searchsorted(self._starts, cells, "right") - 1, dtype=np.intc)

    def index_points(self, points: FloatArray) -> PointIndex:
        """Return the index of `points`, which must be sorted by interval already."""
        first_in_interval = np.zeros(len(self.spans) + 1, dtype=np.intc)
        np.cumsum(
            np.bincount(self.containing(points), minlength=len(self.spans)),
            out=first_in_interval[1:],
        )
        return PointIndex(np.ascontiguousarray(points), first_in_interval)


def _corners(is_free: NDArray[np.bool_], stride: int) -> tuple[NDArray[np.intp], FloatArray]:
    """Find the convex corners of obstacles: one blocked cell among three free ones.

    Return, in reading order, the free cell across each corner, and the step from it to the blocked.
    """
    border = stride + 1

    def shifted(offset: int) -> NDArray[np.bool_]:
        return is_free[border + offset : len(is_free) - border + offset]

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
