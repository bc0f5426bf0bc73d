import math

import numpy as np
import pytest
from scipy import ndimage
from support.floors import closed_cells, drawn, random_points

from cmrta_ros import Problem, Robot, Task, solve
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.components import Components
from cmrta_ros.model import InputError, InputWarning, Pose

WEST, EAST = (1.5, 0.5), (6.5, 0.5)


def is_joined(metric):
    return math.isfinite(metric.matrix(np.array([WEST, EAST]))[0, 1])


@pytest.mark.parametrize(("threshold", "joined"), [(100, True), (61, True), (60, False)])
def test_cells_from_the_threshold_up_are_walls(threshold, joined):
    metric = MapMetric(drawn("#..~..."), occupied_threshold=threshold)
    assert is_joined(metric) == metric.in_sight(WEST, EAST) == joined
    assert metric.planning_map == drawn("#......" if joined else "#..#...")


def test_walls_by_the_threshold_get_a_margin():
    metric = MapMetric(drawn("...~..."), occupied_threshold=60, robot_radius=1)
    assert metric.nearest_free((2.2, 0.5)) == pytest.approx((2, 0.5), abs=1e-4)


def test_on_a_costmap_the_threshold_widens_the_margin():
    metric = MapMetric(drawn("..~+#.."), is_costmap=True, occupied_threshold=60)
    assert metric.nearest_free((2.2, 0.5)) == pytest.approx((2, 0.5), abs=1e-4)
    assert metric.planning_map == drawn("..++#..")


@pytest.mark.parametrize("threshold", [0, 101, 0.65, "90", None])
def test_the_threshold_is_a_cell_value(threshold):
    with pytest.raises(InputError, match="occupied_threshold"):
        MapMetric(drawn("#."), occupied_threshold=threshold)


def test_a_map_with_no_wall_draws_a_warning():
    with pytest.warns(InputWarning, match="no wall at all.*--occupied-threshold.*to 60 or less"):
        MapMetric(drawn(".~.?"))
    with pytest.warns(InputWarning, match="no wall at all: none of its cells is occupied$"):
        MapMetric(drawn("..?"))
    assert not MapMetric(drawn(".~.?"), occupied_threshold=60).warnings


@pytest.mark.parametrize(
    ("floor", "mask", "cause"),
    [
        (
            "#..?...",
            ".......",
            "unknown cells close the way; use --unknown free, or unknown_is_free",
        ),
        ("#......", "...#...", "a keep-out zone closes the way"),
        (
            "#..?...",
            "....#..",
            "a keep-out zone and unknown cells both close the way; use --unknown",
        ),
        ("#..?...", "#......", "unknown cells close the way"),
        ("?.....#?", "........", None),
        ("#.?#...", "....#..", None),
        ("?#.....", "#......", None),
        ("#......?", "#.......", None),
    ],
)
def test_what_closes_a_way_is_named_only_if_it_does(floor, mask, cause):
    said = MapMetric(drawn(floor), keepout=drawn(mask)).why_no_way(WEST, EAST)
    assert said.startswith(cause) if cause else said is None


def test_one_unknown_cell_in_a_door_is_named_as_the_reason():
    cells = np.zeros((32, 60), dtype=int)
    cells[:8, 30] = cells[24:, 30] = 100
    cells[16, 30] = -1
    grid, robots, tasks = OccupancyMap(cells, 0.05), [Robot("a", 0.5, 0.8)], [Task("t", 2.5, 0.8)]
    [left] = solve(Problem(robots, tasks, metric=MapMetric(grid)), time_limit=0.1).pick().unassigned
    assert "unknown cells close the way; use --unknown free" in left.reason
    freed = MapMetric(grid, unknown_is_free=True)
    assert solve(Problem(robots, tasks, metric=freed), time_limit=0.1).pick().total == 4


def test_a_point_that_only_unknown_cells_block_is_given_advice():
    metric = MapMetric(drawn("..???..#?#"), robot_radius=1, snap_tolerance=0.1)
    assert "--unknown free" in metric.why_blocked((3.5, 0.5))
    assert "--unknown free" in metric.why_blocked((1.5, 0.5))
    assert "--unknown free" not in metric.why_blocked((8.5, 0.5))


@pytest.mark.parametrize(
    ("origin", "goal", "nearest"),
    [
        (WEST, (2.2, 0.7), (2.2, 0.7)),
        (WEST, (3.9, 0.5), (3, 0.5)),
        (WEST, EAST, (3, 0.5)),
        (EAST, WEST, (4, 0.5)),
        (WEST, (-40, 9), (0, 1)),
    ],
)
def test_the_nearest_reachable_place_is_on_the_robots_side(origin, goal, nearest):
    found = MapMetric(drawn("...#...")).nearest_reachable(origin, goal)
    assert found == pytest.approx(nearest, abs=1e-4)


def test_a_robot_in_a_wall_can_reach_nothing():
    assert MapMetric(drawn("...#...")).nearest_reachable((3.5, 0.5), WEST) is None


@pytest.mark.parametrize("seed", range(20))
def test_the_nearest_reachable_place_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    radius, share = ((0, 0.4), (0.25, 0.1))[seed % 2]
    grid = OccupancyMap(100 * (rng.random((15, 18)) < share), 0.25, Pose(3, -1, 0.4 * seed))
    closed = closed_cells(grid, radius)
    regions = ndimage.label(~closed)[0]
    metric = MapMetric(grid, robot_radius=radius, snap_tolerance=0)
    origins, goals = (random_points(grid, where, 8, rng) for where in (~closed, closed | ~closed))
    for origin, goal in zip(origins, goals, strict=True):
        column, row = grid.to_grid(origin).astype(int)
        cells = np.argwhere(regions == regions[row, column])[:, ::-1]
        spot = grid.to_grid(goal)
        least = np.hypot(*(np.clip(spot, cells, cells + 1) - spot).T).min() * grid.resolution
        found = metric.nearest_reachable(origin, goal)
        assert math.dist(found, goal) == pytest.approx(least, abs=1e-4)
        assert metric.nearest_free(found) == found
        assert np.isfinite(metric.matrix(np.array([origin, found]))).all()


@pytest.mark.parametrize("share", [0, 0.2, 0.4, 0.6, 1])
def test_components_are_those_that_scipy_finds(share):
    closed = np.random.default_rng(0).random((60, 70)) < share
    regions, (labels, count) = Components(closed.astype(np.uint8)), ndimage.label(~closed)
    pairs = {(regions.containing((x, y)), labels[y, x]) for y, x in np.argwhere(~closed)}
    assert len(pairs) == len(dict(pairs)) == count
    is_small = ~closed & (np.bincount(labels.ravel())[labels] < 5)
    assert np.array_equal(regions.smaller_than(5), np.nonzero(is_small))
