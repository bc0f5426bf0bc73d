import math

import numpy as np
import pytest

from cmrta_ros.maps import OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose


@pytest.mark.parametrize("within", [math.inf, 0.3])
@pytest.mark.parametrize("seed", range(10))
def test_the_distance_is_that_to_the_nearest_occupied_square_on_and_off_the_map(seed, within):
    rng = np.random.default_rng(seed)
    cells = 100 * (rng.random(rng.integers(1, 20, 2)) < rng.choice([0.0, 0.02, 0.3]))
    grid = OccupancyMap(cells, 0.1, Pose(*rng.uniform(-3, 3, 3)))
    on_grid = rng.uniform(-5, 25, (100, 2))
    offsets = np.abs(on_grid[:, np.newaxis] - (np.argwhere(cells)[:, ::-1] + 0.5))
    to_squares = 0.1 * np.linalg.norm(np.maximum(offsets - 0.5, 0), axis=2)
    expected = pytest.approx(to_squares.min(axis=1, initial=within))
    walls, points = Walls(grid), grid.to_world(on_grid)
    assert walls.distance(points, within=within) == expected
    assert [walls.distance_from(point, within=within) for point in points.tolist()] == expected


def test_only_known_cells_on_the_map_are_permitted():
    walls = Walls(OccupancyMap([[0, -1], [0, 0]], 1.0))
    points = [(0.5, 0.5), (1.5, 0.5), (1.5, 1.5), (-0.5, 0.5), (0.5, 2.0)]
    assert walls.is_permitted(points).tolist() == [True, False, True, False, False]
