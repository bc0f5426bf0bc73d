import math
import random

import numpy as np
import pytest
from support.brute_force import check_front, exact_front, served_by_priority
from support.random_problems import mixed_problem, plain_problem

from cmrta_ros import DistanceTable, Problem, solve


def assert_exact(problem, seed):
    front = solve(problem, iterations=100, seed=seed, threads=1, front_size=50)
    served, exact = exact_front(problem)
    check_front(problem, front)
    for plan in front:
        ids = {task for route in plan.routes for task in route.tasks}
        assert served_by_priority(problem, ids) == served
    assert [(plan.total, plan.longest) for plan in front] == list(map(pytest.approx, exact))


@pytest.mark.parametrize("seed", range(200))
def test_the_front_is_exact(seed):
    assert_exact(plain_problem(seed, 7 - seed % 3, 3, one_nest=seed % 2), seed)


@pytest.mark.parametrize("seed", range(300))
def test_the_front_is_exact_under_every_constraint(seed):
    assert_exact(mixed_problem(seed, 7 - seed % 3, 2 if seed % 5 == 0 else 3), seed)


@pytest.mark.parametrize("seed", range(30))
def test_the_front_is_exact_on_one_way_tables_with_shortcuts_and_gaps(seed):
    rng = random.Random(seed)
    plain = plain_problem(seed, 6, 2, one_nest=False)
    table = np.array([[rng.uniform(1, 100) for _ in range(8)] for _ in range(8)])
    for _ in range(6):
        table[rng.randrange(6), rng.randrange(6)] = math.inf
    metric = DistanceTable(plain.points(), table)
    assert_exact(Problem(plain.robots, plain.tasks, metric=metric), seed)
