"""How far points are from the walls of a map."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.maps.cell_types import INSCRIBED_COST
from cmrta_ros.maps.distance_transform import DistanceTransform
from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.model import FloatArray, Point


class Walls:
    """The occupied cells of a map, as solid squares. Points are (k, 2) arrays in the world."""

    def __init__(self, grid: OccupancyMap) -> None:
        self.map = grid
        self._transform = DistanceTransform((grid.cells >= OCCUPIED).view(np.uint8))
        self._origin, self._resolution = grid.origin.position, grid.resolution
        yaw = grid.origin.yaw or 0.0
        self._x_axis = math.cos(yaw) / grid.resolution, math.sin(yaw) / grid.resolution

    def distance(self, points: ArrayLike, *, within: float = math.inf) -> FloatArray:
        """Return the metres to the nearest wall, or `within` if that is less."""
        cells = self._transform.distances(self.map.to_grid(points), within / self._resolution + 1)
        metres: FloatArray = np.minimum(cells * self._resolution, within)
        return metres

    def distance_from(self, point: Point, *, within: float = math.inf) -> float:
        """Return the `distance` of a single point, without the overhead of arrays."""
        x, y = point[0] - self._origin[0], point[1] - self._origin[1]
        cos, sin = self._x_axis
        reach = within / self._resolution + 1
        cells = self._transform.distance(x * cos + y * sin, y * cos - x * sin, reach)
        return min(cells * self._resolution, within)

    def is_permitted(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Return which points are on the map, and neither in unknown space nor in a keep-out zone.

        Zones are as in `MapMetric.planning_map`. They are no walls, since a robot may leave one.
        """
        x, y = self.map.to_grid(points).T
        rows, columns = self.map.cells.shape
        on_map = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
        values = self.map.cells[y[on_map].astype(np.intp), x[on_map].astype(np.intp)]
        is_permitted = np.zeros(len(x), dtype=np.bool_)
        is_permitted[on_map] = (values >= 0) & (values != INSCRIBED_COST)
        return is_permitted
