import dataclasses
import math

import numpy as np
import pytest
from support.random_problems import mixed_problem, plain_problem

from cmrta_ros import DistanceTable, Problem, Robot, Task
from cmrta_ros.routing.kernels.linked.local_search import Particle
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.presolve import Presolved
from cmrta_ros.routing.search.sweep import swept_order
from cmrta_ros.routing.valid_routes import valid_part


def one_way_problem(seed):
    plain = plain_problem(seed, 30, 3, one_nest=False)
    rng = np.random.default_rng(seed)
    table = rng.uniform(1, 100, (33, 33))
    table[rng.integers(30, size=40), rng.integers(30, size=40)] = math.inf
    return dataclasses.replace(plain, metric=DistanceTable(plain.points(), table))


PROBLEMS = {
    "one nest": lambda seed: plain_problem(seed, 60, 1 + seed % 6),
    "own starts": lambda seed: plain_problem(seed, 60, 4, one_nest=False),
    "all at work": lambda seed: dataclasses.replace(
        plain_problem(seed, 20, 6), use_all_robots=True
    ),
    "every constraint": lambda seed: mixed_problem(seed, 25, 8),
    "one way": one_way_problem,
}


def particle_for(problem, seed=0):
    instance = Presolved(problem).instance
    return instance, Particle(Terrain(instance), seed, 8, 1.0)


def rough_plans(instance, particle, seed, count=6):
    rng = np.random.default_rng(seed)
    plans = []
    for petals in rng.integers(min(instance.robot_count, instance.task_count) + 1, size=count):
        plans.append(particle.build(Aim(), [], swept_order(instance, petals, rng), petals))
    return plans


def checked_costs(instance, plan):
    routes = plan.position.routes()
    assert routes == [valid_part(instance, robot, route) for robot, route in enumerate(routes)]
    assert sum(map(len, routes)) == plan.position.served_count()
    assert plan.shortfall == plan.position.shortfall()
    costs = np.array([instance.schedule(robot, route).cost for robot, route in enumerate(routes)])
    assert plan.costs == pytest.approx((costs.sum(), costs.max()))
    return costs


@pytest.mark.parametrize("kind", PROBLEMS)
@pytest.mark.parametrize("seed", range(12))
def test_a_merge_keeps_the_plan_valid_and_never_makes_it_dearer(kind, seed):
    instance, particle = particle_for(PROBLEMS[kind](seed), seed)
    plan, *donors = rough_plans(instance, particle, seed)
    aim = Aim(cap=0.8 * plan.costs[1], weight=seed % 3)

    def price(solution):
        costs = checked_costs(instance, solution)
        return costs.sum() + aim.weight * np.maximum(costs - aim.cap, 0).sum()

    for donor in donors:
        particle.stand_on(plan, aim)
        particle.merge([donor])
        child = particle.trail()[-1]
        assert price(child) <= price(plan) * (1 + 1e-9)
        assert child.shortfall <= plan.shortfall
        assert np.array_equal(child.position.successors < 0, plan.position.successors < 0)
        plan = child


@pytest.mark.parametrize("kind", PROBLEMS)
@pytest.mark.parametrize("seed", range(6))
def test_breeding_and_annealing_under_a_pull_pass_only_valid_plans(kind, seed):
    instance, particle = particle_for(PROBLEMS[kind](seed), seed)
    flock = rough_plans(instance, particle, seed)
    legs = np.column_stack([plan.position.successors for plan in flock])
    for plan in flock:
        particle.stand_on(plan, Aim(temperature=2.0, pull=20.0, width=0.1 * plan.costs[1]))
        particle.breed(legs, flock, 2)
        particle.anneal(5_000)
        for passed in particle.trail():
            checked_costs(instance, passed)


def test_a_merge_joins_the_good_halves_of_two_plans():
    corners = [(math.cos(n * math.tau / 13), math.sin(n * math.tau / 13)) for n in range(13)]
    tasks = [Task(str(n), *corner) for n, corner in enumerate(corners[1:])]
    _, particle = particle_for(Problem([Robot("r", *corners[0])], tasks))
    one, other = (
        particle.build(Aim(), [route], np.zeros(0, np.int32))
        for route in ([0, 2, 1, *range(3, 12)], [*range(8), 9, 8, 10, 11])
    )
    particle.stand_on(one, Aim())
    particle.merge([other])
    assert particle.trail()[-1].position.routes() == [list(range(12))]


@pytest.mark.parametrize("seed", range(5))
def test_the_pull_evens_out_the_routes(seed):
    instance, particle = particle_for(plain_problem(seed, 150, 3), seed)
    plan = particle.build(Aim(), [], np.arange(150, dtype=np.int32))
    particle.stand_on(plan, Aim(temperature=20.0, pull=20.0, width=0.03 * plan.costs[1]))
    particle.anneal(2_000_000, Aim(temperature=0.5, width=0.001 * plan.costs[1]))
    costs = checked_costs(instance, particle.trail()[-1])
    assert costs.max() < 1.05 * costs.mean()
