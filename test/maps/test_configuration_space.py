import math

import numpy as np
import pytest
from support.floors import closed_cells, crosses, drawn, random_points

from cmrta_ros.maps import MapMetric, OccupancyMap

pytestmark = pytest.mark.filterwarnings("ignore:the map has no wall")


def wall_at_two_metres(*other_columns):
    """A floor 4 m by 2 m, with a wall from x = 2 to 2.05."""
    cells = np.zeros((40, 80), dtype=np.int8)
    cells[:, [40, *other_columns]] = 100
    return OccupancyMap(cells, 0.05)


@pytest.mark.parametrize("radius", [0, 0.04, 0.05, 0.12, 0.22, 0.25, 0.71, 100])
def test_the_margin_is_that_of_a_distance_transform(radius):
    rng = np.random.default_rng(0)
    grid = OccupancyMap(rng.choice([0, 100, -1], (30, 45), p=[0.994, 0.003, 0.003]), 0.05)
    metric = MapMetric(grid, robot_radius=radius, snap_tolerance=0)
    centres = grid.to_world(np.argwhere(grid.cells <= 100)[:, ::-1] + 0.5)
    blocked = [metric.nearest_free(centre) is None for centre in centres]
    assert blocked == closed_cells(grid, radius).ravel().tolist()


def test_a_free_point_stays_exactly_where_it_is():
    metric = MapMetric(wall_at_two_metres())
    for point in [(1.234, 0.567), (0.0, 0.0), (4.0, 2.0)]:
        assert metric.nearest_free(point) == point
        assert metric.why_blocked(point) is None


def test_a_point_in_the_margin_moves_straight_out_on_its_own_side():
    metric = MapMetric(wall_at_two_metres())
    assert metric.nearest_free((1.99, 1.02)) == pytest.approx((1.8, 1.02))
    assert metric.nearest_free((2.06, 1.02)) == pytest.approx((2.25, 1.02))
    assert metric.why_blocked((1.99, 1.02)) is None


def test_distances_and_legs_start_from_the_moved_point():
    metric = MapMetric(wall_at_two_metres())
    assert metric.matrix(np.array([(1.99, 1.02), (1, 1.02)]))[0, 1] == pytest.approx(0.8)
    assert metric.leg((1.99, 1.02), (1, 1.02))[:, 0] == pytest.approx([1.8, 1])


def test_a_point_moves_no_further_than_the_tolerance():
    assert MapMetric(wall_at_two_metres(), snap_tolerance=0.16).nearest_free((1.95, 1))
    metric = MapMetric(wall_at_two_metres(), snap_tolerance=0.14)
    assert metric.nearest_free((1.95, 1)) is None
    assert metric.why_blocked((1.95, 1)) == (
        "too close to an obstacle for the robot, with no free place within 0.14 m"
    )


@pytest.mark.parametrize("tolerance", [0.5, 1e9])
def test_a_point_between_close_walls_is_not_moved_through_either(tolerance):
    metric = MapMetric(wall_at_two_metres(44), snap_tolerance=tolerance)
    assert metric.nearest_free((2.1, 1)) is None


@pytest.mark.parametrize(("hole", "x"), [(1, 2.06), (1, 2.12), (2, 2.09), (3, 2.12)])
def test_a_point_is_not_moved_through_a_hole_in_a_ragged_wall(hole, x):
    cells = wall_at_two_metres(46).cells.copy()
    cells[20 : 20 + hole, 40] = 0
    assert MapMetric(OccupancyMap(cells, 0.05)).nearest_free((x, 1 + hole * 0.025)) is None


def test_a_point_moves_out_of_a_corner_and_out_of_a_narrow_bay():
    cells = wall_at_two_metres().cells.copy()
    cells[0] = cells[20, 36:40] = cells[25, 36:40] = 100
    metric = MapMetric(OccupancyMap(cells, 0.05))
    assert metric.nearest_free((1.99, 0.06)) == pytest.approx((1.8, 0.25))
    assert metric.nearest_free((1.9, 1.15))[0] == pytest.approx(1.65)


def test_a_point_is_not_moved_across_unknown_cells_or_a_diagonal_wall():
    assert MapMetric(drawn("+?."), is_costmap=True, snap_tolerance=5).why_blocked((0.5, 0.5))
    assert MapMetric(drawn("#. +#"), is_costmap=True, snap_tolerance=5).why_blocked((0.5, 0.5))


def test_a_point_on_unknown_cells_moves_off_them_if_it_is_near_their_edge():
    metric = MapMetric(drawn("..??????", 0.1), robot_radius=0, snap_tolerance=0.3)
    assert metric.nearest_free((0.35, 0.05)) == pytest.approx((0.2, 0.05), abs=1e-6)
    assert metric.why_blocked((0.75, 0.05)).startswith("in unknown space")


def test_an_island_of_free_space_is_the_last_choice():
    settings = {"robot_radius": 1, "is_costmap": True, "snap_tolerance": 3}
    with_room = MapMetric(drawn(".+++......"), **settings)
    assert with_room.nearest_free((1.5, 0.5)) == pytest.approx((4, 0.5), abs=1e-5)
    without = MapMetric(drawn(".++#......"), **settings)
    assert without.nearest_free((1.5, 0.5)) == pytest.approx((1, 0.5), abs=1e-5)


@pytest.mark.parametrize(
    ("point", "reason"),
    [
        ((2.02, 1), "inside an obstacle on the map"),
        ((-0.01, 1), "outside the map"),
        ((1, 2.01), "outside the map"),
        ((1e12, -1e12), "outside the map"),
    ],
)
def test_a_blocked_point_has_a_reason_and_no_distances(point, reason):
    metric = MapMetric(wall_at_two_metres())
    assert metric.why_blocked(point) == reason
    assert metric.matrix(np.array([(1, 1), point, (1, 0.5)])).tolist() == [
        [0, math.inf, 0.5],
        [math.inf, 0, math.inf],
        [0.5, math.inf, 0],
    ]
    assert len(metric.leg((1, 1), point)) == 0
    assert metric.leg(point, point).tolist() == [list(point)] * 2


@pytest.mark.parametrize("seed", range(5))
def test_moved_points_are_free_near_and_reached_without_crossing_a_wall(seed):
    rng = np.random.default_rng(seed)
    cells = 100 * (rng.random((80, 80)) < 0.004)
    cells[np.eye(80, k=seed, dtype=bool)] = cells[30, 10:70] = cells[35, 10:70] = 100
    grid = OccupancyMap(cells, 0.05)
    closed, metric = closed_cells(grid, 0.22), MapMetric(grid)
    points = random_points(grid, closed & (cells == 0), 100, rng)
    moves = [np.array([p, free]) for p in points if (free := metric.nearest_free(p))]
    assert len(moves) > 50
    for move in moves:
        assert math.dist(*move) <= 0.5 + 1e-6
        assert not crosses(grid, closed, move[[1, 1]])
        assert not crosses(grid, cells == 100, move)


def test_line_of_sight_is_blocked_by_walls_alone():
    metric = MapMetric(drawn("..?.#.."), robot_radius=1)
    assert metric.in_sight((0.5, 0.5), (3.9, 0.5))
    assert not metric.in_sight((3.9, 0.5), (5.1, 0.5))


def test_line_of_sight_works_from_off_the_map():
    metric = MapMetric(wall_at_two_metres())
    assert not metric.in_sight((-1e9, 1), (1e9, 1))
    assert metric.in_sight((-5, 1), (1, 1))
    assert metric.in_sight((-5, 3), (9, 3))
    assert metric.in_sight((-5, 2), (9, 9))


def test_line_of_sight_agrees_with_a_check_of_every_cell():
    rng = np.random.default_rng(0)
    grid = OccupancyMap(100 * (rng.random((20, 30)) < 0.05), 0.1)
    metric, walls = MapMetric(grid), grid.cells == 100
    for line in random_points(grid, ~walls, 600, rng).reshape(-1, 2, 2):
        assert metric.in_sight(*line) != crosses(grid, walls, line)
