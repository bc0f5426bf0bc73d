import threading

import numpy as np
import pytest

from cmrta_ros import Problem, Robot, StraightLines, Task, solve
from cmrta_ros.routing.budget import Budget


@pytest.fixture
def clock(monkeypatch):
    class Clock:
        now = 100.0

        def monotonic(self):
            return self.now

    clock = Clock()
    monkeypatch.setattr("cmrta_ros.routing.budget.time", clock)
    return clock


def test_slow_distances_shorten_the_search_but_leave_it_all_its_phases(clock):
    budget = Budget(10, None, None)
    clock.now += 6
    budget.start_phase()
    assert budget.progress() == 0
    clock.now += 1
    assert budget.progress() == 0.25
    assert (budget.is_past(0.2), budget.is_past(0.3)) == (True, False)


@pytest.mark.parametrize(("reserve", "iterations"), [(0, 4), (2, 3), (100, 3)])
def test_no_iteration_starts_that_would_end_late(clock, reserve, iterations):
    budget = Budget(9, None, None)
    budget.start_phase()
    budget.reserve(reserve)
    while budget.has_room():
        clock.now += 2
        budget.iteration += 1
    assert budget.iteration == iterations


def test_a_counted_run_ignores_the_clock_but_not_a_stop(clock):
    stop = threading.Event()
    budget = Budget(None, 5, stop)
    clock.now += 10**6
    assert (budget.has_room(), budget.is_past(0.3)) == (True, False)
    stop.set()
    assert (budget.has_room(), budget.is_past(0.3)) == (False, True)


@pytest.mark.parametrize("task_range", [1, 100])
def test_slow_distances_are_warned_of_once_even_with_nothing_to_search(clock, task_range):
    class Slow(StraightLines):
        def matrix(self, points, *, threads=1):
            clock.now += 3
            return super().matrix(points)

    problem = Problem([Robot("r", 0, 0, range=task_range)], [Task("a", 5, 0)], metric=Slow())
    (warning,) = solve(problem, time_limit=1).warnings
    assert "took 3 s, which is over the time limit of 1 s" in warning


@pytest.mark.parametrize("engine", ["tuned", "paper"])
@pytest.mark.parametrize(("seconds", "warning_count"), [(1.05, 0), (4, 1)])
def test_an_iteration_that_overruns_is_warned_of(clock, engine, seconds, warning_count):
    def dawdle(_):
        clock.now += seconds

    tasks = [Task(str(n), n % 5, n % 7) for n in range(20)]
    problem = Problem([Robot("a", 0, 0), Robot("b", 0, 0)], tasks)
    front = solve(problem, time_limit=1, engine=engine, on_progress=dawdle)
    assert sum("over the time limit" in warning for warning in front.warnings) == warning_count


def test_a_first_iteration_is_not_begun_if_it_is_expected_to_overrun(clock):
    budget = Budget(1.0, None, None)
    clock.now += 0.9
    budget.start_phase()
    assert (budget.has_room(0.05), budget.has_room(0.2)) == (True, False)


def test_a_late_first_plan_is_evened_out_among_robots_that_start_apart(clock):
    class Slow(StraightLines):
        def matrix(self, points, *, threads=1):
            clock.now += 3
            return super().matrix(points)

    places = np.random.default_rng(0).random((1020, 2)) * 100
    robots = [Robot(f"r{number}", *place) for number, place in enumerate(places[:20])]
    tasks = [Task(str(number), *place) for number, place in enumerate(places[20:])]
    front = solve(Problem(robots, tasks, metric=Slow()), time_limit=1)
    assert front.iterations == 0
    assert front.pick().total < 1.1 * front[0].total
    assert front.pick().longest < 1.5 * front.pick().total / len(robots)
