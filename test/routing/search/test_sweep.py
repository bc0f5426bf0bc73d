import numpy as np
import pytest
from support.random_problems import plain_problem

from cmrta_ros import Problem, Robot, Task
from cmrta_ros.routing.kernels import SearchParameters
from cmrta_ros.routing.kernels.linked import LinkedKernel
from cmrta_ros.routing.presolve import Presolved
from cmrta_ros.routing.search.sweep import sweep_order


@pytest.mark.parametrize(("tasks", "robots"), [(1, 1), (5, 5), (6, 5), (80, 7)])
@pytest.mark.parametrize("seed", range(5))
def test_each_sector_puts_a_robot_to_work(seed, tasks, robots):
    instance = Presolved(plain_problem(seed, tasks, robots)).instance
    order = sweep_order(instance, robots, np.random.default_rng(seed))
    assert sorted(order) == list(range(tasks))
    search = LinkedKernel(instance).local_search(seed, archive_size=8, balance=1.0)
    solution = search.construct(SearchParameters(), order, route_count=robots)
    assert all(solution.position.routes())


@pytest.mark.parametrize("seed", range(5))
def test_each_arm_of_a_star_starts_a_route(seed):
    arms = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    places = [(x * step, y * step) for x, y in arms for step in range(1, 31)]
    tasks = [Task(str(n), *place) for n, place in enumerate(places)]
    instance = Presolved(Problem([Robot(f"r{n}", 0, 0) for n in range(4)], tasks)).instance
    firsts = sweep_order(instance, 4, np.random.default_rng(seed))[:4]
    assert len({task // 30 for task in firsts}) >= 3
