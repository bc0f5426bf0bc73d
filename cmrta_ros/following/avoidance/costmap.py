"""A local costmap, and shortest paths on it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.following.avoidance.world_model import MIN_CLEARANCE
from cmrta_ros.model import FloatArray, Point

Cells = NDArray[np.intp]
Mask = NDArray[np.bool_]

# Metres round a path that a search covers: first a quick one, then one that finds other aisles.
SEARCH_MARGINS = (4.0, 16.0)
# Metres. With less clearance a metre costs more than 1, by up to `_INFLATION_COST` at none.
_INFLATION_DISTANCE = 0.2
_INFLATION_COST = 2.0
_CELLS_PER_RADIUS = 2
_STEPS = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
_STEP_LENGTHS = np.hypot(*_STEPS.T)
# A finite limit keeps the search from following the edges of infinite cost.
_COST_LIMIT = 1e12


class CellCosts(NamedTuple):
    """For each cell: its clearance, the cost of a metre, and if it may be left but not entered."""

    clearance: FloatArray
    per_metre: FloatArray
    is_exit_only: Mask

    @classmethod
    def from_clearance(cls, clearance: FloatArray) -> "CellCosts":
        """Return costs that rise towards obstacles, with no cell exit-only."""
        per_metre = 1 + _INFLATION_COST * np.maximum(0.0, 1 - clearance / _INFLATION_DISTANCE)
        return cls(clearance, per_metre, np.zeros(len(clearance), dtype=np.bool_))


class ShortestPathTree(NamedTuple):
    """For each cell: the cost of its path to or from the root, and the next cell towards that."""

    costs: FloatArray
    parents: NDArray[np.int32]

    def to_root(self, cell: int) -> list[int]:
        """Return the cells from `cell` to the root, both included."""
        cells = [cell]
        while (cell := int(self.parents[cell])) >= 0:
            cells.append(cell)
        return cells


class LocalCostmap:
    """A grid over some points and `margin` metres round them. A cell is an index into `centres`.

    Args:
        radius: Of the robot. A cell is half as wide, unless a side would then have more cells
            than `max_side`.

    Attributes:
        centres: Of all cells, as a (k, 2) array.
    """

    def __init__(
        self, points: Sequence[Point], margin: float, *, radius: float, max_side: int
    ) -> None:
        low, high = np.min(points, axis=0), np.max(points, axis=0)
        side = (high - low).max() + 2 * margin
        self.cell_size = float(max(radius / _CELLS_PER_RADIUS, side / max_side))
        self._first = np.floor((low - margin) / self.cell_size)
        last = np.ceil((high + margin) / self.cell_size)
        self._shape = (last - self._first + 1).astype(np.intp)
        indices = np.indices(tuple(self._shape)).reshape(2, -1).T
        self.centres: FloatArray = (indices + self._first) * self.cell_size
        self._is_border = ((indices == 0) | (indices == self._shape - 1)).any(axis=1)

    def cell_at(self, point: Point) -> int:
        """Return the cell nearest to `point`."""
        return int(self._cells_at(np.array([point]))[0])

    def contains(self, point: Point) -> bool:
        """Return whether `point` lies inside the border cells."""
        return not self._is_border[self.cell_at(point)]

    def search(self, costs: CellCosts, root: int, *, outwards: bool) -> ShortestPathTree:
        """Return the cheapest paths from `root` if `outwards`, and else those to it.

        A cell with too little clearance can be left, as long as the clearance does not shrink.
        """
        # scipy is slow to import, and a robot that meets no other never needs this.
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        count = len(self.centres)
        cells = np.arange(count, dtype=np.int32)[:, np.newaxis]
        offsets = (_STEPS @ (self._shape[1], 1)).astype(np.int32)
        adjacent = np.clip(cells + offsets, 0, count - 1)
        origin, end = (cells, adjacent) if outwards else (adjacent, cells)
        is_open = costs.clearance[end] >= np.minimum(MIN_CLEARANCE, costs.clearance[origin])
        is_open &= costs.is_exit_only[origin] | ~costs.is_exit_only[end]
        is_open[self._is_border] = False
        step_lengths = _STEP_LENGTHS * self.cell_size
        weights = np.where(is_open, costs.per_metre[end] * step_lengths, math.inf)
        rows = np.arange(count + 1, dtype=np.int32) * len(_STEPS)
        graph = csr_matrix((weights.ravel(), adjacent.ravel(), rows), shape=(count, count))
        return ShortestPathTree(
            *dijkstra(graph, indices=root, return_predecessors=True, limit=_COST_LIMIT)
        )

    def shortcut(self, costs: CellCosts, cells: Sequence[int]) -> list[Point]:
        """Return the corners of a path of cells, with straight lines wherever they are no worse."""
        path = np.array(cells)
        corners, first = [path[0]], 0
        while first < len(path) - 1:
            span = len(path) - 1 - first
            while span > 1 and not self._is_line_no_worse(costs, path[first : first + span + 1]):
                span = span * 2 // 3
            first += span
            corners.append(path[first])
        return [(x, y) for x, y in self.centres[corners].tolist()]

    def _cells_at(self, points: FloatArray) -> Cells:
        indices = np.rint(points / self.cell_size - self._first)
        columns, rows = np.clip(indices, 0, self._shape - 1).astype(np.intp).T
        cells: Cells = columns * self._shape[1] + rows
        return cells

    def _is_line_no_worse(self, costs: CellCosts, path: Cells) -> bool:
        """Return whether the line between the ends of `path` is as clear, and about as cheap."""
        points = self.centres[path]
        line = self._cells_at(np.linspace(points[0], points[-1], 2 * len(path)))
        cost = costs.per_metre[path[1:]] @ np.hypot(*np.diff(points, axis=0).T)
        return bool(
            costs.clearance[line].min() >= min(_INFLATION_DISTANCE, costs.clearance[path].min())
            and costs.is_exit_only[line].any() <= costs.is_exit_only[path].any()
            and costs.per_metre[line].mean() * math.dist(points[0], points[-1]) <= cost * 1.01
        )
