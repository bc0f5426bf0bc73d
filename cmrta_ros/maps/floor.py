"""Where on a map a robot can stand."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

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
# In cells. They bound the work of moving one point on a fine map.
FIRST_SNAP_REACH = 16.0
LARGEST_SPECK = 400

Cell = tuple[int, int]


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
        if kind == OPEN:
            return Place(point, spot)
        if (free := self._snapped(spot, kind)) is None:
            return None
        x, y = self._map.to_world(free).tolist()
        return Place((x, y), free)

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

    def _snapped(self, spot: Point, kind: int) -> Point | None:
        """Return the nearest free spot in reach over nothing harder than the spot's own ground."""
        in_speck = None
        specks: set[Cell] = set()
        for x, y in self._free_spots_near(spot):
            cell = int(x), int(y)
            if cell in specks or raster.hardest_on_line(self.ground, *spot, x, y) > kind:
                continue
            # A speck of open floor among ragged obstacles would strand the robot, so it comes last.
            if not (speck := self._speck(cell)):
                return x, y
            specks |= speck
            in_speck = in_speck or (x, y)
        return in_speck

    def _free_spots_near(self, spot: Point) -> Iterator[list[float]]:
        """Yield the nearest spot of each open cell within the tolerance, the nearest first."""
        tolerance = min(self._snap_tolerance / self._map.resolution, self._size.sum()) + 2 * INSET
        inner, outer = 0.0, min(FIRST_SNAP_REACH, tolerance)
        while inner < tolerance:
            left, bottom = (max(int(coordinate - outer), 0) for coordinate in spot)
            right, top = (int(coordinate + outer) + 1 for coordinate in spot)
            cells = np.argwhere(self.ground[bottom:top, left:right].T == OPEN) + np.array(
                [left, bottom]
            )
            spots = _nearest_in_cells(np.array(spot), cells)
            distances = np.hypot(*(spots - spot).T)
            in_ring = (distances > inner) & (distances <= outer)
            for index in np.flatnonzero(in_ring)[np.argsort(distances[in_ring], kind="stable")]:
                yield spots[index].tolist()
            inner, outer = outer, min(2 * outer, tolerance)

    def _speck(self, start: Cell) -> set[Cell]:
        """Return the open region round `start` if it is smaller than the robot, else nothing."""
        area = min(math.pi * self._radius_cells**2, LARGEST_SPECK)
        rows, columns = self.ground.shape
        region, frontier = {start}, [start]
        while frontier and len(region) < area:
            x, y = frontier.pop()
            for cell in {(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)} - region:
                if 0 <= cell[0] < columns and 0 <= cell[1] < rows and self._kind(cell) == OPEN:
                    region.add(cell)
                    frontier.append(cell)
        return region if len(region) < area else set()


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


def _nearest_in_cells(spot: FloatArray, cells: NDArray[Any]) -> FloatArray:
    nearest: FloatArray = np.clip(spot, cells + INSET, cells + 1 - INSET)
    return nearest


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
