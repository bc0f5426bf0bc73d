"""Parking places, on floors of every kind."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist, pdist

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.occupancy import FREE, OCCUPIED
from cmrta_ros.maps.roadmap import Closure
from cmrta_ros.model import Lane, Pose, Zone
from cmrta_ros.traffic import Goal, TrafficPlanner, Vehicle
from cmrta_ros.traffic.parking import find_parking_places, is_out_of_the_way
from cmrta_ros.traffic.repair import repair

SPACING = 0.7
# Free floor may be cut off only this near to a parked robot, as in the corner behind it.
BERTH = SPACING + 0.2
CELL = 0.1
LOOP = [Lane(*ends) for ends in pairwise([(3, 3), (9, 3), (9, 7), (3, 7), (3, 3)])]
SPURS = [((3, 3), (1, 3)), ((9, 7), (11, 7))]


def floor(width, height, walls=(), *, is_walled=True, **rules):
    cells = np.full((round(height / CELL), round(width / CELL)), FREE, dtype=np.int8)
    if is_walled:
        cells[[0, -1]] = cells[:, [0, -1]] = OCCUPIED
    for wall in walls:
        left, bottom, right, top = (round(metres / CELL) for metres in wall)
        cells[bottom:top, left:right] = OCCUPIED
    return MapMetric(OccupancyMap(cells, CELL, Pose(0, 0)), robot_radius=0.25, **rules).roadmap


def two_way(pairs):
    return [Lane(*ends) for pair in pairs for ends in (pair, pair[::-1])]


def cluttered(seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(0, (11, 8), (9, 2))
    return floor(12, 9, np.hstack([corners, corners + rng.uniform(0.2, 2.5, (9, 2))]))


def areas_of(roadmap, is_open):
    """Number the open nodes so that two are alike if each leads to the other by open nodes."""
    graph, count = roadmap.graph, len(roadmap.points)
    edges = sparse.csr_array((graph.costs, graph.heads, graph.first_edge), shape=(count, count))
    areas = np.full(count, -1)
    areas[is_open] = connected_components(edges[is_open][:, is_open], connection="strong")[1]
    return areas


NORTH = Zone("north", "one_way", [(0, 3), (6, 3), (6, 6), (0, 6)], heading=math.pi / 2)
FLOORS = {
    "small room": (lambda: floor(4, 3), 4),
    "small, with no walls": (lambda: floor(5, 5, is_walled=False), 10),
    "large, with no walls": (lambda: floor(12, 10, is_walled=False), 25),
    "door": (lambda: floor(12, 6, [(6, 0, 6.2, 2.5), (6, 3.5, 6.2, 6)]), 20),
    "aisles": (lambda: floor(9, 12, [(x, 3, x + 1, 9) for x in (1, 3, 5, 7)]), 12),
    "one-way zone": (lambda: floor(12, 9, zones=[NORTH]), 15),
    "lanes": (lambda: floor(12, 10, lanes=LOOP), 15),
    "one-way lanes only": (lambda: floor(12, 10, lanes=LOOP + two_way(SPURS), lanes_only=True), 2),
    **{f"clutter {seed}": (lambda seed=seed: cluttered(seed), 10) for seed in range(8)},
}


@pytest.mark.filterwarnings("ignore:the map has no wall")
@pytest.mark.parametrize("name", FLOORS)
def test_with_all_places_taken_the_floor_is_connected_and_each_has_a_way_in_and_out(name):
    build, least = FLOORS[name]
    roadmap = build()
    places = find_parking_places(roadmap, SPACING)
    assert len(places) >= least
    assert pdist(roadmap.points[places]).min() >= SPACING

    metres = cdist(roadmap.points[places], roadmap.points)
    is_covered, is_far = metres < SPACING, metres.min(axis=0) >= BERTH
    before = areas_of(roadmap, np.ones(len(is_far), dtype=bool))
    after = areas_of(roadmap, ~is_covered.any(axis=0))
    assert len(set(zip(before[is_far], after[is_far], strict=True))) == len(set(before[is_far]))
    for index, place in enumerate(places):
        leaving = areas_of(roadmap, ~np.delete(is_covered, index, axis=0).any(axis=0))
        assert leaving[place] in leaving[is_far]


def test_on_lanes_robots_park_only_at_dead_ends():
    roadmap = floor(12, 10, lanes=LOOP + two_way(SPURS), lanes_only=True)
    x = np.sort(roadmap.points[find_parking_places(roadmap, SPACING), 0])
    assert len(x) == 2
    assert x[0] < 3 - SPACING
    assert x[1] > 9 + SPACING
    assert not is_out_of_the_way(roadmap, (6, 3), SPACING)


def test_a_loop_has_no_place_and_its_robot_still_gets_a_path():
    planner = TrafficPlanner(floor(12, 10, lanes=LOOP, lanes_only=True))
    planner.place("a", Vehicle(0.2, 0.1), np.array([[3.0, 3.0]]), 0.0, is_movable=True)
    planner.set_goals("a", [goal := Goal(1, (9.0, 7.0))])
    repair(planner)
    assert not planner.places.points
    assert planner.schedule.paths["a"].goals == (goal,)


def test_places_are_found_once_for_a_roadmap_and_a_spacing():
    roadmap = floor(6, 5)
    places = find_parking_places(roadmap, SPACING)
    closed = roadmap.with_closures([Closure(((1, 1),), 1.0, "a box")])
    assert find_parking_places(closed, SPACING) is places
    assert len(find_parking_places(roadmap, 2 * SPACING)) < len(places)
