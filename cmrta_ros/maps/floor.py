"""Where on a map a robot can stand."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.ground import (
    INSET,
    KEEPOUT,
    MARGIN,
    OPEN,
    UNEXPLORED,
    WALL,
    Rules,
    ground_of,
    nearest_in_cells,
)
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.snapping import Snapper
from cmrta_ros.model import FloatArray, Point

# Messages carry the resolution as a 32-bit float, which must give the same margin as a file does.
RADIUS_GUARD = 1 + 1e-6


class Place(NamedTuple):
    """Where a robot stands to be at some point: in the world, and as (column, row)."""

    world: Point
    grid: Point


class Floor:
    """A map as one size of robot finds it, for points given in the world."""

    def __init__(self, grid: OccupancyMap, zones: NDArray[np.bool_] | None, rules: Rules) -> None:
        self._map = grid
        self._size = np.array(grid.cells.shape[::-1])
        self._snap_tolerance = rules.snap_tolerance
        radius = rules.robot_radius / grid.resolution * RADIUS_GUARD
        self.ground = ground_of(grid, zones, radius, rules)
        self._snapper = Snapper(self.ground, radius, rules.snap_tolerance / grid.resolution)

    def place(self, point: Point) -> Place | None:
        """Return `point` if a robot can stand there, else the nearest free place, if any."""
        spot = self._spot(point)
        if spot is None or (kind := self._kind(spot)) in (KEEPOUT, WALL):
            return None
        if kind == OPEN:
            return Place(point, spot)
        free = self._snapper.snapped(spot, kind)
        return None if free is None else self.place_at(free)

    def place_at(self, spot: Point) -> Place:
        x, y = self._map.to_world(spot).tolist()
        return Place((x, y), spot)

    def kind_at(self, point: Point) -> int | None:
        """Return the kind of ground at `point`, or None if it is off the map."""
        spot = self._spot(point)
        return None if spot is None else self._kind(spot)

    def why_blocked(self, point: Point) -> str:
        """Say why `point` has no place."""
        nothing_near = f"with no free place within {self._snap_tolerance:g} m"
        return {
            None: "outside the map",
            MARGIN: f"too close to an obstacle for the robot, {nothing_near}",
            UNEXPLORED: f"in unknown space on the map, {nothing_near}",
            KEEPOUT: "inside a keep-out zone",
            WALL: "inside an obstacle on the map",
        }[self.kind_at(point)]

    def in_sight(self, origin: Point, destination: Point) -> bool:
        ends = _clipped(self._map.to_grid([origin, destination]), self._size)
        return ends is None or raster.hardest_on_line(self.ground, *ends.ravel().tolist()) < WALL

    def _spot(self, point: Point) -> Point | None:
        """Return a point's grid coordinates, or None if it is off the map."""
        spot = self._map.to_grid(point)
        if not ((spot >= -INSET) & (spot <= self._size + INSET)).all():
            return None
        x, y = nearest_in_cells(spot, np.clip(np.floor(spot), 0, self._size - 1)).tolist()
        return x, y

    def _kind(self, spot: Point) -> int:
        return int(self.ground[int(spot[1]), int(spot[0])])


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
