"""How far points are from the walls of a map."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.maps.cell_types import INSCRIBED_COST
from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.model import FloatArray


class Walls:
    """The occupied cells of a map, as solid squares. Points are (k, 2) arrays in the world."""

    def __init__(self, grid: OccupancyMap) -> None:
        # scipy is slow to import, and most users of this package's maps do not need it.
        from scipy.spatial import KDTree

        self.map = grid
        solid = np.pad(grid.cells >= OCCUPIED, 1)
        is_enclosed = solid[:-2, 1:-1] & solid[2:, 1:-1] & solid[1:-1, :-2] & solid[1:-1, 2:]
        faces = np.argwhere(solid[1:-1, 1:-1] & ~is_enclosed)[:, ::-1] + 0.5
        self._tree = KDTree(faces)
        # The tree answers "nothing in reach" with one past its last index.
        self._centres = np.vstack([faces, [math.inf, math.inf]])

    def distance(self, points: ArrayLike, *, within: float = math.inf) -> FloatArray:
        """Return the metres to the nearest wall, or `within` if that is less."""
        on_grid = self.map.to_grid(points)
        reach = within / self.map.resolution + 1
        _, nearest = self._tree.query(on_grid, distance_upper_bound=reach)
        outside = np.maximum(np.abs(on_grid - self._centres[nearest]) - 0.5, 0.0)
        metres = np.minimum(np.hypot(*outside.T) * self.map.resolution, within)
        return np.where(self._values(on_grid) >= OCCUPIED, 0.0, metres)

    def is_permitted(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Return which points are on the map, and neither in unknown space nor in a keep-out zone.

        Zones are as in `MapMetric.planning_map`. They are no walls, since a robot may leave one.
        """
        values = self._values(self.map.to_grid(points))
        is_permitted: NDArray[np.bool_] = (values >= 0) & (values != INSCRIBED_COST)
        return is_permitted

    def _values(self, on_grid: FloatArray) -> NDArray[np.int8]:
        """Return the occupancy value at each (column, row), which is unknown off the map."""
        last = np.array(self.map.cells.shape[::-1]) - 1
        cells = np.floor(on_grid)
        inside = np.clip(cells, 0, last)
        columns, rows = inside.astype(np.intp).T
        return np.where((cells == inside).all(axis=1), self.map.cells[rows, columns], np.int8(-1))
