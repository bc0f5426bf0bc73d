from itertools import pairwise, permutations

import numpy as np
import pytest
from support.floors import closed_cells, crosses, length, random_points
from support.sites import box, floor_with, metres_back, metres_to_lanes, ring, samples

from cmrta_ros import InputWarning, Lane, Zone
from cmrta_ros.common.pause_points import pausing
from cmrta_ros.files import read_lanes, read_map
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.roadmap import Closure

CORNERS = [(0.5, 0.5), (7.5, 0.5), (7.5, 4.5), (0.5, 4.5)]
LOOP = [Lane(*ends) for ends in pairwise([*CORNERS, CORNERS[0]])]


def both_ways(*points):
    return [Lane(*ends[::way]) for ends in pairwise(points) for way in (1, -1)]


def test_a_lane_is_preferred_to_a_shorter_way_but_only_in_its_direction():
    lanes = [((1, 1), (1, 3)), ((1, 3), (7, 3)), ((7, 3), (7, 1))]
    metric = MapMetric(floor_with(8, 5), lanes=lanes)
    leg = metric.leg((1, 1), (7, 1))
    assert 8 < length(leg) == pytest.approx(metric.matrix(np.array([(1, 1), (7, 1)]))[0, 1])
    assert np.mean(metres_to_lanes(metric.rules.lanes, samples(leg, 0.1)) < 0.02) > 0.5
    assert length(metric.leg((7, 1), (1, 1))) == pytest.approx(6, rel=0.02)
    costs, lengths = (np.asarray(getattr(metric.roadmap.graph, x)) for x in ("costs", "lengths"))
    assert (costs >= lengths * (1 - 1e-6)).all()
    assert lengths.max() <= metric.roadmap.max_edge


def test_with_lanes_only_the_roadmap_is_the_lanes_and_ways_go_round_a_loop():
    metric = MapMetric(floor_with(8, 5), lanes=LOOP, lanes_only=True)
    assert metres_to_lanes(LOOP, metric.roadmap.points).max() < 0.01
    assert metric.leg((3, 0.5), (2, 0.5)).round(6).tolist() == [
        [3, 0.5],
        *map(list, CORNERS[1:] + CORNERS[:1]),
        [2, 0.5],
    ]
    distances = metric.matrix(np.array([(2, 0.5), (3, 0.5), (3, 1.5)]))
    assert distances[:2] == pytest.approx(np.array([[0, 1, 2], [21, 0, 1]]), abs=0.3)


def test_a_robot_a_little_off_a_lane_or_past_a_corner_drives_on():
    metric = MapMetric(ring(), lanes=LOOP, lanes_only=True)
    for start in [(7.56, 0.47), (7.45, 0.58), (7.6, 0.4), (7.7, 0.5)]:
        assert length(metric.leg(start, (7.5, 3))) == pytest.approx(2.6, abs=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_places_beside_lanes_in_one_way_zones_and_in_side_rooms_join_by_spurs(seed):
    grid = floor_with(8, 5, (1, 1, 7, 1.1), (1, 1, 1.1, 4), (6.9, 1, 7, 4), (1, 3.9, 6, 4))
    zone = Zone("south", "one_way", box(1, 0, 7, 1), 0)
    metric = MapMetric(grid, lanes=LOOP, lanes_only=True, zones=[zone])
    closed = closed_cells(grid, 0.22)
    points = random_points(grid, ~closed, 5, np.random.default_rng(seed))
    points = np.vstack([points, (4.1, 0.75), (4.2, 0.26), (2, 1.4)])
    distances = metric.matrix(points)
    for i, j in permutations(range(len(points)), 2):
        leg = metric.leg(points[i], points[j])
        assert length(leg) == pytest.approx(distances[i, j], abs=1e-3)
        assert len(leg)
        assert not crosses(grid, closed, leg)
        assert metres_back(zone, leg) <= metric.roadmap.max_edge
    # The lane just behind the room's wall is reached by the lanes, from the door.
    assert distances[-1, -3] > 18


def test_a_spur_does_not_lead_through_a_closure():
    grid = floor_with(8, 5, (3, 0, 3.1, 2), (3, 3, 3.1, 5))
    metric = MapMetric(grid, lanes=both_ways((1, 1), (1, 4)), lanes_only=True)
    closed = metric.with_closures([Closure(((3.0, 2.5),), 0.7, "robot a")])
    assert len(metric.leg((1, 1), (7, 2.5)))
    assert closed.why_no_way((1, 1), (7, 2.5)) == "the way is blocked by robot a"


def test_reasons_tell_a_missing_lane_from_a_zone():
    grid, ends = floor_with(8, 5), ((1, 0.5), (7, 0.5))
    metric = MapMetric(grid, lanes=LOOP[:1], lanes_only=True)
    assert metric.why_no_way(*ends[::-1]) == "no lane leads there, and lanes_only is set"
    zone = Zone("spill", "keepout", box(3, 0, 4, 1))
    metric = MapMetric(grid, lanes=LOOP[:1], lanes_only=True, zones=[zone])
    assert metric.why_no_way(*ends) == "the keep-out zone 'spill' closes the way"


@pytest.mark.parametrize("lanes_only", [False, True])
@pytest.mark.parametrize("lane", [Lane((2, 2), (6, 2)), Lane((0.5, -900), (0.5, -2))])
def test_lanes_that_are_not_on_free_floor_are_warned_of_and_not_driven(lane, lanes_only):
    with pytest.warns(InputWarning, match=r"1 of 1 lanes are cut .* the lane from \("):
        metric = MapMetric(ring(), lanes=[lane], lanes_only=lanes_only)
    distances = metric.matrix(np.array([(0.5, 2), (7.5, 2)]))
    assert distances[0, 1] == (np.inf if lanes_only else pytest.approx(9.2, abs=0.3))


@pytest.mark.parametrize("lanes_only", [False, True])
def test_robots_park_on_lanes_only_if_they_have_nothing_else(lanes_only):
    floor = MapMetric(floor_with(8, 5), lanes=LOOP, lanes_only=lanes_only).roadmap.floor
    places = np.array([(3, 0.5), (3, 0.9), (3, 2.5)])
    assert floor.allows_parking(places).tolist() == [lanes_only, lanes_only, True]


@pytest.mark.filterwarnings("error")
def test_a_lane_that_grazes_a_pillar_or_ends_at_a_wall_is_bent_clear_of_it():
    grid = floor_with(8, 5, (4, 2.55, 4.3, 3))
    metric = MapMetric(grid, lanes=both_ways((1, 2.5), (7.9, 2.5)), lanes_only=True)
    for ends in permutations([(1, 2.5), (7.9, 2.5)]):
        points = samples(leg := metric.leg(*ends))
        assert length(leg) == pytest.approx(6.9, abs=0.2)
        assert np.hypot(*(points - np.clip(points, (4, 2.55), (4.3, 3))).T).min() > 0.24


def test_a_lane_through_too_narrow_a_gap_is_cut():
    grid = floor_with(8, 5, (4, 0, 4.3, 2.35), (4, 2.65, 4.3, 4))
    with pytest.warns(InputWarning, match="no room for a robot_radius of 0.22 m"):
        metric = MapMetric(grid, lanes=[((1, 2.5), (7, 2.5))], lanes_only=True)
    assert len(metric.leg((1, 2.5), (7, 2.5))) == 0


@pytest.mark.filterwarnings("ignore:.*free_thresh")
@pytest.mark.parametrize(
    ("graph", "floor"), [("turtlebot3_graph", "tb3_sandbox"), ("turtlebot4_graph", "depot")]
)
def test_nav2s_graphs_join_all_their_nodes_on_nav2s_maps(data_folder, graph, floor):
    lanes = read_lanes(data_folder / "traffic" / "graphs" / f"{graph}.geojson")
    grid = read_map(data_folder / "maps" / f"{floor}.yaml")
    if floor == "depot":
        # The graph is drawn for this map with its origin at the corner.
        grid = OccupancyMap(grid.cells, grid.resolution)
    metric = MapMetric(grid, lanes=lanes, lanes_only=True)
    nodes = list(dict.fromkeys(lane.start for lane in lanes))
    distances = metric.matrix(np.array(nodes))
    assert not metric.warnings
    assert np.isfinite(distances).all()
    for lane in lanes:
        metres = distances[nodes.index(lane.start), nodes.index(lane.end)]
        assert metres == pytest.approx(lane.length, abs=0.3)


def test_lanes_are_fitted_with_no_pause_since_every_floor_waits_for_that():
    grid, pauses = floor_with(8, 5, (4, 2.55, 4.3, 3)), []
    with pausing(lambda: pauses.append(1)):
        metric = MapMetric(grid, lanes=[Lane((1, 1), (4, 1))])
        assert not pauses
        assert len(metric.roadmap.points)
    assert pauses
