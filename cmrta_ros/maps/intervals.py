"""Free space as intervals: unbroken stretches of free cells in a row, or in several equal rows."""

from dataclasses import dataclass, replace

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
    `numbers` has the place that each had before they were sorted.
    """

    points: FloatArray
    numbers: IntArray
    first_in_interval: IntArray


class Intervals:
    """All intervals of a grid, numbered by lowest row and then from left to right, in cells.

    A run is the free cells from one obstacle to the next in one row. Equal runs that lie on each
    other are one interval, so a scan passes a straight aisle in one step.

    Attributes:
        spans: The x of each interval's two ends.
        heights: Its number of rows, from its row in `bottoms` up.
        neighbours: `[i, 0]` is the range of the runs that touch interval i in the row below, and
            `[i, 1]` in the row above.
        of_run: The interval of each run.
        corners: The free points at which a shortest path can bend.
        obstacle_directions: The diagonal step from each corner to its obstacle cell.
        max_distance: No straight line on the grid is longer.
    """

    def __init__(self, cell_types: NDArray[np.uint8]) -> None:
        # A blocked border parts the rows when they are read as one line, and spares bounds checks.
        is_free = np.pad(cell_types == CellType.FREE, 1).ravel()
        self.max_distance = sum(cell_types.shape)
        stride = self._stride = cell_types.shape[1] + 2
        corner_cells, directions = _corners(is_free, stride)
        ends = np.flatnonzero(is_free[1:] != is_free[:-1]) + 1
        self._starts, stops = ends[::2].copy(), ends[1::2].copy()
        lowest, self.of_run = _stack_runs(self._starts, stops, stride)
        self.heights = np.bincount(self.of_run).astype(np.intc)
        starts = self._starts[lowest]
        self.bottoms = (starts // stride - 1).astype(np.intc)
        # Pulling the ends in stops any line from touching a corner, or passing where two touch.
        self.spans = ends.reshape(-1, 2)[lowest] % stride - 1 + np.array([INSET / 4, -INSET / 4])
        self.neighbours = np.empty((len(lowest), 2, 2), dtype=np.intc)
        for side, shift in enumerate((-stride, stride * self.heights)):
            self.neighbours[:, side, 0] = np.searchsorted(stops, starts + shift, "right")
            self.neighbours[:, side, 1] = np.searchsorted(self._starts, stops[lowest] + shift)
        rows, columns = np.divmod(corner_cells, stride)
        centres = np.column_stack([columns, rows]) - 0.5
        found = self.index_points(centres + directions * (0.5 - INSET))
        self.obstacle_directions = directions[found.numbers]
        self.corners = replace(found, numbers=np.arange(len(centres), dtype=np.intc))

    def containing(self, points: FloatArray) -> IntArray:
        """Return the interval of each of the (n, 2) `points`, which must be free."""
        columns, rows = points.astype(np.intp).T + 1
        runs = np.searchsorted(self._starts, rows * self._stride + columns, "right") - 1
        intervals: IntArray = self.of_run[runs]
        return intervals

    def index_points(self, points: FloatArray) -> PointIndex:
        """Return the index of the (n, 2) `points`, which must be free."""
        intervals = self.containing(points)
        numbers = np.argsort(intervals, kind="stable").astype(np.intc)
        first_in_interval = np.zeros(len(self.spans) + 1, dtype=np.intc)
        np.cumsum(np.bincount(intervals, minlength=len(self.spans)), out=first_in_interval[1:])
        return PointIndex(np.ascontiguousarray(points[numbers]), numbers, first_in_interval)


def _stack_runs(
    starts: NDArray[np.intp], stops: NDArray[np.intp], stride: int
) -> tuple[NDArray[np.intp], IntArray]:
    """Return the lowest run of each interval, and the interval of each run."""
    runs = np.arange(len(starts))
    below = np.searchsorted(starts, starts - stride)
    is_repeat = (starts[below] == starts - stride) & (stops[below] == stops - stride)
    lowest = np.where(is_repeat, below, runs)
    while is_repeat[lowest].any():
        lowest = lowest[lowest]
    return runs[~is_repeat], (np.cumsum(~is_repeat) - 1).astype(np.intc)[lowest]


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
