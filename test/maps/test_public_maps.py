import warnings

import numpy as np
import pytest
from scipy import ndimage
from support.floors import closed_cells, crosses, length, random_points

from cmrta_ros.files import read_map
from cmrta_ros.maps import MapMetric
from cmrta_ros.model import InputWarning


@pytest.mark.parametrize(
    ("name", "shape", "occupied", "unknown", "warned"),
    [
        ("depot", (307, 604), 5_947, 0, 1),
        ("tb3_sandbox", (384, 384), 870, 138_683, 0),
        ("warehouse", (1674, 1006), 30_951, 230_801, 0),
    ],
)
def test_nav2s_maps_are_read_and_no_leg_on_them_crosses_an_obstacle(
    data_folder, name, shape, occupied, unknown, warned
):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        grid = read_map(data_folder / "maps" / f"{name}.yaml")
    assert len(caught) == warned
    assert grid.cells.shape == shape
    assert ((grid.cells == 100).sum(), (grid.cells == -1).sum()) == (occupied, unknown)

    closed, metric = closed_cells(grid, 0.22), MapMetric(grid)
    points = random_points(grid, ~closed, 100, np.random.default_rng(0))
    distances = metric.matrix(points, threads=2)
    regions = ndimage.label(~closed)[0][tuple(grid.to_grid(points).astype(int).T[::-1])]
    assert np.array_equal(np.isfinite(distances), regions[:, np.newaxis] == regions)
    assert (distances <= (distances[:, :, np.newaxis] + distances).min(axis=1) + 1e-6).all()
    for index in range(99):
        leg = metric.leg(points[index], points[index + 1])
        assert length(leg) == pytest.approx(distances[index, index + 1], abs=1e-5)
        assert not crosses(grid, closed, leg)
