import math
import pickle
from itertools import permutations

import numpy as np
import pytest
from support.floors import closed_cells, crosses, length, random_points
from support.sites import box, floor_with, inside, metres_back, ring, samples

from cmrta_ros import InputWarning, Pose, Problem, Robot, Task, Zone, solve
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.keepout import zone_cells
from cmrta_ros.maps.roadmap import Closure

WEST, EAST = (2.0, 0.5), (6.0, 0.5)
EASTWARD = Zone("south", "one_way", box(1, 0, 7, 1), 0)


def star(rng, centre, radius):
    """Return a random polygon, mostly concave."""
    angles = (np.arange(7) + rng.uniform(0, 0.9, 7)) * math.tau / 7
    corners = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(0.3, 1, (7, 1))
    return (centre + radius * corners)[:: rng.choice([-1, 1])].tolist()


def reasons(metric, robot, *tasks):
    plan = solve(Problem([robot], tasks, metric=metric), iterations=5)[0]
    return [each.reason for each in plan.unassigned]


@pytest.mark.parametrize("seed", range(10))
def test_a_keepout_zone_closes_the_cells_that_it_touches_and_no_others(seed):
    rng = np.random.default_rng(seed)
    grid = OccupancyMap(np.zeros((20, 30), dtype=int), 0.1, Pose(1, -2, seed % 2 * rng.random()))
    polygon = star(rng, grid.to_world(rng.uniform(0, 20, 2)), 1.2)
    probes = np.vstack(
        [
            samples(np.array([*polygon, polygon[0]]), 1e-5),
            (centres := grid.to_world(np.argwhere(grid.cells == 0)[:, ::-1] + 0.5))[
                inside(polygon, centres)
            ],
        ]
    )
    touched = np.histogram2d(*grid.to_grid(probes).T[::-1], (range(21), range(31)))[0] > 0
    assert np.array_equal(zone_cells(grid, [Zone("z", "keepout", polygon)]), touched)


def test_a_zone_along_the_borders_of_cells_closes_no_cell_beside_it():
    cells = zone_cells(ring(), [Zone("z", "keepout", box(0.3, 0.15, 0.7, 0.35))])
    assert cells.sum() == cells[3:7, 6:14].sum() == 32


def test_a_thin_keepout_zone_is_gone_round_at_any_angle_and_can_be_left():
    thin, wide = box(4.01, -1, 4.02, 1.2), box(0, 2, 1, 3)
    metric = MapMetric(ring(), zones=[Zone("thin", "keepout", thin)])
    assert 15 < length(metric.leg(WEST, EAST)) < 16
    assert metric.obeys_triangle_inequality
    metric = MapMetric(ring(), zones=[Zone("wide", "keepout", wide)])
    assert length(metric.leg((0.5, 2.2), (0.5, 1.0))) == pytest.approx(1.2, abs=0.01)


def test_a_zone_does_not_open_an_obstacle_of_a_costmap():
    zone = Zone("z", "keepout", box(0.5, 0.5, 3, 3))
    metric = MapMetric(ring(), is_costmap=True, zones=[zone])
    assert metric.why_blocked((2, 2)) == "inside an obstacle on the map"


def test_reasons_name_the_keepout_zone_that_has_no_way_round():
    zones = [
        Zone("puddle", "keepout", box(2, 2, 3, 3)),
        Zone("door", "keepout", box(5, 1.9, 7, 3.1)),
        Zone("spill", "keepout", box(9, 2, 10, 3)),
    ]
    metric = MapMetric(floor_with(12, 5, (5, 0, 7, 2), (5, 3, 7, 5)), zones=zones)
    in_zone, behind = reasons(metric, Robot("a", 1, 2.5), Task("p", 2.5, 2.5), Task("q", 11, 2.5))
    assert in_zone.endswith("it is inside the keep-out zone 'puddle'")
    assert behind.endswith("the keep-out zone 'door' closes the way")


def test_a_one_way_zone_makes_the_way_back_longer():
    metric = MapMetric(ring(), zones=[EASTWARD])
    for each in (metric, pickle.loads(pickle.dumps(metric))):
        distances = each.matrix(np.array([WEST, EAST]))
        assert distances == pytest.approx(np.array([[0, 4], [16, 0]]), rel=0.02)


@pytest.mark.parametrize("heading", [0, 0.004, 0.05, -0.3])
@pytest.mark.parametrize("polygon", [box(2, 0, 6, 4), box(4, -9, 4.01, 9)])
def test_no_zigzag_leads_back_through_a_wide_or_a_thin_zone(heading, polygon):
    metric = MapMetric(floor_with(8, 4), zones=[Zone("z", "one_way", polygon, heading)])
    west, east = (1.0, 2.0), (7.0, 2.0)
    assert length(metric.leg(west, east)) == pytest.approx(6, rel=0.01)
    assert len(metric.leg(east, west)) == 0
    assert metric.why_no_way(east, west) == "the one-way zone 'z' leads the other way"
    assert metric.nearest_reachable(east, west)[0] > 4


def test_zones_that_lead_up_and_down_side_by_side_can_be_crossed_either_way():
    up, down = box(2, 0, 3, 4), box(3, 0, 4, 4)
    zones = [Zone("up", "one_way", up, 1.57), Zone("down", "one_way", down, 4.71)]
    distances = MapMetric(floor_with(6, 4), zones=zones).matrix(np.array([(1, 2), (5, 2)]))
    assert distances == pytest.approx(np.array([[0, 4], [4, 0]]), rel=0.02)


def test_a_robot_just_past_its_goal_goes_back_and_does_not_drive_a_loop():
    metric = MapMetric(ring(), zones=[EASTWARD])
    distances = metric.matrix(np.array([(4.0, 0.5), (4.05, 0.5), (4.3, 0.5)]))
    assert distances[1, 0] == pytest.approx(0.05)
    assert distances[2, 0] > 19


def test_places_at_the_walls_where_a_one_way_zone_begins_and_ends_are_joined():
    zone = Zone("z", "one_way", box(0, 2, 8, 4), 0)
    metric = MapMetric(floor_with(8, 4), zones=[zone])
    for ends in [((4, 1), (0.1, 3)), ((7.9, 3), (4, 1))]:
        leg = metric.leg(*ends)
        assert length(leg) < 6
        assert metres_back(zone, leg) < 0.15


@pytest.mark.parametrize("seed", range(8))
def test_legs_keep_to_random_zones_and_are_as_long_as_the_distances(seed):
    rng = np.random.default_rng(seed)
    grid = floor_with(10, 8, (3, 2, 4, 6), (6, 0, 7, 4))
    grid = OccupancyMap(grid.cells, grid.resolution, Pose(-3, 5, seed % 2 * rng.uniform(-3, 3)))
    closed = closed_cells(grid, 0.22)
    *centres, middle, robot = random_points(grid, ~closed, 5, rng)
    one_way = [
        Zone(f"z{n}", "one_way", star(rng, centre, 2.5), rng.uniform(-3, 3))
        for n, centre in enumerate(centres)
    ]
    keepout = Zone("k", "keepout", star(rng, middle, 1))
    metric = MapMetric(grid, zones=[*one_way, keepout])
    metric = metric.with_closures([Closure((tuple(robot),), 0.7, "a robot")] * (seed > 3))
    points = random_points(grid, ~closed & ~zone_cells(grid, [keepout]), 8, rng)
    # Points that come later are searched from in other ways.
    for count in (2, 6, 7, 8):
        distances = metric.matrix(points[:count], threads=2)
    assert np.isfinite(distances).mean() > 0.4
    for i, j in permutations(range(len(points)), 2):
        leg = metric.leg(points[i], points[j])
        assert length(leg) == pytest.approx(distances[i, j], abs=1e-3)
        if len(leg):
            assert not crosses(grid, closed, leg)
            assert not inside(keepout.polygon, samples(leg)).any()
            assert max(metres_back(zone, leg) for zone in one_way) < 1e-6


def test_reasons_name_the_one_way_zone_on_the_way_there_or_back():
    metric = MapMetric(floor_with(8, 1), zones=[replace_box(EASTWARD, 3, 5)])
    for start, place in ((WEST, EAST), (EAST, WEST)):
        for rules in ({}, {"latest": 1000}):
            [reason] = reasons(metric, Robot("a", *start), Task("t", *place, **rules))
            assert reason.endswith("the one-way zone 'south' leads the other way")
    assert not reasons(metric, Robot("a", *WEST, end="open"), Task("t", *EAST))


def replace_box(zone, left, right):
    return Zone(zone.id, zone.kind, box(left, 0, right, 1), zone.heading)


@pytest.mark.parametrize("seed", range(5))
def test_robots_with_a_part_in_one_exclusive_zone_conflict_and_those_far_from_it_do_not(seed):
    rng = np.random.default_rng(seed)
    polygons = [star(rng, rng.uniform(1, 9, 2), 2) for _ in range(5)]
    zones = [Zone(f"z{n}", "exclusive", polygon) for n, polygon in enumerate(polygons)]
    metric = MapMetric(floor_with(10, 10), zones=zones)
    floor, points = metric.roadmap.floor, rng.uniform(0, 10, (300, 2))
    gaps = np.array([gaps_to(polygon, points) for polygon in polygons])
    sets = floor.zone_sets(points)
    conflicts = floor.zone_conflicts[np.ix_(sets, sets)] > 0
    is_in, is_near = gaps < metric.roadmap.max_edge / 2, gaps < 0.4
    assert conflicts[is_in.T @ is_in].all()
    is_simple = is_near.sum(axis=0) <= 2
    assert not conflicts[~(is_near.T @ is_near) & np.outer(is_simple, is_simple)].any()
    assert metric.matrix(np.array([(1, 1), (9, 2)]))[0, 1] == pytest.approx(math.hypot(8, 1))


def gaps_to(polygon, points):
    outline = samples(np.array([*polygon, polygon[0]]))
    gaps = np.linalg.norm(points[:, np.newaxis] - outline, axis=2).min(axis=1)
    return np.where(inside(polygon, points), 0, gaps)


def test_no_robot_parks_in_a_one_way_or_an_exclusive_zone():
    zones = [EASTWARD, Zone("north", "exclusive", box(1, 4, 7, 5))]
    floor = MapMetric(ring(), zones=zones).roadmap.floor
    places = np.array([(4, 0.5), (4, 4.5), (0.5, 2.5)])
    assert floor.allows_parking(places).tolist() == [False, False, True]


def test_a_zone_off_the_map_is_warned_of():
    with pytest.warns(InputWarning, match="off the map, and so of no effect: zone 'far'"):
        MapMetric(ring(), zones=[EASTWARD, Zone("far", "keepout", box(100, 100, 1e12, 1e12))])
