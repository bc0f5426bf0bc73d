"""A part of the floor as a grid, and the cheapest ways on it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray, Point

Cells = NDArray[np.intp]
Mask = NDArray[np.bool_]

# Metres of slack that a way must have, and that it is worth a detour to have.
LEAST_SLACK = 0.06
COMFORTABLE_SLACK = 0.2
# Metres round the course that a search covers: first a quick one, then one that finds other aisles.
MARGINS = (4.0, 16.0)
_PRICE_OF_NO_SLACK = 2.0
_STEPS = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
_STEP_LENGTHS = np.hypot(*_STEPS.T)
_NO_WAY = 1e12


class CellCosts(NamedTuple):
    """For each cell: its slack, the price of a metre, and if it may be left but not entered."""

    slack: FloatArray
    prices: FloatArray
    is_exit_only: Mask

    @classmethod
    def of(cls, slack: FloatArray) -> "CellCosts":
        prices = 1 + _PRICE_OF_NO_SLACK * np.maximum(0.0, 1 - slack / COMFORTABLE_SLACK)
        return cls(slack, prices, np.zeros(len(slack), dtype=np.bool_))


class ShortestPathTree(NamedTuple):
    """For each cell: the price of its way to or from the root, and the next cell towards it."""

    prices: FloatArray
    links: NDArray[np.int32]

    def to_root(self, cell: int) -> list[int]:
        cells = [cell]
        while (cell := int(self.links[cell])) >= 0:
            cells.append(cell)
        return cells


class LocalCostmap:
    """Square cells that cover some points and a margin round them. A cell is a number."""

    def __init__(self, points: FloatArray, margin: float, cell_size: float) -> None:
        self.cell_size = cell_size
        self._first = np.floor((points.min(axis=0) - margin) / cell_size)
        last = np.ceil((points.max(axis=0) + margin) / cell_size)
        self._shape = (last - self._first + 1).astype(np.intp)
        spots = np.indices(tuple(self._shape)).reshape(2, -1).T
        self.centres: FloatArray = (spots + self._first) * cell_size
        self._is_rim = ((spots == 0) | (spots == self._shape - 1)).any(axis=1)

    def cells_at(self, points: FloatArray | Sequence[Point]) -> Cells:
        spots = np.rint(np.asarray(points) / self.cell_size - self._first)
        columns, rows = np.clip(spots, 0, self._shape - 1).astype(np.intp).T
        cells: Cells = columns * self._shape[1] + rows
        return cells

    def holds(self, point: Point) -> bool:
        return not self._is_rim[self.cells_at([point])[0]]

    def ways(self, ground: CellCosts, root: int, *, outwards: bool) -> ShortestPathTree:
        """Find the cheapest ways from `root`, or to it. Too tight a place can still be left."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        count = len(self.centres)
        cells = np.arange(count, dtype=np.int32)[:, np.newaxis]
        offsets = (_STEPS @ (self._shape[1], 1)).astype(np.int32)
        beside = np.clip(cells + offsets, 0, count - 1)
        origin, end = (cells, beside) if outwards else (beside, cells)
        is_open = ground.slack[end] >= np.minimum(LEAST_SLACK, ground.slack[origin])
        is_open &= ground.is_exit_only[origin] | ~ground.is_exit_only[end]
        is_open[self._is_rim] = False
        prices = np.where(is_open, ground.prices[end] * (_STEP_LENGTHS * self.cell_size), math.inf)
        rows = np.arange(count + 1, dtype=np.int32) * len(_STEPS)
        graph = csr_matrix((prices.ravel(), beside.ravel(), rows), shape=(count, count))
        return ShortestPathTree(
            *dijkstra(graph, indices=root, return_predecessors=True, limit=_NO_WAY)
        )

    def straightened(self, ground: CellCosts, cells: Sequence[int]) -> list[Point]:
        """Return the corners of a way, less those that a line no worse can cut."""
        way = np.array(cells)
        corners, first = [way[0]], 0
        while first < len(way) - 1:
            span = len(way) - 1 - first
            while span > 1 and not self._is_shortcut(ground, way[first : first + span + 1]):
                span = span * 2 // 3
            first += span
            corners.append(way[first])
        return [(x, y) for x, y in self.centres[corners].tolist()]

    def _is_shortcut(self, ground: CellCosts, way: Cells) -> bool:
        points = self.centres[way]
        line = self.cells_at(np.linspace(points[0], points[-1], 2 * len(way)))
        price = ground.prices[way[1:]] @ np.hypot(*np.diff(points, axis=0).T)
        return bool(
            ground.slack[line].min() >= min(COMFORTABLE_SLACK, ground.slack[way].min())
            and ground.is_exit_only[line].any() <= ground.is_exit_only[way].any()
            and ground.prices[line].mean() * math.dist(points[0], points[-1]) <= price * 1.01
        )
