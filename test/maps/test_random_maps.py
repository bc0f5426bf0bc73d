import numpy as np
import pytest
from scipy import ndimage
from support.floors import brute_force_distances, closed_cells, crosses, length, random_points

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.model import Pose

pytestmark = pytest.mark.filterwarnings("ignore:the map has no wall")


def small_map(rng):
    """Speckle, blocks and diagonal walls, which line many corners up exactly."""
    rows, columns = rng.integers(1, 17, 2)
    cells = np.where(rng.random((rows, columns)) < rng.choice([0.02, 0.1, 0.3]), 100, 0)
    for _ in range(rng.integers(3)):
        row, column = rng.integers(rows), rng.integers(columns)
        cells[row : row + rng.integers(1, 4), column : column + rng.integers(1, 9)] = -1
    if rng.random() < 0.4:
        diagonal = np.eye(rows, columns, rng.integers(-3, 4), dtype=bool)
        cells[diagonal[:: rng.choice([-1, 1])] & (rng.random(cells.shape) < 0.9)] = 100
    return OccupancyMap(cells, 0.25, Pose(-2.0, 1.0, rng.choice([0, 0, 0.7])))


def check_legs(metric, closed, points, distances):
    for i, j in zip(*np.nonzero(~np.eye(len(points), dtype=bool)), strict=True):
        leg = metric.leg(tuple(points[i]), tuple(points[j]))
        assert length(leg) == pytest.approx(distances[i, j], abs=1e-5)
        assert not crosses(metric.map, closed, leg)


@pytest.mark.parametrize("seed", range(60))
def test_distances_and_legs_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    grid = small_map(rng)
    radius = rng.choice([0, 0, 0.25, 0.4])
    closed = closed_cells(grid, radius)
    if closed.all():
        radius, closed = 0, closed_cells(grid, 0)
    points = random_points(grid, ~closed | closed.all(), 8, rng)
    metric = MapMetric(grid, robot_radius=radius)
    distances = metric.matrix(points)
    assert distances == pytest.approx(brute_force_distances(grid, closed, points), abs=1e-4)
    check_legs(metric, closed, points, distances)


@pytest.mark.parametrize("seed", range(40))
def test_points_on_the_edges_and_centres_of_cells_match_brute_force(seed):
    """Round coordinates put points exactly in line with corners."""
    rng = np.random.default_rng(1000 + seed)
    grid = OccupancyMap(small_map(rng).cells, 0.25)
    closed = closed_cells(grid, 0)
    cells = rng.choice(np.argwhere(~closed | closed.all())[:, ::-1], 12)
    offsets = rng.choice([0, 0.5], cells.shape)
    distances = MapMetric(grid, robot_radius=0).matrix(grid.to_world(cells + offsets))
    just_inside = grid.to_world(cells + offsets + 3e-6)
    assert distances == pytest.approx(brute_force_distances(grid, closed, just_inside), abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_a_noisy_map_gives_a_true_metric_with_every_connected_pair_joined(seed):
    rng = np.random.default_rng(seed)
    blobs = ndimage.gaussian_filter(rng.normal(size=(200, 260)), 5) + rng.normal(
        0, 0.01, (200, 260)
    )
    grid = OccupancyMap(100 * ((blobs > 0.07) | (rng.random(blobs.shape) < 0.004)), 0.05)
    radius = (0, 0.1, 0.17)[seed % 3]
    closed = closed_cells(grid, radius)
    points = random_points(grid, ~closed, 80, rng)
    metric = MapMetric(grid, robot_radius=radius)
    distances = metric.matrix(points, threads=2)

    regions = ndimage.label(~closed)[0][tuple(grid.to_grid(points).astype(int).T[::-1])]
    assert np.array_equal(np.isfinite(distances), regions[:, np.newaxis] == regions)
    assert np.array_equal(distances, distances.T)
    by_a_third = (distances[:, :, np.newaxis] + distances).min(axis=1)
    assert (distances <= by_a_third + 1e-6).all()
    check_legs(metric, closed, points[:10], distances)
