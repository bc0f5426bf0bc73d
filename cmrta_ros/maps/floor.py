"""Where on a map a robot can stand."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.model import FloatArray, Point

# Kinds of ground, from the easiest to the hardest.
OPEN, MARGIN, UNEXPLORED, WALL = range(4)
# On a costmap, a robot whose centre is in a cell of this cost touches an obstacle.
INSCRIBED_COST = 99
# Every point of a way stays this many cells inside its cell, so no sight line runs along an edge.
# A power of two keeps the sums exact.
INSET = 2.0**-20
# Messages carry the resolution as a 32-bit float, which must give the same margin as a file does.
RADIUS_GUARD = 1 + 1e-6


class Place(NamedTuple):
    """Where a robot stands to be at some point: in the world, and as (column, row)."""

    world: Point
    grid: Point


class Floor:
    """A map's cells sorted into kinds of ground for one size of robot."""

    def __init__(
        self,
        grid: OccupancyMap,
        *,
        robot_radius: float,
        unknown_is_free: bool,
        is_costmap: bool,
        snap_tolerance: float,
    ) -> None:
        self._map = grid
        self._size = np.array(grid.cells.shape[::-1])
        self._snap_tolerance = snap_tolerance
        self._radius_cells = robot_radius / grid.resolution * RADIUS_GUARD
        self.ground = _kind_of_value(unknown_is_free, is_costmap)[grid.cells.view(np.uint8)]
        if not is_costmap:
            half_widths = _half_widths(self._radius_cells, *self.ground.shape)
            raster.mark_margin(self.ground, half_widths, MARGIN)
            raster.mark_margin(self.ground[::-1], half_widths, MARGIN)

    def place(self, point: Point) -> Place | None:
        """Return `point` if a robot can stand there, else the nearest free place, if any."""
        spot = self._spot(point)
        if spot is None or (kind := self._kind(spot)) == WALL:
            return None
        for x, y in self._free_spots_near(spot, kind):
            if raster.hardest_on_line(self.ground, *spot, x, y) <= max(kind, MARGIN):
                world_x, world_y = point if (x, y) == spot else self._map.to_world((x, y)).tolist()
                return Place((world_x, world_y), (x, y))
        return None

    def why_blocked(self, point: Point) -> str:
        """Say why `point` has no place."""
        spot = self._spot(point)
        if spot is None:
            return "outside the map"
        nothing_near = f"with no free place within {self._snap_tolerance:g} m"
        return {
            MARGIN: f"too close to an obstacle for the robot, {nothing_near}",
            UNEXPLORED: f"in unknown space on the map, {nothing_near}",
            WALL: "inside an obstacle on the map",
        }[self._kind(spot)]

    def in_sight(self, origin: Point, destination: Point) -> bool:
        ends = _clipped(self._map.to_grid([origin, destination]), self._size)
        return ends is None or raster.hardest_on_line(self.ground, *ends.ravel().tolist()) < WALL

    def _spot(self, point: Point) -> Point | None:
        """Return a point's grid coordinates, or None if it is off the map."""
        spot = self._map.to_grid(point)
        if not ((spot >= -INSET) & (spot <= self._size + INSET)).all():
            return None
        x, y = _nearest_in_cells(spot, np.clip(np.floor(spot), 0, self._size - 1)).tolist()
        return x, y

    def _kind(self, spot: Point) -> int:
        return int(self.ground[int(spot[1]), int(spot[0])])

    def _free_spots_near(self, spot: Point, kind: int) -> list[Point]:
        """Return the nearest spot of each open cell within the tolerance, the best first."""
        if kind == OPEN:
            return [spot]
        tolerance = self._snap_tolerance / self._map.resolution
        reach = math.ceil(tolerance + 2 * self._radius_cells) + 1
        left, bottom = (max(int(coordinate) - reach, 0) for coordinate in spot)
        is_open = self.ground[bottom : int(spot[1]) + reach, left : int(spot[0]) + reach] == OPEN
        rows, columns = np.nonzero(is_open)
        spots = _nearest_in_cells(np.array(spot), np.column_stack([columns + left, rows + bottom]))
        distances = np.hypot(*(spots - spot).T)
        # A speck of open floor among ragged obstacles would strand the robot, so it comes last.
        in_speck = _specks(is_open, math.pi * self._radius_cells**2)[rows, columns]
        order = np.lexsort((distances, in_speck))
        return [(x, y) for x, y in spots[order[distances[order] <= tolerance + 2 * INSET]].tolist()]


def _kind_of_value(unknown_is_free: bool, is_costmap: bool) -> NDArray[np.uint8]:
    """Return a table of the kind of ground for each cell value, read as an unsigned byte."""
    values = np.arange(256, dtype=np.uint8).view(np.int8)
    kinds = np.full(256, OPEN, dtype=np.uint8)
    kinds[values >= OCCUPIED] = WALL
    if is_costmap:
        kinds[values == INSCRIBED_COST] = MARGIN
    if not unknown_is_free:
        kinds[values < 0] = UNEXPLORED
    return kinds


def _half_widths(radius: float, rows: int, columns: int) -> NDArray[np.intc]:
    """Return how many cells a disc reaches to the side, for each row from its centre."""
    heights = np.arange(min(int(radius), rows) + 1, dtype=np.float64)
    widths: NDArray[np.intc] = np.minimum(np.sqrt(radius**2 - heights**2), columns).astype(np.intc)
    return widths


def _nearest_in_cells(spot: FloatArray, cells: FloatArray) -> FloatArray:
    nearest: FloatArray = np.clip(spot, cells + INSET, cells + 1 - INSET)
    return nearest


def _specks(is_open: NDArray[np.bool_], area: float) -> NDArray[np.bool_]:
    """Mark the open regions that are smaller than `area` and lie wholly within this window."""
    from scipy import ndimage  # Slow to import, and most plans never come here.

    regions, _ = ndimage.label(is_open)
    is_speck: NDArray[np.bool_] = np.bincount(regions.ravel()) < area
    is_speck[regions[[0, -1]]] = is_speck[regions[:, [0, -1]]] = False
    marked: NDArray[np.bool_] = is_speck[regions]
    return marked


def _clipped(ends: FloatArray, size: NDArray[np.intp]) -> FloatArray | None:
    """Return the part of a line that is on the grid, if any."""
    start, step = ends[0], ends[1] - ends[0]
    enters, leaves = 0.0, 1.0
    for position, change, side in zip(start.tolist(), step.tolist(), size.tolist(), strict=True):
        if change:
            first, last = sorted((-position / change, (side - position) / change))
            enters, leaves = max(enters, first), min(leaves, last)
        elif not 0 <= position <= side:
            return None
    if enters > leaves:
        return None
    inside: FloatArray = np.clip(start + np.outer((enters, leaves), step), 0, size - INSET)
    return inside
