import gc
import math
import pickle
import weakref

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import ndimage
from support.floors import brute_force_distances, crosses, drawn, length, random_points

from cmrta_ros import Problem, Robot, Task, solve
from cmrta_ros.files import read_map
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.model import InputError, InputWarning, Pose
from cmrta_ros.viz.routes import draw_routes
from cmrta_ros.viz.summary import FleetSummary

HALL = """
    ...........
    ...........
    ...........
    ...........
    ..........#
"""
HALL_MASK = """
    ...........
    ....###....
    ....###....
    ....###....
    ....###....
"""


def masked(floor, mask, **settings):
    return MapMetric(drawn(floor), keepout=drawn(mask), **settings)


def distance(metric, origin, destination):
    return metric.matrix(np.array([origin, destination], dtype=float))[0, 1]


def test_ways_graze_a_zone_whatever_the_radius():
    """Nav2 applies its filters after inflating, so it keeps only the robot's centre out."""
    metric = masked(HALL, HALL_MASK, robot_radius=1)
    assert distance(metric, (3, 1), (8, 1)) == pytest.approx(3 + 2 * math.hypot(1, 3), abs=1e-4)
    assert metric.in_sight((3, 1), (8, 1))


@pytest.mark.parametrize("symbol", "?~+")
def test_only_100_forbids_whatever_the_threshold(symbol):
    mask = "#" + HALL_MASK.replace("#", symbol).strip()[1:]
    assert distance(masked(HALL, mask, occupied_threshold=50), (3, 1), (8, 1)) == 5


def test_a_point_in_a_zone_is_blocked_but_can_be_left():
    metric, inside, beyond = masked(HALL, HALL_MASK), (4.8, 1.5), (2, 1.5)
    assert metric.why_blocked(inside) == "inside a keep-out zone"
    assert metric.can_leave(inside)
    assert metric.nearest_free(inside) == pytest.approx((4, 1.5), abs=1e-4)
    assert metric.why_blocked(metric.nearest_free(inside)) is None
    assert distance(metric, inside, beyond) == pytest.approx(2.8)
    assert distance(metric, beyond, inside) == pytest.approx(2, abs=1e-4)
    assert metric.leg(inside, beyond)[:, 0] == pytest.approx([4.8, 4, 2], abs=1e-4)
    assert metric.leg(beyond, inside)[:, 0] == pytest.approx([2, 4], abs=1e-4)


def test_a_step_into_a_zone_opens_no_way_through_it():
    metric = masked("#.......", "...##...")
    assert distance(metric, (3.02, 0.5), (1.5, 0.5)) == pytest.approx(1.52)
    assert distance(metric, (3.02, 0.5), (7, 0.5)) == math.inf
    assert not len(metric.leg((3.02, 0.5), (7, 0.5)))


def test_the_way_out_leads_round_walls():
    metric = masked("...... ..#... ..#... ..#...", "..#### ..#### ..#### ..####")
    way = [(3.5, 0.5), (3, 3), (2, 3), (1, 3)]
    assert metric.leg(way[0], way[-1]) == pytest.approx(np.array(way), abs=1e-4)


def test_a_zone_with_no_way_out_cannot_be_left():
    metric = masked("..#..", "...##")
    assert metric.why_blocked((4, 0.5)) == "inside a keep-out zone"
    assert not metric.can_leave((4, 0.5))
    assert metric.nearest_reachable((4, 0.5), (1, 0.5)) is None


def test_a_pocket_left_between_a_zone_and_a_wall_is_the_last_way_out():
    cells, mask = np.zeros((2, 20, 60), dtype=int)
    cells[:, 0] = mask[:, 4:30] = 100
    grid = OccupancyMap(cells, 0.1)
    metric = MapMetric(grid, keepout=OccupancyMap(mask, 0.1))
    assert metric.nearest_free((0.5, 1)) == pytest.approx((3, 1), abs=1e-4)
    mask[:, 30:] = 100
    metric = MapMetric(grid, keepout=OccupancyMap(mask, 0.1))
    assert metric.nearest_free((0.5, 1)) == pytest.approx((0.4, 1), abs=1e-4)


def test_a_point_by_a_wall_is_not_moved_across_a_zone_but_can_be_left():
    cells, mask = np.zeros((2, 20, 60), dtype=int)
    cells[:, 0] = mask[:, 3] = 100
    metric = MapMetric(OccupancyMap(cells, 0.1), keepout=OccupancyMap(mask, 0.1))
    assert metric.why_blocked((0.25, 1)).endswith("within 0.5 m outside a keep-out zone")
    assert metric.can_leave((0.25, 1))


def test_a_robot_can_leave_a_zone_that_nav2_painted_on_its_costmap():
    metric = masked(HALL_MASK, HALL_MASK, is_costmap=True)
    assert distance(metric, (4.8, 1.5), (2, 1.5)) == pytest.approx(2.8)


def test_no_task_is_done_in_a_zone_and_a_robot_there_drives_out():
    tasks = [Task("in", 5.5, 1.5), Task("out", 2, 1.5)]
    problem = Problem([Robot("a", 4.8, 1.5)], tasks, metric=masked(HALL, HALL_MASK))
    plan = solve(problem, time_limit=0.1).pick()
    assert plan.routes[0].tasks == ("out",)
    assert plan.routes[0].distance == pytest.approx(2.8 + 2, abs=1e-4)
    assert "inside a keep-out zone" in plan.unassigned[0].reason


def zones_of(metric):
    return metric.planning_map.cells == 99


@pytest.mark.filterwarnings("ignore::cmrta_ros.model.InputWarning")
@pytest.mark.parametrize("seed", range(30))
def test_a_mask_of_any_layout_covers_the_cells_under_it(seed, monkeypatch):
    monkeypatch.setattr("cmrta_ros.maps.keepout._CELLS_PER_BATCH", 50)
    rng = np.random.default_rng(seed)

    def layout(cells, resolution):
        return OccupancyMap(cells, resolution, Pose(*rng.normal(size=2), rng.choice([0, 0, 0.6])))

    def centres(grid):
        return grid.to_world(np.indices(grid.cells.shape).reshape(2, -1).T[:, ::-1] + 0.5)

    def cell_at(grid, point):
        column, row = np.floor(grid.to_grid(point)).astype(int)
        is_on = 0 <= row < grid.cells.shape[0] and 0 <= column < grid.cells.shape[1]
        return (row, column) if is_on else None

    grid = layout(np.zeros((14, 17), dtype=int), 0.25)
    mask = layout(100 * (rng.random((19, 12)) < 0.2), rng.choice([0.1, 0.25, 0.7]))
    under = [cell_at(mask, point) for point in centres(grid)]
    wanted = np.reshape([bool(cell and mask.cells[cell]) for cell in under], grid.cells.shape)
    if mask.resolution < grid.resolution:
        for point in centres(mask)[mask.cells.ravel() == 100]:
            if cell := cell_at(grid, point):
                wanted[cell] = True
    assert np.array_equal(zones_of(MapMetric(grid, keepout=mask)), wanted)


def test_a_thin_line_on_a_finer_mask_has_no_gaps():
    mask = np.zeros((50, 110), dtype=int)
    mask[:, 41] = 100
    metric = MapMetric(drawn(HALL), keepout=OccupancyMap(mask, 0.1))
    assert distance(metric, (1, 1), (8, 1)) == math.inf


@pytest.mark.parametrize("seed", range(40))
def test_ways_round_and_out_of_zones_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    walls = rng.random((10, 12)) < rng.choice([0.1, 0.3])
    zones = ndimage.binary_dilation(rng.random(walls.shape) < 0.02, iterations=3)
    zones[3:8, 3:9], zones[0], walls[0, :2], walls[5, 5] = True, False, (True, False), False
    grid = OccupancyMap(100 * walls, 1.0, Pose(-2, 1, rng.choice([0, 0.7])))
    metric = MapMetric(grid, robot_radius=0, keepout=OccupancyMap(100 * zones, 1.0, grid.origin))
    closed = walls | zones
    outside = random_points(grid, ~closed, 4, rng)
    around = brute_force_distances(grid, closed, outside)
    assert metric.matrix(outside) == pytest.approx(around, abs=1e-4)

    inside = random_points(grid, zones & ~walls, 4, rng)
    centres = grid.to_world(np.argwhere(~closed)[:, ::-1] + 0.5)
    to_centres = brute_force_distances(grid, walls, np.vstack([inside, centres]))[:4, 4:]
    for point, shortest in zip(map(tuple, inside), to_centres.min(axis=1), strict=True):
        assert metric.can_leave(point) == math.isfinite(shortest)
        if math.isfinite(shortest):
            edge = metric.nearest_free(point)
            way = metric.leg(point, edge)
            assert shortest - math.sqrt(0.5) - 1e-4 <= length(way) <= shortest + 1e-4
            assert not crosses(grid, walls, way[:-1])
            assert metric.why_blocked(edge) is None
            for goal in map(tuple, outside):
                driven = length(metric.leg(point, goal))
                assert driven == pytest.approx(distance(metric, point, goal), abs=1e-4)


def test_a_mask_that_closes_nothing_draws_a_warning_unless_it_is_blank():
    with pytest.warns(InputWarning, match="up to 60, and as for Nav2 only those of 100"):
        masked(HALL, HALL_MASK.replace("#", "~"))
    with pytest.warns(InputWarning, match="off the map; check its origin"):
        MapMetric(drawn(HALL), keepout=OccupancyMap([[100]], 1, Pose(50, 0)))
    assert not masked(HALL, "..?").warnings


def test_a_mask_must_be_a_map():
    with pytest.raises(InputError, match=r"keepout must be an OccupancyMap, not 'mask\.yaml'"):
        MapMetric(drawn(HALL), keepout="mask.yaml")


def test_a_copy_keeps_the_mask_and_the_threshold():
    metric = masked(".~...", "...#.", occupied_threshold=60)
    assert pickle.loads(pickle.dumps(metric)).planning_map == drawn(".#.+.")


def test_an_outdated_metric_frees_its_map_at_once():
    """A live costmap makes a new one every second."""
    gc.disable()
    try:
        metric = masked(HALL, HALL_MASK)
        metric.leg((4.8, 1.5), (9, 1))
        grid = weakref.ref(metric.map)
        del metric
        assert grid() is None
    finally:
        gc.enable()


def test_nav2s_warehouse_mask_is_kept_out_of(data_folder):
    grid = read_map(data_folder / "maps/warehouse.yaml")
    mask = read_map(data_folder / "maps/warehouse_keepout.yaml")
    plain, metric = MapMetric(grid), MapMetric(grid, keepout=mask)
    zones = (mask.cells == 100) & (grid.cells != 100)
    assert np.array_equal(zones_of(metric), zones)
    points = random_points(grid, (grid.cells == 0) & ~zones, 40, np.random.default_rng(0))
    before, after = plain.matrix(points), metric.matrix(points)
    assert (after >= before - 1e-6).all()
    longer = np.argwhere(np.isfinite(after) & (after > before + 1))
    assert len(longer)
    for ends in points[longer[:10]]:
        assert crosses(grid, zones, plain.leg(*ends))
        assert not crosses(grid, zones, metric.leg(*ends))


def test_a_picture_shows_zones_and_the_thresholds_walls():
    metric = masked(".~.?.+.", "..#....", occupied_threshold=60, unknown_is_free=True)
    problem = Problem([Robot("a", 0.5, 0.5)], [], metric=metric)
    axes = Figure().subplots()
    draw_routes(axes, problem, FleetSummary.from_plan(solve(problem, iterations=1).pick()))
    free, unknown, zone, wall = range(4)
    assert axes.images[0].get_array().tolist() == [[free, wall, zone, unknown, free, wall, free]]
    assert "keep-out zone" in [text.get_text() for text in axes.get_legend().get_texts()]
