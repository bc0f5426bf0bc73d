import numpy as np
import pytest
from scipy import ndimage
from support.floors import closed_cells, crosses, length, random_points
from support.sites import floor_with

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.model import Pose

pytestmark = pytest.mark.filterwarnings("ignore:the map has no wall")


def edges_of(roadmap):
    graph = roadmap.graph
    tails = np.repeat(np.arange(len(roadmap.points)), np.diff(graph.first_edge))
    return roadmap.points[tails], roadmap.points[np.asarray(graph.heads)]


def check_roadmap(metric, closed, points, rng):
    """Its edges are short and free, and its ways are free and lead wherever the metric's do."""
    roadmap, distances = metric.roadmap, metric.matrix(points)
    starts, ends = edges_of(roadmap)
    lengths = np.hypot(*(ends - starts).T)
    assert (lengths <= roadmap.max_edge).all()
    assert (np.asarray(roadmap.graph.costs) >= lengths * (1 - 1e-6)).all()
    for edge in rng.permutation(len(starts))[:150]:
        assert not crosses(metric.map, closed, np.array([starts[edge], ends[edge]]))
    for i, j in zip(*np.triu_indices(len(points), 1), strict=True):
        way = roadmap.way(tuple(points[i].tolist()), tuple(points[j].tolist()))
        assert bool(len(way)) == np.isfinite(distances[i, j])
        if len(way):
            assert np.hypot(*np.diff(way, axis=0).T).max() <= roadmap.max_edge
            assert not crosses(metric.map, closed, way)
            assert distances[i, j] - 1e-6 <= length(way) <= 1.3 * distances[i, j] + 1.5


def random_origin(rng):
    return Pose(*rng.uniform(-20, 20, 2), rng.choice([0, rng.uniform(-3, 3)]))


@pytest.mark.parametrize("seed", range(24))
def test_the_roadmap_passes_slanted_and_curved_gaps_that_are_barely_wide_enough(seed):
    rng = np.random.default_rng(seed)
    resolution, radius = rng.choice([0.025, 0.05, 0.1]), rng.choice([0.1, 0.22, 0.4])
    y, x = (np.mgrid[: round(5 / resolution), : round(7 / resolution)] + 0.5) * resolution
    xs = np.linspace(1, 6, 200)
    ys = 2.5 + rng.uniform(-0.4, 0.4) * (xs - 3.5) + seed % 2 * 0.6 * np.sin(rng.uniform(1, 3) * xs)
    to_line = np.hypot(x[..., np.newaxis] - xs, y[..., np.newaxis] - ys).min(axis=2)
    is_open = (to_line < radius + resolution * rng.uniform(0.5, 1.5)) | (np.abs(x - 3.5) > 2)
    grid = OccupancyMap(np.where(is_open, 0, 100), resolution, random_origin(rng))
    closed = closed_cells(grid, radius)
    parts = (x < 1, x > 6, np.abs(x - 3.5) < 1.5)
    points = np.vstack([random_points(grid, ~closed & part, 2, rng) for part in parts])
    check_roadmap(MapMetric(grid, robot_radius=radius), closed, points, rng)


@pytest.mark.parametrize("seed", range(24))
def test_the_roadmap_leads_where_the_metric_does_among_random_obstacles(seed):
    rng = np.random.default_rng(seed)
    resolution = [0.02, 0.05, 0.2, 0.5, 1.0][seed % 5]
    radius = rng.choice([0, 0.05, 0.22]) if resolution < 0.5 else 0.22
    side = max(10, round(4 / resolution))
    noise = ndimage.gaussian_filter(rng.normal(size=(side, side)), 0.2 / resolution)
    cells = np.where(noise > np.quantile(noise, 0.85 if radius > 0.1 else 0.6), 100, 0)
    grid = OccupancyMap(cells, resolution, random_origin(rng))
    closed = closed_cells(grid, radius)
    points = random_points(grid, ~closed, 7, rng)
    check_roadmap(MapMetric(grid, robot_radius=radius), closed, points, rng)


@pytest.mark.parametrize("cells", [[[100]], [[-1] * 9] * 9, [[100, 0, 100]] * 3])
def test_a_map_without_free_floor_has_an_empty_roadmap(cells):
    roadmap = MapMetric(OccupancyMap(cells, 0.1)).roadmap
    assert len(roadmap.points) == 0
    assert roadmap.access((0.15, 0.15)) is None
    assert len(roadmap.way((0.05, 0.05), (0.15, 0.15))) == 0


def test_ways_keep_further_from_walls_than_the_radius_where_there_is_room():
    metric = MapMetric(floor_with(6, 4, (2, 0, 4, 3)))
    way = metric.roadmap.way((1.0, 0.5), (5.0, 0.5))
    points = np.vstack([way[:-1] + share * np.diff(way, axis=0) for share in np.linspace(0, 1, 20)])
    to_block = np.hypot(*(points - np.clip(points, (2, 0), (4, 3))).T)
    assert to_block.min() >= metric.robot_radius + 0.03


def test_a_way_over_open_floor_bends_once_and_does_not_zigzag():
    roadmap = MapMetric(floor_with(12, 6)).roadmap
    way = roadmap.way((1.125, 1.125), (11.125, 3.625))
    headings = np.arctan2(*np.diff(way, axis=0).T[::-1])
    assert np.count_nonzero(np.abs(np.diff(headings)) > 1e-6) == 1


def test_a_point_too_near_a_wall_is_joined_by_a_spur():
    way = MapMetric(floor_with(4, 3)).roadmap.way((0.1, 1.5), (3.0, 1.5))
    assert way[[0, -1]].tolist() == [[0.1, 1.5], [3.0, 1.5]]
    assert length(way) == pytest.approx(2.9, rel=0.03)
