import math
import random
from dataclasses import replace

import numpy as np
import pytest
from support.brute_force import exact_front

from cmrta_ros import DistanceTable, Pose, Problem, Robot, StraightLines, Task, evaluate, solve
from cmrta_ros.routing.bounds import SimpleBounds
from cmrta_ros.routing.presolve import Presolved


def fleet(count, capacity):
    return [Robot(f"r{n}", 0, 0, capacity=capacity) for n in range(count)]


def test_each_full_load_costs_a_round_trip_as_far_as_it_lies():
    tasks = [Task(f"t{x}", x, 0, load=1, service_time=1) for x in (10, 20, 30, 40, 50)]
    front = solve(Problem(fleet(4, 2), tasks), iterations=5, balance=0)
    assert front.bounds.total == front[0].total == 100 + 60 + 20 + 5


def test_loads_that_fit_but_for_rounding_call_for_no_further_robot():
    tasks = [Task(f"t{n}", 10, 0, load=0.1) for n in range(6)]
    instance = Presolved(Problem(fleet(3, 0.3), tasks)).instance
    assert SimpleBounds(instance).for_served(6).total == pytest.approx(40)


def test_steps_that_round_to_nothing_do_not_count_as_a_trip():
    """Two robots creep out to 4 m and back for free, by tasks that are 0.4 m or less apart."""
    tasks = [Task(f"t{n}", 0.1 * n, 0, load=1) for n in range(1, 41)]
    problem = Problem(fleet(2, 20), tasks, metric=StraightLines("nearest"))
    routes = {
        f"r{first - 1}": [f"t{n}" for n in (*range(first, 41, 4), *range(first + 38, 2, -4))]
        for first in (1, 2)
    }
    plan = evaluate(problem, routes)
    assert (plan.total, plan.unassigned) == (0, ())
    assert SimpleBounds(Presolved(problem).instance).for_served(40).total == 0


def remote_loads(seed):
    """Loads far from a mixed fleet, which may not all fit, under each kind of distance."""
    rng = random.Random(seed)
    robots = [
        replace(
            robot,
            x=rng.choice([0, 3]),
            end=rng.choice(["start", "start", "start", "open", Pose(5, 5)]),
            speed=rng.choice([1, 1, 1.1]),
            busy_for=rng.choice([0, 0, 2]),
            capacity=rng.randint(4, 7),
        )
        for robot in fleet(3, math.inf)
    ]
    tasks = [
        Task(
            f"t{n}",
            rng.uniform(20, 60),
            rng.uniform(0, 3),
            load=rng.randint(1, 4),
            service_time=rng.choice([0, 3]),
        )
        for n in range(6)
    ]
    problem = Problem(robots, tasks)
    points = np.array(problem.points())
    lines = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    metrics = [
        StraightLines(),
        StraightLines("nearest", 0.2),
        StraightLines("tenths", 0.02),
        DistanceTable(points, lines * np.random.default_rng(seed).uniform(0.5, 2, lines.shape)),
    ]
    return replace(problem, metric=metrics[seed % 4])


def test_the_radial_bound_is_never_above_the_optimum_and_often_the_best():
    raised = 0
    for seed in range(60):
        problem = remote_loads(seed)
        served, exact = exact_front(problem)
        unlimited = replace(problem, robots=[replace(r, capacity=math.inf) for r in problem.robots])
        bound, without = (
            SimpleBounds(Presolved(each).instance).for_served(sum(served)).total
            for each in (problem, unlimited)
        )
        assert bound <= exact[0][0] * (1 + 1e-9), seed
        raised += bound > without
    assert raised >= 20
