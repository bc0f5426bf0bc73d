import dataclasses
import math
import os
import random
import signal
import threading

import numpy as np
import pytest
from support.random_problems import mixed_problem, plain_problem

from benchmarks.scheduling.referee import check_front
from cmrta_ros import DistanceTable, InputError, Metric, Problem, Robot, StraightLines, Task, solve
from cmrta_ros.common.pause_points import pausing

both_engines = pytest.mark.parametrize("engine", ["tuned", "paper"])
FOR_EVER = 10**9


@pytest.mark.parametrize("seed", range(12))
def test_larger_mixed_fleets_break_no_constraint(seed):
    problem = mixed_problem(seed, [40, 150, 600][seed % 3], [2, 5, 12, 30][seed % 4])
    check_front(problem, solve(problem, iterations=4, seed=seed))


@pytest.mark.parametrize("metric", [StraightLines("nearest"), StraightLines("up", 0.3)])
@pytest.mark.parametrize("task_count", [30, 500])
def test_rounded_distances_are_kept_to(metric, task_count):
    problem = dataclasses.replace(mixed_problem(1, task_count, 4), metric=metric)
    check_front(problem, solve(problem, iterations=3))


def test_thousands_of_tasks_are_planned():
    problem = plain_problem(0, 4000, 40)
    check_front(problem, solve(problem, iterations=1, front_size=3))


@both_engines
def test_a_seed_gives_one_answer_at_any_thread_count(engine):
    problem = plain_problem(0, 120, 4)
    fronts = [
        solve(problem, iterations=5, seed=seed, threads=threads, engine=engine).allocations
        for seed, threads in [(1, 1), (1, 2), (1, 7), (2, 1)]
    ]
    assert fronts[0] == fronts[1] == fronts[2] != fronts[3]


@pytest.mark.parametrize("seed", range(5))
def test_a_distant_cluster_is_shared(seed):
    rng = random.Random(seed)
    tasks = [Task(str(n), 50 + rng.uniform(-12, 12), rng.uniform(-12, 12)) for n in range(60)]
    front = solve(Problem([Robot(f"r{n}", 0, 0) for n in range(5)], tasks), iterations=30)
    assert sum(bool(route.tasks) for route in front.pick().routes) >= 3
    assert sum(bool(route.tasks) for route in front.pick(0).routes) == 1


@pytest.mark.parametrize(("task_count", "working"), [(40, 6), (6, 6), (4, 4)])
def test_use_all_robots_idles_none_that_could_work(task_count, working):
    problem = dataclasses.replace(plain_problem(3, task_count, 6), use_all_robots=True)
    for plan in solve(problem, iterations=5):
        assert sum(bool(route.tasks) for route in plan.routes) == working


@both_engines
@pytest.mark.parametrize(
    "places", [[], [(0, 0)], [(3, 4)], [(0, 0)] * 50, [(3, 4)] * 50, [(3, 4), (0, 0)] * 40]
)
def test_few_or_coincident_tasks_get_a_plan(places, engine):
    robots = [Robot(f"r{n}", 0, 0) for n in range(3)]
    problem = Problem(robots, [Task(str(n), *place) for n, place in enumerate(places)])
    front = solve(problem, iterations=3, engine=engine)
    check_front(problem, front)
    assert front.pick().longest == pytest.approx(10 if (3, 4) in places else 0)
    assert not front.pick().unassigned


@pytest.mark.parametrize("size", [1, 2, 3, 15])
def test_a_small_front_still_holds_the_pick(size):
    problem = plain_problem(5, 7, 3)
    front = solve(problem, iterations=60, front_size=size)
    assert len(front) <= size
    exact = solve(problem, iterations=100, front_size=100).pick()
    assert (front.pick().total, front.pick().longest) == pytest.approx((exact.total, exact.longest))


@both_engines
def test_ctrl_c_returns_the_best_so_far(engine):
    problem = plain_problem(0, 80, 3)
    seen = []

    def interrupt(progress):
        seen.append(progress.longest)
        if progress.iteration == 3:
            os.kill(os.getpid(), signal.SIGINT)

    front = solve(problem, iterations=FOR_EVER, balance=1, engine=engine, on_progress=interrupt)
    check_front(problem, front)
    assert front.interrupted
    assert front.pick().longest == pytest.approx(min(seen))


@both_engines
def test_stop_ends_the_search(engine):
    stop = threading.Event()
    front = solve(
        plain_problem(0, 30, 3),
        time_limit=FOR_EVER,
        engine=engine,
        stop=stop,
        on_progress=lambda _: stop.set(),
    )
    assert (front.interrupted, front.iterations) == (True, 1)


@both_engines
def test_no_time_at_all_gives_a_first_plan_and_a_warning(engine):
    problem = plain_problem(0, 100, 4)
    front = solve(problem, time_limit=0, engine=engine)
    check_front(problem, front)
    assert not front.interrupted
    assert "over the time limit" in front.warnings[0]


def test_progress_rises_to_one_and_offers_valid_fronts():
    problem = plain_problem(0, 40, 3)
    seen = []
    front = solve(problem, iterations=4, on_progress=seen.append)
    assert [progress.fraction for progress in seen] == [0.25, 0.5, 0.75, 1]
    check_front(problem, seen[0].front())
    assert seen[-1].front().allocations == front.allocations


def test_a_warm_start_is_never_lost():
    problem = plain_problem(0, 300, 5)
    good = solve(problem, iterations=25)
    for warm_start in (good, good.pick()):
        again = solve(problem, iterations=0, warm_start=warm_start)
        assert again.pick().routes == good.pick().routes


def test_a_warm_start_may_be_for_another_problem():
    problem = mixed_problem(1, 50, 3)
    stale = solve(plain_problem(2, 70, 4), iterations=1)
    check_front(problem, solve(problem, iterations=1, warm_start=stale))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time_limit": 1, "iterations": 1}, "not both"),
        ({"time_limit": math.nan}, "time_limit must be a finite number"),
        ({"iterations": -1}, "iterations must be from 0"),
        ({"seed": -1}, "seed must be from 0"),
        ({"balance": 1.5}, "balance must be at most 1"),
        ({"engine": "best"}, "engine must be 'tuned' or 'paper'"),
        ({"threads": 0}, "threads must be from 1"),
        ({"front_size": 0}, "front_size must be from 1"),
        ({"particles": 2.5}, "particles must be a whole number"),
        ({"warm_start": [[1]]}, "warm_start must be an Allocation or a Front"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(InputError, match=words):
        solve(plain_problem(0, 3, 1), **options)


def test_a_metric_of_ones_own_is_used():
    class CityBlocks(Metric):
        def matrix(self, points, *, threads=1):
            return np.abs(points[:, None] - points).sum(axis=2)

    problem = Problem([Robot("r", 0, 0)], [Task("a", 3, 4)], metric=CityBlocks())
    assert solve(problem, iterations=1).pick().total == 14


@pytest.mark.parametrize("distance", [-1, math.nan])
def test_impossible_distances_are_refused(distance):
    metric = DistanceTable([(0, 0), (1, 1)], [[0, distance], [1, 0]])
    with pytest.raises(InputError, match="negative or NaN"):
        solve(Problem([Robot("r", 0, 0)], [Task("a", 1, 1)], metric=metric))


def test_among_identical_robots_the_first_ones_work():
    for plan in solve(plain_problem(0, 12, 30), iterations=10):
        is_idle = [not route.tasks for route in plan.routes]
        assert is_idle == sorted(is_idle)


@pytest.mark.parametrize("seed", range(10))
def test_a_plan_that_costs_nothing_is_found(seed):
    places = [task.position for task in plain_problem(seed, 5, 1).tasks]
    robots = [Robot(f"r{n}", *place, end="open") for n, place in enumerate(places)]
    tasks = [Task(str(n), *place) for n, place in enumerate(places * 2)]
    assert solve(Problem(robots, tasks), iterations=10).pick().total == 0


def test_a_background_thread_pauses_before_its_time_limit_runs_and_not_within_it():
    problem, pauses = mixed_problem(0, 40, 2), []
    with pausing(lambda: pauses.append(1)):
        solve(problem, iterations=2)
    assert pauses == [1]
