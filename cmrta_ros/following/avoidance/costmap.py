"""A local costmap, and shortest paths on it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.following.avoidance import grid
from cmrta_ros.following.avoidance.world_model import (
    MAX_CLEARANCE,
    MIN_CLEARANCE,
    ROBOT_MARGIN,
    Neighbour,
    WorldModel,
)
from cmrta_ros.model import FloatArray, Point

# Metres round a path that a search covers: first a quick one, then one that finds other aisles.
SEARCH_MARGINS = (4.0, 16.0)
# Metres. With less clearance a metre costs more than 1, by up to `_INFLATION_COST` at none.
_INFLATION_DISTANCE = 0.2
_INFLATION_COST = 2.0
_CELLS_PER_RADIUS = 2


class CellCosts(NamedTuple):
    """For each cell: its clearance, the cost of a metre, and if it may be left but not entered."""

    clearance: FloatArray
    per_metre: FloatArray
    is_exit_only: NDArray[np.bool_]

    @classmethod
    def from_clearance(cls, clearance: FloatArray) -> "CellCosts":
        """Return costs that rise towards obstacles, with no cell exit-only."""
        per_metre = 1 + _INFLATION_COST * np.maximum(0.0, 1 - clearance / _INFLATION_DISTANCE)
        return cls(clearance, per_metre, np.zeros(len(clearance), dtype=np.bool_))


class ShortestPathTree(NamedTuple):
    """For each cell: the cost of its path to or from the root, and the next cell towards that."""

    costs: FloatArray
    parents: NDArray[np.intc]

    def to_root(self, cell: int) -> list[int]:
        """Return the cells from `cell` to the root, both included."""
        cells = [cell]
        while (cell := int(self.parents[cell])) >= 0:
            cells.append(cell)
        return cells


class LocalCostmap:
    """A grid over some points and `margin` metres round them. A cell is an index into `centres`.

    A cell is half as wide as the robot's radius, or wider if a side would have over `max_side`.

    Attributes:
        centres: Of all cells, as a (k, 2) array.
    """

    def __init__(
        self, world_model: WorldModel, points: Sequence[Point], margin: float, *, max_side: int
    ) -> None:
        self._radius = world_model.radius
        low, high = np.min(points, axis=0), np.max(points, axis=0)
        side = (high - low).max() + 2 * margin
        self.cell_size = float(max(self._radius / _CELLS_PER_RADIUS, side / max_side))
        self._first = np.floor((low - margin) / self.cell_size)
        ends = np.ceil((high + margin) / self.cell_size) + 1
        xs, ys = (np.arange(*span) * self.cell_size for span in zip(self._first, ends, strict=True))
        self._columns, self._rows = len(xs), len(ys)
        self.centres: FloatArray = np.array([np.repeat(xs, len(ys)), np.tile(ys, len(xs))]).T

    def cell_at(self, point: Point) -> int:
        """Return the cell nearest to `point`."""
        column, row = self._column_and_row(point)
        column, row = min(max(column, 0), self._columns - 1), min(max(row, 0), self._rows - 1)
        return column * self._rows + row

    def contains(self, point: Point) -> bool:
        """Return whether `point` lies inside the border cells."""
        column, row = self._column_and_row(point)
        return 0 < column < self._columns - 1 and 0 < row < self._rows - 1

    def distance_to(self, discs: ArrayLike, *, within: float) -> FloatArray:
        """Return the metres from each cell to the nearest of some discs, as (x, y, radius).

        They are negative inside a disc, and infinite from `within` on.
        """
        in_cells = np.reshape(discs, (-1, 3)) / self.cell_size - (*self._first, 0.0)
        cells = grid.distance_to_discs(in_cells, self._columns, self._rows, within / self.cell_size)
        return cells * self.cell_size

    def robot_clearance(self, others: Iterable[Neighbour]) -> FloatArray:
        """Return `WorldModel.robot_clearance` at all cells, measuring only those near a robot."""
        needed = self._radius + ROBOT_MARGIN
        distances = self.distance_to([o.footprint for o in others], within=needed + MAX_CLEARANCE)
        clearance: FloatArray = np.minimum(distances - needed, MAX_CLEARANCE)
        return clearance

    def search(self, costs: CellCosts, root: int, *, outwards: bool) -> ShortestPathTree:
        """Return the cheapest paths from `root` if `outwards`, and else those to it.

        A cell with too little clearance can be left, as long as the clearance does not shrink.
        """
        totals, parents = grid.dijkstra(*self._layers(costs), MIN_CLEARANCE, root, outwards)
        return ShortestPathTree(totals * self.cell_size, parents)

    def shortcut(self, costs: CellCosts, cells: Sequence[int]) -> list[Point]:
        """Return the corners of a path of cells, with straight lines wherever they are no worse."""
        path, layers = np.array(cells, dtype=np.intc), self._layers(costs)
        corners, first = [path[0]], 0
        while first < len(path) - 1:
            span = len(path) - 1 - first
            while span > 1 and not grid.is_line_no_worse(
                *layers, _INFLATION_DISTANCE, path[first : first + span + 1]
            ):
                span = span * 2 // 3
            first += span
            corners.append(path[first])
        return [(x, y) for x, y in self.centres[corners].tolist()]

    def _column_and_row(self, point: Point) -> tuple[int, int]:
        x, y = self._first.tolist()
        return round(point[0] / self.cell_size - x), round(point[1] / self.cell_size - y)

    def _layers(self, costs: CellCosts) -> tuple[FloatArray, FloatArray, NDArray[np.uint8], int]:
        """Return the first arguments of the functions in `grid`."""
        return costs.clearance, costs.per_metre, costs.is_exit_only.view(np.uint8), self._rows
