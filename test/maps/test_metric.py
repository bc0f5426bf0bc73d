import gc
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support.floors import closed_cells, counted_rows, drawn, length, random_points

from cmrta_ros import Problem, Robot, Task, solve
from cmrta_ros.maps import MapMetric, OccupancyMap, limits
from cmrta_ros.maps.shortest_paths import ShortestPaths
from cmrta_ros.model import InputError, Zone
from cmrta_ros.routing.distances import Distances


@pytest.fixture(scope="module")
def grid():
    return OccupancyMap(100 * (np.random.default_rng(0).random((90, 120)) < 0.003), 0.05)


@pytest.fixture(scope="module")
def points(grid):
    return random_points(grid, ~closed_cells(grid, 0.22), 3000, np.random.default_rng(1))


def test_a_new_point_costs_one_search_and_known_points_none(grid, points, monkeypatch):
    metric, searches = MapMetric(grid), counted_rows(monkeypatch)
    first = metric.matrix(points[:50])
    searches.clear()
    assert np.array_equal(metric.matrix(points[:50][::-1]), first[::-1, ::-1])
    metric.matrix(points[:2])
    assert not searches
    metric.matrix(points[:51])
    assert len(searches) == 1


def test_any_series_of_requests_matches_one_fresh_matrix(grid, points):
    rng = np.random.default_rng(2)
    fresh, metric = MapMetric(grid).matrix(points[:400]), MapMetric(grid)
    for size in [0, 1, 5, 40, 40, 40, 40, 150, 3, 150, 150, 300, 20]:
        chosen = rng.choice(400, size)
        found = metric.matrix(points[chosen], threads=2)
        np.testing.assert_allclose(found, fresh[np.ix_(chosen, chosen)], atol=1e-6)
        found[:] = -1


def test_memory_stays_flat_as_points_come_and_go(grid, points, monkeypatch):
    monkeypatch.setattr("cmrta_ros.maps.reachability.MAX_MATRIX_POINTS", 100)
    metric, used = MapMetric(grid), []
    tracemalloc.start()
    for batch in points[:1500].reshape(-1, 30, 2):
        metric.matrix(batch)
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[-1] < 1.2 * used[len(used) // 3]


def test_an_interrupted_request_leaves_the_cache_right(grid, points, monkeypatch):
    metric, distances = MapMetric(grid), ShortestPaths.distances

    def interrupted(*arguments):
        yield next(distances(*arguments))
        raise KeyboardInterrupt

    metric.matrix(points[:10])
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ShortestPaths, "distances", interrupted)
        metric.matrix(points[:20])
    np.testing.assert_allclose(metric.matrix(points[:20]), MapMetric(grid).matrix(points[:20]))


def test_the_number_of_threads_does_not_change_a_bit(grid, points):
    alone = MapMetric(grid).matrix(points[:60])
    assert np.array_equal(MapMetric(grid).matrix(points[:60], threads=3), alone)


def test_threads_can_share_a_metric(grid, points):
    fresh, metric = MapMetric(grid).matrix(points[:200]), MapMetric(grid)

    def use(first):
        chosen = slice(first, first + 20)
        np.testing.assert_allclose(metric.matrix(points[chosen]), fresh[chosen, chosen], atol=1e-6)
        leg = metric.leg(points[first], points[0])
        assert length(leg) == pytest.approx(fresh[first, 0], abs=1e-5)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(use, range(0, 180, 6)))


def test_a_lookup_has_the_matrix_for_good_whatever_the_metric_is_asked_later(grid, points):
    """Among its points are two in a keep-out zone, one off the map, and one twice."""
    zone = Zone("spill", "keepout", [(1, 1), (2, 1), (2, 2), (1, 2)])
    metric = MapMetric(grid, zones=[zone])
    places = np.vstack([points[:30], [(1.4, 1.5), (1.6, 1.2), (-5, 0)], points[:1]])
    lookup, expected = metric.distance_lookup(places), MapMetric(grid, zones=[zone]).matrix(places)
    for batch in points[100:700].reshape(-1, 30, 2):
        metric.matrix(batch)
    numbers = np.random.default_rng(3).integers(len(places), size=200)
    wanted = expected[np.ix_(numbers, numbers)]
    np.testing.assert_allclose(lookup.among(numbers), wanted, atol=1e-6)
    np.testing.assert_allclose(lookup.between(numbers[:, np.newaxis], numbers), wanted, atol=1e-6)
    assert not lookup.is_symmetric
    assert MapMetric(grid).distance_lookup(places).is_symmetric


@pytest.mark.parametrize("rule", [{}, {"deadline": 5}])
def test_a_search_frees_its_distances_without_the_garbage_collector(grid, points, rule):
    tasks = [Task(f"t{number}", *point, **rule) for number, point in enumerate(points[1:9])]
    problem = Problem([Robot("r", *points[0])], tasks, metric=MapMetric(grid))
    gc.collect()
    gc.disable()
    try:
        before = sum(type(each) is Distances for each in gc.get_objects())
        solve(problem, iterations=1)
        assert sum(type(each) is Distances for each in gc.get_objects()) == before
    finally:
        gc.enable()


def test_a_plan_goes_by_the_matrix_of_a_subclass(grid, points):
    class Doubled(MapMetric):
        def matrix(self, points, *, threads=1):
            return 2 * super().matrix(points)

    robots, tasks = [Robot("r", *points[0])], [Task("t", *points[1])]
    plain, doubled = (
        solve(Problem(robots, tasks, metric=kind(grid)), iterations=1).pick().total
        for kind in (MapMetric, Doubled)
    )
    assert doubled == pytest.approx(2 * plain)


def test_a_pickled_metric_keeps_its_settings(grid, points):
    metric = MapMetric(grid, robot_radius=0.1)
    distances = metric.matrix(points[:10])
    assert np.array_equal(pickle.loads(pickle.dumps(metric)).matrix(points[:10]), distances)


def test_a_plan_goes_round_walls_and_says_why_the_rest_is_unassigned():
    floor = drawn("""
        ....###
        .#..#.#
        .#..###
    """)
    tasks = [
        Task("behind", 2.5, 0.5),
        Task("shut in", 5.5, 1.5),
        Task("in a wall", 1.5, 0.5),
        Task("far off", 50, 0),
    ]
    problem = Problem([Robot("r", 0.5, 0.5)], tasks, metric=MapMetric(floor, robot_radius=0))
    plan = solve(problem, iterations=2, threads=1).pick()
    assert plan.total == pytest.approx(2 * (1 + 2 * np.hypot(0.5, 1.5)), abs=1e-4)
    reasons = {entry.task: entry.reason for entry in plan.unassigned}
    assert reasons.keys() == {"shut in", "in a wall", "far off"}
    assert "inside an obstacle" in reasons["in a wall"]
    assert "outside the map" in reasons["far off"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"robot_radius": -1}, "robot_radius must be at least 0"),
        ({"robot_radius": float("nan")}, "robot_radius must be a finite number"),
        ({"snap_tolerance": "far"}, "snap_tolerance must be a number"),
    ],
)
def test_bad_settings_are_named(grid, settings, message):
    with pytest.raises(InputError, match=message):
        MapMetric(grid, **settings)


def test_bad_maps_and_points_are_refused(grid):
    with pytest.raises(InputError, match="must be an OccupancyMap"):
        MapMetric("floor.yaml")
    with pytest.raises(InputError, match="finite"):
        MapMetric(grid).matrix(np.array([[0, np.nan]]))
    with pytest.raises(InputError, match=r"must be \(x, y\)"):
        MapMetric(grid).nearest_free((1, 2, 3))
    with pytest.raises(InputError, match="the limit is 6,000"):
        MapMetric(grid).matrix(np.zeros((6001, 2)))


@pytest.mark.parametrize("limit", ["MAX_CORNERS", "MAX_EDGES"])
def test_too_much_speckle_is_refused_with_advice(grid, points, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(InputError, match=r"too speckled.*more than 50.*coarser resolution"):
        MapMetric(grid).matrix(points[:2], threads=2)
