import numpy as np
import pytest
from support.random_problems import plain_problem

from cmrta_ros import Problem, Robot, Task
from cmrta_ros.routing.kernels.linked.local_search import Particle
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.presolve import Presolved
from cmrta_ros.routing.search.sweep import swept_order


@pytest.mark.parametrize(("tasks", "robots"), [(1, 1), (5, 5), (6, 5), (80, 7)])
@pytest.mark.parametrize("seed", range(5))
def test_each_petal_puts_a_robot_to_work(seed, tasks, robots):
    instance = Presolved(plain_problem(seed, tasks, robots)).instance
    order = swept_order(instance, robots, np.random.default_rng(seed))
    assert sorted(order) == list(range(tasks))
    plan = Particle(Terrain(instance), seed, 8, 1.0).build(Aim(), [], order, robots)
    assert all(plan.position.routes())


@pytest.mark.parametrize("seed", range(5))
def test_each_arm_of_a_star_gets_a_tip(seed):
    arms = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    places = [(x * step, y * step) for x, y in arms for step in range(1, 31)]
    tasks = [Task(str(n), *place) for n, place in enumerate(places)]
    instance = Presolved(Problem([Robot(f"r{n}", 0, 0) for n in range(4)], tasks)).instance
    tips = swept_order(instance, 4, np.random.default_rng(seed))[:4]
    assert len({tip // 30 for tip in tips}) >= 3
