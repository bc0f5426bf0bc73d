"""Ranges and capacities: loose ones cost nothing, and tight ones leave no task out."""

import math
import random
from itertools import chain

import pytest

from cmrta_ros import Problem, Robot, Task, solve, validate
from cmrta_ros.routing.presolve import Presolved
from cmrta_ros.routing.search.savings import savings_routes

FULL_LOADS = [[50, 48, 2], [6, 48, 46], [34, 32, 34], [52, 11, 37], [39, 23, 38]]
FULL_LOADS += [[46, 29, 25], [28, 37, 35], [18, 19, 63], [18, 79, 3], [13, 67, 20]]


def fleet(count, **limits):
    return [Robot(f"r{n}", 25, 25, **limits) for n in range(count)]


def scattered(loads):
    rng = random.Random(0)
    return [
        Task(f"t{n}", rng.randint(0, 50), rng.randint(0, 50), load=load)
        for n, load in enumerate(loads)
    ]


@pytest.mark.parametrize("seed", range(2))
def test_loads_that_fill_every_robot_exactly_are_all_served(seed):
    problem = Problem(fleet(10, capacity=100), scattered(chain(*FULL_LOADS)))
    plan = solve(problem, iterations=200, seed=seed, threads=1).pick()
    assert not plan.unassigned
    assert not validate(problem, plan).violations


def test_a_packing_that_breaks_a_range_is_not_taken():
    """Only a heavy and a light task fill a robot, and no robot has the range for both sides."""
    tasks = [Task(f"heavy{n}", 35, 25, load=6) for n in range(2)]
    tasks += [Task(f"light{n}", 15, 25, load=4) for n in range(2)]
    problem = Problem(fleet(2, capacity=10, range=30), tasks)
    for plan in solve(problem, iterations=10):
        assert len(plan.unassigned) == 1
        assert not validate(problem, plan).violations


def test_a_packing_keeps_to_capabilities():
    robots = [
        Robot("arm", 0, 0, capacity=10, capabilities=["arm"]),
        Robot("bare", 0, 0, capacity=10),
    ]
    tasks = [Task(f"heavy{n}", 5, n, load=6, requires=["arm"]) for n in range(2)]
    problem = Problem(robots, [*tasks, Task("light", 1, 1, load=4)])
    for plan in solve(problem, iterations=10):
        assert len(plan.unassigned) == 1
        assert not validate(problem, plan).violations


def test_a_range_that_never_binds_changes_no_plan():
    tasks = scattered([0] * 150)
    free, limited = (
        solve(Problem(fleet(4, range=limit), tasks), iterations=12, balance=1)
        for limit in (math.inf, 10_000)
    )
    assert list(limited) == list(free)


def test_savings_join_the_tasks_that_lie_together_as_far_as_they_fit():
    places = [(45, 25), (46, 26), (25, 5), (26, 4), (40, 25)]
    tasks = [Task(str(n), *place, load=1) for n, place in enumerate(places)]
    routes = savings_routes(Presolved(Problem(fleet(4, capacity=2), tasks)).instance)
    assert sorted(map(sorted, routes)) == [[], [0, 1], [2, 3], [4]]


def test_the_first_plan_uses_all_robots_if_asked_although_fewer_could_carry_the_loads():
    tasks = [Task(f"t{n}", 35, 25, load=1) for n in range(4)]
    problem = Problem(fleet(4, capacity=2), tasks, use_all_robots=True)
    for plan in solve(problem, time_limit=0):
        assert [len(route.tasks) for route in plan.routes] == [1, 1, 1, 1]
