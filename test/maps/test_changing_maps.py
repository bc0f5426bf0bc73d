"""A metric that reuses what an earlier one knew must answer as a fresh one does."""

from itertools import pairwise

import numpy as np
import pytest
from support.floors import (
    brute_force_distances,
    closed_cells,
    counted_rows,
    crosses,
    length,
    random_points,
)

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.cache import DistanceCache
from cmrta_ros.maps.shortest_paths import ShortestPaths
from cmrta_ros.maps.snapping import Snapper
from cmrta_ros.maps.sparse_distances import SparseDistances
from cmrta_ros.model import Lane, Pose, Zone

pytestmark = pytest.mark.filterwarnings("ignore::cmrta_ros.model.InputWarning")

# Metres, as the manual states.
TOLERANCE = 1e-6
RADIUS = 0.12


def rooms(rng):
    """Walls with doors, and specks, on 8 m by 6 m."""
    cells = np.where(rng.random((120, 160)) < 0.001, 100, 0)
    cells[rng.integers(30, 90)] = cells[:, rng.integers(30, 130)] = 100
    for _ in range(6):
        row, column = rng.choice(np.argwhere(cells))
        cells[max(row - 5, 0) : row + 5, max(column - 5, 0) : column + 5] = 0
    return cells


def edited(cells, rng):
    """Close or free a few cells, or a block that can shut a door or make one."""
    cells = cells.copy()
    for _ in range(rng.integers(1, 4)):
        value, side = rng.choice([0, 0, 100, -1]), rng.choice([1, 1, 8])
        row, column = rng.choice(np.argwhere(cells != value))
        cells[max(row - side + 1, 0) : row + side, max(column - side + 1, 0) : column + side] = (
            value
        )
    return cells


def following(earlier, grid, **settings):
    metric = MapMetric(grid, **{"robot_radius": RADIUS} | settings)
    metric.reuse(earlier)
    return metric


def counted_calls(monkeypatch, owner, name):
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or method(*given))
    return calls


@pytest.mark.parametrize("seed", range(25))
def test_any_series_of_maps_and_requests_matches_fresh_metrics(seed):
    """Points lie anywhere, so they are also moved, buried and dug out."""
    rng = np.random.default_rng(seed)
    cells, origin = rooms(rng), Pose(-1.0, 2.0, rng.choice([0, 0.7]))
    metric = MapMetric(OccupancyMap(cells, 0.05, origin), robot_radius=RADIUS)
    places = metric.map.to_world(rng.random((70, 2)) * (160, 120))
    for _ in range(8):
        cells = edited(cells, rng)
        grid = OccupancyMap(cells, 0.05, origin)
        metric, fresh = following(metric, grid), MapMetric(grid, robot_radius=RADIUS)
        if rng.random() < 0.2:
            continue
        expected, closed = fresh.matrix(places), closed_cells(grid, RADIUS)
        chosen = rng.permutation(len(places))[:60]
        found = metric.matrix(places[chosen], threads=2)
        np.testing.assert_allclose(found, expected[np.ix_(chosen, chosen)], 0, TOLERANCE)
        assert np.array_equal(found, found.T)
        for i, j in pairwise(range(30)):
            leg = metric.leg(places[i], places[j])
            assert length(leg) == pytest.approx(expected[i, j], abs=TOLERANCE)
            assert not crosses(grid, closed, leg)
            assert metric.nearest_free(places[i]) == fresh.nearest_free(places[i])


@pytest.mark.parametrize("seed", range(15))
def test_single_cells_that_come_and_go_match_brute_force(seed):
    """Without a margin, one cell opens or shuts a gap between two that touch at a corner."""
    rng = np.random.default_rng(seed)
    cells = np.where(rng.random((12, 14)) < 0.25, 100, 0)
    metric = MapMetric(OccupancyMap(cells, 0.25), robot_radius=0)
    places = random_points(metric.map, cells == 0, 10, rng)
    for _ in range(5):
        metric.matrix(places)
        cells[rng.integers(12), rng.integers(14)] ^= 100
        metric = following(metric, OccupancyMap(cells, 0.25), robot_radius=0)
        free = places[[not metric.why_blocked(place) for place in places]]
        expected = brute_force_distances(metric.map, cells > 0, free)
        assert metric.matrix(free) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_zones_and_lanes_that_come_and_go_are_kept_to(seed):
    rng = np.random.default_rng(seed)
    cells, places = rooms(rng), rng.random((20, 2)) * (8, 6)
    square = [(3, 2), (4, 2), (4, 3), (3, 3)]
    keepout = {"zones": [Zone("spill", "keepout", square)]}
    one_way = {"zones": [Zone("aisle", "one_way", square, heading=0)]}
    lanes = {"lanes": [Lane((1, 1), (7, 1))]}
    metric = None
    for rules in ({}, keepout, keepout, one_way, {}, lanes, keepout, {}):
        cells = edited(cells, rng)
        grid = OccupancyMap(cells, 0.05)
        metric = following(metric, grid, **rules)
        fresh = MapMetric(grid, robot_radius=RADIUS, **rules)
        np.testing.assert_allclose(metric.matrix(places), fresh.matrix(places), 0, TOLERANCE)
        for ends in pairwise(places):
            assert length(metric.leg(*ends)) == pytest.approx(
                length(fresh.leg(*ends)), abs=TOLERANCE
            )


def test_the_earlier_metric_still_answers_for_its_own_map():
    cells = np.zeros((60, 60), dtype=int)
    before, ends = MapMetric(OccupancyMap(cells, 0.05)), np.array([(0.5, 1.5), (2.5, 1.5)])
    before.matrix(ends)
    cells[30, 30] = 100
    after = following(before, OccupancyMap(cells, 0.05))
    assert after.matrix(ends)[0, 1] > 2.005
    assert before.matrix(ends)[0, 1] == length(before.leg(*ends)) == 2
    assert after.matrix(ends)[0, 1] > 2.005


@pytest.mark.parametrize("change", ["origin", "resolution", "size", "most cells"])
def test_nothing_is_reused_from_a_map_that_is_quite_different(change):
    rng = np.random.default_rng(0)
    cells, places = rooms(rng), rng.random((20, 2)) * (7, 5)
    before = MapMetric(OccupancyMap(cells, 0.05), robot_radius=RADIUS)
    before.matrix(places)
    grid = {
        "origin": OccupancyMap(cells, 0.05, Pose(0.3, 0)),
        "resolution": OccupancyMap(cells, 0.06),
        "size": OccupancyMap(cells[5:], 0.05),
        "most cells": OccupancyMap(np.where(rng.random(cells.shape) < 0.006, 100, 0), 0.05),
    }[change]
    expected = MapMetric(grid, robot_radius=RADIUS).matrix(places)
    np.testing.assert_allclose(following(before, grid).matrix(places), expected, 0, TOLERANCE)


@pytest.mark.parametrize("is_freed", [False, True])
def test_a_change_in_a_side_room_costs_only_the_rows_and_legs_near_it(monkeypatch, is_freed):
    cells = np.zeros((100, 400), dtype=int)
    cells[20:, 300] = cells[:, 0] = 100
    with_box = cells.copy()
    with_box[50, 350] = 100
    old, new = (OccupancyMap(each, 0.05) for each in (cells, with_box)[:: -1 if is_freed else 1])
    hall = np.random.default_rng(0).random((100, 2)) * (9, 4) + 0.5
    at_the_wall, across_the_box = [(0.1, 2.0)], [(16.5, 2.5), (18.5, 2.5)]
    places = np.vstack([hall, at_the_wall, across_the_box])
    before = MapMetric(old, robot_radius=RADIUS)
    before.matrix(places)
    for ends in pairwise(places[:101]):
        before.leg(*ends)
    before.leg(*across_the_box)
    rows = counted_rows(monkeypatch)
    legs = counted_calls(monkeypatch, ShortestPaths, "leg")
    moves = counted_calls(monkeypatch, Snapper, "_search")

    after = following(before, new)
    distances = after.matrix(places)
    for ends in pairwise(places[:101]):
        after.leg(*ends)
    assert (len(after.leg(*across_the_box)) == 2) == (distances[-1, -2] == 2) == is_freed
    # One row is that of the change itself.
    assert (len(rows), len(legs), len(moves)) == (2, 1, 0)


def planned_on_an_earlier_map(seed):
    """Return a metric that follows one with a table and a tour's legs, points, and distances."""
    rng = np.random.default_rng(seed)
    cells, places = rooms(rng), rng.random((400, 2)) * (8, 6)
    places = places[np.lexsort((places[:, 0], places[:, 1] // 0.5))]
    before = MapMetric(OccupancyMap(cells, 0.05), robot_radius=RADIUS)
    before.matrix(places)
    for ends in pairwise(places):
        before.leg(*ends)
    column, row = before.map.to_grid(places[200]).astype(int)
    cells[row, column] = 100
    grid = OccupancyMap(cells, 0.05)
    return following(before, grid), places, MapMetric(grid, robot_radius=RADIUS).matrix(places)


@pytest.mark.parametrize("seed", range(4))
def test_a_tour_and_a_few_rows_on_a_new_map_do_not_renew_the_table(seed, monkeypatch):
    metric, places, expected = planned_on_an_earlier_map(seed)
    renewals = counted_calls(monkeypatch, DistanceCache, "_on_new_map")
    for chosen in (np.arange(5, 400), np.arange(400)):
        lookup = metric.with_sparse_distances().distance_lookup(places[chosen])
        every, few = np.arange(len(chosen)), np.array([[3], [200], [77]])
        for tails, heads in ((every[:-1], every[1:]), (few, every), (every, few[0, 0])):
            wanted = expected[chosen[tails], chosen[heads]]
            np.testing.assert_allclose(lookup.between(tails, heads), wanted, 0, TOLERANCE)
    np.testing.assert_allclose(metric.matrix(places[:9]), expected[:9, :9], 0, TOLERANCE)
    assert not renewals


@pytest.mark.parametrize("asked", ["rows", "legs", "matrix"])
def test_sparse_distances_still_answer_for_any_pairs(asked, monkeypatch):
    metric, places, expected = planned_on_an_earlier_map(0)
    renewals = counted_calls(monkeypatch, DistanceCache, "_on_new_map")
    lookup, every = metric.with_sparse_distances().distance_lookup(places), np.arange(400)
    pairs = (every, every[::-1]) if asked == "legs" else (every[:, np.newaxis], every)
    found = lookup.among(every) if asked == "matrix" else lookup.between(*pairs)
    np.testing.assert_allclose(found, expected[pairs], 0, TOLERANCE)
    assert len(renewals) == 1


def test_the_points_of_a_leg_are_those_of_the_present_map():
    metric, places, _ = planned_on_an_earlier_map(1)
    fresh = MapMetric(metric.map, robot_radius=RADIUS)
    for ends in pairwise(places[150:250]):
        points = np.reshape(metric.leg_points(*ends), (-1, 2))
        assert np.array_equal(points, metric.leg(*ends))
        assert length(points) == pytest.approx(length(fresh.leg(*ends)), abs=TOLERANCE)


@pytest.mark.parametrize("seed", range(4))
def test_sparse_distances_stay_right_over_several_changes(seed):
    rng = np.random.default_rng(seed)
    cells, places = rooms(rng), rng.random((160, 2)) * (8, 6)
    metric, every = MapMetric(OccupancyMap(cells, 0.05), robot_radius=RADIUS), np.arange(160)
    metric.matrix(places)
    for _ in range(4):
        cells = edited(cells, rng)
        grid = OccupancyMap(cells, 0.05)
        metric, expected = following(metric, grid), MapMetric(grid, robot_radius=RADIUS)
        lookup, table = (
            metric.with_sparse_distances().distance_lookup(places),
            expected.matrix(places),
        )
        for pairs in ((every[:15], every[1:16]), (every[-3:, np.newaxis], every)):
            np.testing.assert_allclose(lookup.between(*pairs), table[pairs], 0, TOLERANCE)
        assert isinstance(lookup, SparseDistances)


def test_the_map_without_its_zones_is_built_once_for_all_interim_plans(monkeypatch):
    barrier = Zone("barrier", "keepout", ((3, -1), (4, -1), (4, 7), (3, 7)))
    metric = MapMetric(OccupancyMap(np.zeros((60, 80), int), 0.1), zones=[barrier])
    builds = counted_calls(monkeypatch, MapMetric, "_build")
    for _ in range(3):
        assert "barrier" in metric.with_sparse_distances().why_no_way((1, 1), (7, 1))
    assert len(builds) == 1
