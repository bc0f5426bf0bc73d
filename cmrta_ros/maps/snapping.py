"""Moving a point off ground where a robot cannot stand."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.ground import INSET, OPEN, WALL, nearest_in_cells
from cmrta_ros.model import Point

# In cells. They bound the work of moving one point on a fine map.
FIRST_SNAP_REACH = 16.0
LARGEST_SPECK = 400
# Along a smooth wall a cell away or more, the distance to the nearest centre varies by less.
CLEARANCE_RIPPLE = 0.125

Cell = tuple[int, int]


class Snapper:
    """Finds free spots. The robot's `radius`, the `tolerance` and all spots are in cells."""

    def __init__(self, ground: NDArray[np.uint8], radius: float, tolerance: float) -> None:
        self._ground = ground
        self._radius = radius
        self._tolerance = min(tolerance, sum(ground.shape)) + 2 * INSET

    def snapped(self, spot: Point, kind: int) -> Point | None:
        """Return the nearest free spot in reach over nothing harder than the spot's own ground."""
        in_speck = None
        specks: set[Cell] = set()
        for x, y in self._free_spots_near(spot):
            cell = int(x), int(y)
            if cell in specks or raster.hardest_on_line(self._ground, *spot, x, y) > kind:
                continue
            if self._squeezes(spot, (x, y)):
                continue
            # A speck of open floor among ragged obstacles would strand the robot, so it comes last.
            if not (speck := self._speck(cell)):
                return x, y
            specks |= speck
            in_speck = in_speck or (x, y)
        return in_speck

    def _free_spots_near(self, spot: Point) -> Iterator[list[float]]:
        """Yield the nearest spot of each open cell within the tolerance, the nearest first."""
        inner, outer = 0.0, min(FIRST_SNAP_REACH, self._tolerance)
        while inner < self._tolerance:
            spots = nearest_in_cells(np.array(spot), self._cells_near(spot, spot, outer, OPEN))
            distances = np.hypot(*(spots - spot).T)
            in_ring = (distances > inner) & (distances <= outer)
            for index in np.flatnonzero(in_ring)[np.argsort(distances[in_ring], kind="stable")]:
                yield spots[index].tolist()
            inner, outer = outer, min(2 * outer, self._tolerance)

    def _squeezes(self, start: Point, end: Point) -> bool:
        """Tell if a move closes in on a wall, as it does when it slips through a hole in one.

        Walls that a scanner drew have such holes, and what lies behind them is another room.
        """
        narrow = self._radius / 2 + 0.5
        ends = np.array([start, end])
        walls = self._cells_near(ends.min(axis=0), ends.max(axis=0), narrow, WALL) + 0.5 - ends[0]
        if not len(walls):
            return False
        step = ends[1] - ends[0]
        nearest_on_move = np.outer(np.clip(walls @ step / (step @ step), 0, 1), step)
        clearance = np.hypot(*(walls - nearest_on_move).T).min()
        return bool(clearance < min(narrow, np.hypot(*walls.T).min() - CLEARANCE_RIPPLE))

    def _cells_near(
        self, low: ArrayLike, high: ArrayLike, reach: float, kind: int
    ) -> NDArray[np.intp]:
        """Return the (column, row) of the cells of one kind in a box that is grown by `reach`."""
        first = np.maximum(np.subtract(low, reach), 0).astype(np.intp)
        stop = np.minimum(np.add(high, reach + 1), self._ground.shape[::-1]).astype(np.intp)
        cells = np.argwhere(kind == self._ground[first[1] : stop[1], first[0] : stop[0]].T)
        cells += first
        return cells

    def _speck(self, start: Cell) -> set[Cell]:
        """Return the open region round `start` if it is smaller than the robot, else nothing."""
        area = min(math.pi * self._radius**2, LARGEST_SPECK)
        rows, columns = self._ground.shape
        region, frontier = {start}, [start]
        while frontier and len(region) < area:
            x, y = frontier.pop()
            for cell in {(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)} - region:
                if (
                    0 <= cell[0] < columns
                    and 0 <= cell[1] < rows
                    and self._ground[cell[::-1]] == OPEN
                ):
                    region.add(cell)
                    frontier.append(cell)
        return region if len(region) < area else set()
