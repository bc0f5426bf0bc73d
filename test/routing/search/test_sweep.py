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


def fan(places, robots):
    tasks = [Task(str(n), *place) for n, place in enumerate(places)]
    return Presolved(Problem([Robot(f"r{n}", 0, 0) for n in range(robots)], tasks)).instance


def arc(radius, first, last, count):
    angles = np.linspace(first, last, count)
    return (radius * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()


def test_more_routes_go_far_out_when_that_trip_takes_most_of_a_route():
    instance = fan(arc(100, 0.0, 0.2, 30) + arc(50, 0.4, 2.4, 150), robots=8)

    def far_routes(trip_share):
        orders = (sweep_order(instance, 8, np.random.default_rng(s), trip_share) for s in range(20))
        return np.mean([(order[:8] < 30).sum() for order in orders])

    assert far_routes(0.99) > far_routes(0.0) + 1.5


def test_a_dense_cluster_gets_fewer_routes_than_as_many_scattered_tasks():
    instance = fan(arc(100, 0.0, 0.05, 100) + arc(100, 0.5, 2.5, 100), robots=8)
    for seed in range(10):
        assert (sweep_order(instance, 8, np.random.default_rng(seed))[:8] < 100).sum() <= 2


def test_a_route_begins_at_the_most_remote_of_a_share_of_its_sector():
    instance = fan([(step, 0) for step in range(1, 201)], robots=1)

    def firsts(share):
        return [sweep_order(instance, 1, np.random.default_rng(s), 0, share)[0] for s in range(20)]

    assert set(firsts(1.0)) == {199}
    assert np.mean(firsts(0.01)) < 180
