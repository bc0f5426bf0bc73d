"""Where on a map the centre of a round robot can be."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.cell_types import INSET, CellType, InflationSettings, classify_cells
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.snapping import Snapper
from cmrta_ros.model import FloatArray, Point

# Messages carry the resolution as a 32-bit float, which must inflate the same cells as a file.
RADIUS_GUARD = 1 + 1e-6


class FreePoint(NamedTuple):
    """A point of free space, in the world and as (column, row)."""

    world: Point
    grid: Point


class ConfigurationSpace:
    """A map with its obstacles inflated by the robot's radius. Points are given in the world."""

    def __init__(
        self, grid: OccupancyMap, zones: NDArray[np.bool_] | None, settings: InflationSettings
    ) -> None:
        self._map = grid
        self._size = np.array(grid.cells.shape[::-1])
        self._snap_tolerance = settings.snap_tolerance
        radius = settings.robot_radius / grid.resolution * RADIUS_GUARD
        self.cell_types = classify_cells(grid, zones, radius, settings)
        self._snapper = Snapper(self.cell_types, radius, settings.snap_tolerance / grid.resolution)

    def nearest_free(self, point: Point) -> FreePoint | None:
        """Return `point` if it is free, else a free point within the snap tolerance, or None."""
        on_grid = self._to_grid(point)
        if on_grid is None or (cell_type := self._type_on_grid(on_grid)) in (
            CellType.KEEPOUT,
            CellType.WALL,
        ):
            return None
        if cell_type == CellType.FREE:
            return FreePoint(point, on_grid)
        free = self._snapper.snap(on_grid, cell_type)
        return None if free is None else self.from_grid(free)

    def reuse_snapped(self, earlier: "ConfigurationSpace") -> None:
        """Take over where points were moved to on a grid of the same layout, as far as it holds."""
        self._snapper.reuse(earlier._snapper)

    def from_grid(self, on_grid: Point) -> FreePoint:
        """Return the free point with these grid coordinates."""
        x, y = self._map.to_world(on_grid).tolist()
        return FreePoint((x, y), on_grid)

    def type_at(self, point: Point) -> int | None:
        """Return the `CellType` at `point`, or None if it is off the map."""
        on_grid = self._to_grid(point)
        return None if on_grid is None else self._type_on_grid(on_grid)

    def why_blocked(self, point: Point) -> str:
        """Return the reason why `nearest_free` has no answer for `point`."""
        nothing_near = f"with no free place within {self._snap_tolerance:g} m"
        return {
            None: "outside the map",
            CellType.INFLATED: f"too close to an obstacle for the robot, {nothing_near}",
            CellType.UNKNOWN: f"in unknown space on the map, {nothing_near}",
            CellType.KEEPOUT: "inside a keep-out zone",
            CellType.WALL: "inside an obstacle on the map",
        }[self.type_at(point)]

    def in_sight(self, origin: Point, destination: Point) -> bool:
        """Return whether the straight line between two points meets no wall."""
        ends = _clip_line(self._map.to_grid([origin, destination]), self._size)
        return (
            ends is None
            or raster.max_on_line(self.cell_types, *ends.ravel().tolist()) < CellType.WALL
        )

    def _to_grid(self, point: Point) -> Point | None:
        """Return a point's grid coordinates, or None if it is off the map."""
        (x, y), (rows, columns) = self._map.point_to_grid(point), self.cell_types.shape
        if not (-INSET <= x <= columns + INSET and -INSET <= y <= rows + INSET):
            return None
        return _inside_its_cell(x, columns), _inside_its_cell(y, rows)

    def _type_on_grid(self, on_grid: Point) -> int:
        return int(self.cell_types.item(int(on_grid[1]), int(on_grid[0])))


def _inside_its_cell(coordinate: float, count: int) -> float:
    """Return the nearest coordinate that is `INSET` inside one of `count` cells."""
    cell = int(coordinate) if coordinate < count else count - 1
    low, high = cell + INSET, cell + 1 - INSET
    return low if coordinate < low else high if coordinate > high else coordinate


def _clip_line(ends: FloatArray, size: NDArray[np.intp]) -> FloatArray | None:
    """Return the ends of the part of a line that is on a grid of this size, or None."""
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
