"""Move a point to the nearest free space."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.cell_types import INSET, CellType, nearest_in_cells
from cmrta_ros.model import Point
from cmrta_ros.model.limits import MAX_MATRIX_POINTS

# In cells. They bound the work of moving one point on a fine map.
FIRST_SNAP_REACH = 16.0
LARGEST_ISLAND = 400
# Along a smooth wall a cell away or more, the distance to the nearest centre varies by less.
CLEARANCE_RIPPLE = 0.125
_MOVES_KEPT = 2 * MAX_MATRIX_POINTS

Cell = tuple[int, int]


class Snapper:
    """Finds free points. The robot's `radius`, the `tolerance` and all points are in cells."""

    def __init__(self, cell_types: NDArray[np.uint8], radius: float, tolerance: float) -> None:
        self._cell_types = cell_types
        self._radius = radius
        self._tolerance = min(tolerance, sum(cell_types.shape)) + 2 * INSET
        self._island_area = min(math.pi * radius**2, LARGEST_ISLAND)
        self._moves: dict[Point, Point | None] = {}

    def snap(self, point: Point, cell_type: int) -> Point | None:
        """Return the nearest free point within the tolerance, or None.

        The line to it crosses nothing more restrictive than `cell_type`, which is that of `point`.
        """
        moves = self._moves
        if point not in moves:
            if len(moves) >= _MOVES_KEPT:
                moves = self._moves = {}
            moves[point] = self._search(point, cell_type)
        return moves[point]

    def reuse(self, earlier: "Snapper") -> None:
        """Take over the moves of the points from which no changed cell can have been looked at."""
        is_alike = (earlier._radius, earlier._tolerance) == (self._radius, self._tolerance)
        if not (is_alike and (moves := earlier._moves.copy())):
            return
        # An island is followed for at most as many steps as it may have cells.
        side = math.ceil(self._tolerance + max(self._radius / 2, self._island_area) + 3)
        changed = np.flatnonzero(self._cell_types != earlier._cell_types)
        rows, columns = np.divmod(changed, self._cell_types.shape[1])
        is_near = np.zeros(np.array(self._cell_types.shape) // side + 3, dtype=np.bool_)
        for up, across in product(range(3), repeat=2):
            is_near[rows // side + up, columns // side + across] = True
        self._moves = {
            (x, y): move
            for (x, y), move in moves.items()
            if not is_near[int(y) // side + 1, int(x) // side + 1]
        }

    def _search(self, point: Point, cell_type: int) -> Point | None:
        on_island = None
        islands: set[Cell] = set()
        for x, y in self._free_points_near(point):
            cell = int(x), int(y)
            if cell in islands or raster.max_on_line(self._cell_types, *point, x, y) > cell_type:
                continue
            if self._approaches_wall(point, (x, y)):
                continue
            # An island among ragged obstacles would strand the robot, so it is the last choice.
            if not (island := self._island(cell)):
                return x, y
            islands |= island
            on_island = on_island or (x, y)
        return on_island

    def _free_points_near(self, point: Point) -> Iterator[list[float]]:
        """Yield the nearest point of each free cell within the tolerance, the nearest first."""
        inner, outer = 0.0, min(FIRST_SNAP_REACH, self._tolerance)
        while inner < self._tolerance:
            points = nearest_in_cells(
                np.array(point), self._cells_near(point, point, outer, CellType.FREE)
            )
            distances = np.hypot(*(points - point).T)
            in_ring = (distances > inner) & (distances <= outer)
            for index in np.flatnonzero(in_ring)[np.argsort(distances[in_ring], kind="stable")]:
                yield points[index].tolist()
            inner, outer = outer, min(2 * outer, self._tolerance)

    def _approaches_wall(self, start: Point, end: Point) -> bool:
        """Return whether a move closes in on a wall, as when it slips through a hole in one.

        Walls that a lidar drew have such holes, and what lies behind them is another room.
        """
        narrow = self._radius / 2 + 0.5
        ends = np.array([start, end])
        walls = (
            self._cells_near(ends.min(axis=0), ends.max(axis=0), narrow, CellType.WALL)
            + 0.5
            - ends[0]
        )
        if not len(walls):
            return False
        step = ends[1] - ends[0]
        nearest_on_move = np.outer(np.clip(walls @ step / (step @ step), 0, 1), step)
        clearance = np.hypot(*(walls - nearest_on_move).T).min()
        return bool(clearance < min(narrow, np.hypot(*walls.T).min() - CLEARANCE_RIPPLE))

    def _cells_near(
        self, low: ArrayLike, high: ArrayLike, reach: float, cell_type: int
    ) -> NDArray[np.intp]:
        """Return the (column, row) of the cells of one type in a box that is grown by `reach`."""
        first = np.maximum(np.subtract(low, reach), 0).astype(np.intp)
        stop = np.minimum(np.add(high, reach + 1), self._cell_types.shape[::-1]).astype(np.intp)
        cells = np.argwhere(cell_type == self._cell_types[first[1] : stop[1], first[0] : stop[0]].T)
        cells += first
        return cells

    def _island(self, start: Cell) -> set[Cell]:
        """Return the free cells connected to `start` if they are fewer than the robot covers."""
        area, (rows, columns) = self._island_area, self._cell_types.shape
        region, frontier = {start}, [start]
        while frontier and len(region) < area:
            x, y = frontier.pop()
            for cell in {(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)} - region:
                if (
                    0 <= cell[0] < columns
                    and 0 <= cell[1] < rows
                    and self._cell_types[cell[::-1]] == CellType.FREE
                ):
                    region.add(cell)
                    frontier.append(cell)
        return region if len(region) < area else set()
