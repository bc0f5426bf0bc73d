"""Both engines, the presolve and the bounds on maps whose ways differ from the ways back."""

import functools
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support.brute_force import exact_front
from support.brute_force_schedules import exact_ends, score_of
from support.random_problems import mixed_problem, plain_problem
from support.scheduling_problems import small_problem
from support.sites import box, floor_with

from benchmarks.scheduling.referee import check_front
from cmrta_ros import Pose, Zone, solve
from cmrta_ros.maps import MapMetric, OccupancyMap

SEEDS = range(8)


@functools.cache
def site(kind, side):
    """Return a square floor that is driven round anticlockwise. On "trap", none leaves the top."""
    cells = floor_with(10, 10).cells[1:-1:4, 1:-1:4]
    grid = OccupancyMap(cells, 1.1 * side / len(cells), Pose(-0.05 * side, -0.05 * side))
    loop = np.multiply(box(0.2, 0.2, 0.8, 0.8), side).tolist()
    lanes = list(pairwise([*loop, loop[0]]))
    halves = {"south": (box(0.3, -1, 0.7, 0.5), 0), "north": (box(0.3, 0.5, 0.7, 2), 3.14)}
    if kind == "trap":
        halves["top"] = box(-1, 0.75, 2, 0.8), 1.57
    zones = [Zone(name, "one_way", np.multiply(p, side), yaw) for name, (p, yaw) in halves.items()]
    rules = {"lanes": lanes, "lanes_only": kind == "only"} if kind in ("lanes", "only") else {}
    with pytest.warns(match="no wall"):
        return MapMetric(grid, robot_radius=side / 20, **rules or {"zones": zones})


def on_site(problem, seed, side=100):
    metric = site(["zones", "trap", "lanes", "only"][seed % 4], side)
    distances = metric.matrix(np.array(problem.points()))
    assert not np.allclose(distances, distances.T, rtol=0.01)
    return replace(problem, metric=metric)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_front_is_exact_and_over_its_bounds(seed):
    problem = on_site(mixed_problem(seed, 6, 2), seed)
    front = solve(problem, iterations=20, seed=seed, threads=1, front_size=50)
    check_front(problem, front)
    exact = exact_front(problem)[1]
    assert [(plan.total, plan.longest) for plan in front] == list(map(pytest.approx, exact))


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 4 != 1])
def test_the_papers_engine_finds_the_least_total(seed):
    problem = on_site(plain_problem(seed, 5, 2), seed)
    problem = replace(problem, use_all_robots=True)
    front = solve(problem, engine="paper", iterations=20, seed=seed, threads=1)
    check_front(problem, front)
    assert front[0].total == pytest.approx(exact_front(problem)[1][0][0])


@pytest.mark.parametrize("seed", SEEDS)
def test_both_ends_of_the_front_are_exact_with_times_and_stations(seed):
    problem = on_site(small_problem(4 * seed), seed, side=20)
    front = solve(problem, iterations=40, seed=seed, threads=1)
    check_front(problem, front)
    for plan, exact in zip((front[0], front[-1]), exact_ends(problem), strict=True):
        score = score_of(problem, plan)
        assert score[:3] == exact[:3]
        assert score[3:] == pytest.approx(exact[3:], abs=1e-5)
