import numpy as np
import pytest

from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import InputError, Pose

CELLS = [[0, 100], [-1, 50]]


def test_maps_are_equal_when_cells_scale_and_origin_are():
    grid = OccupancyMap(CELLS, 0.05, Pose(1, 2))
    same = OccupancyMap(np.array(CELLS, dtype=np.int8), 0.05, Pose(1, 2, 0))
    assert grid == same
    assert hash(grid) == hash(same)
    assert grid != OccupancyMap([[0, 100], [0, 50]], 0.05, Pose(1, 2))
    assert grid != OccupancyMap([[0, 100, -1, 50]], 0.05, Pose(1, 2))
    assert grid != OccupancyMap(CELLS, 0.1, Pose(1, 2))
    assert grid != OccupancyMap(CELLS, 0.05, Pose(1, 2, 0.1))


def test_a_map_cannot_change_under_a_metric():
    cells = np.array(CELLS, dtype=np.int8)
    grid = OccupancyMap(cells, 1)
    cells[0, 0] = 100
    assert grid.cells.tolist() == CELLS
    assert not grid.cells.flags.writeable


def test_grid_coordinates_count_columns_and_rows_from_the_origin():
    grid = OccupancyMap(CELLS, 0.5, Pose(1, 2, np.pi / 2))
    assert grid.to_grid((0.5, 3)) == pytest.approx([2, 1])
    assert grid.to_world((2, 1)) == pytest.approx([0.5, 3])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 0], 1), "rows and columns"),
        (([[0, 0], [0]], 1), "same length"),
        ((np.zeros((0, 4), dtype=int), 1), "empty"),
        (([[0.5]], 1), "whole numbers"),
        (([[True]], 1), "whole numbers"),
        (([[0, 255]], 1), "from -1 to 100"),
        ((CELLS, 0), "resolution must be at least"),
        ((CELLS, 1, (0, 0)), "origin must be a Pose"),
        ((np.broadcast_to(np.int8(0), (50_000, 50_000)), 1), "limit is 100,000,000 cells"),
        ((np.broadcast_to(np.int8(0), (1, 200_000)), 1), "100,000 a side"),
    ],
)
def test_a_bad_map_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        OccupancyMap(*arguments)
