import math
from itertools import chain, count, permutations

import numpy as np
import pytest
from support.paper import costs_of_routes, from_depot, instance_of, mixed_problem

from cmrta_ros import DistanceTable, InputError, Problem, Robot, Task, solve
from cmrta_ros.routing.paper import PaperSettings, PaperSpace
from cmrta_ros.routing.paper.space import swap_chances
from cmrta_ros.routing.workers import Workers
from cmrta_ros.swarm import FrontRules, Swarm


def search(instance, iterations=10, particles=20, **options):
    space = PaperSpace(instance, PaperSettings(), Workers(1), particles=particles, **options)
    swarm = Swarm(space, FrontRules(15), np.random.default_rng(0))
    for iteration in range(iterations):
        swarm.iterate(iteration / iterations)
    return swarm


@pytest.mark.parametrize(
    ("progress", "mean", "deviation"), [(0, 0.8, 0.2), (0.5, 0.5, 0.4 / 3), (1, 0.2, 0.7 / 3)]
)
def test_eq_13(progress, mean, deviation):
    settings = PaperSettings(alpha=0.5, beta=0.3, gamma1=0.9, gamma2=0.2)
    chances = swap_chances(settings, progress, (50_000,), np.random.default_rng(0))
    assert (chances.mean(), chances.std()) == pytest.approx((mean, deviation), abs=0.004)


@pytest.mark.parametrize(("chance", "follows_guide"), [(1, True), (0, False)])
def test_eq_12_merges_with_the_guide_last(chance, follows_guide):
    # With one task a robot there is nothing to improve, so only the merges change the order.
    instance = from_depot([(1, 0), (2, 0), (3, 0)], robots=3)
    own, leading, guiding = [[0], [1], [2]], [[1], [2], [0]], [[2], [1], [0]]
    settings = PaperSettings(alpha=chance, beta=0, gamma1=chance, gamma2=chance)
    space = PaperSpace(
        instance, settings, Workers(1), particles=3, warm_starts=[own, leading, guiding]
    )
    rng = np.random.default_rng(0)
    [position], [leader], [guide] = space.initialise(rng)
    [[moved]] = space.move([position], leader, [guide], 0, rng)
    assert moved.position.routes() == (guiding if follows_guide else own)


@pytest.mark.parametrize("uphill", [False, True])
def test_every_plan_is_whole_costs_what_it_says_and_uses_every_robot_it_can(uphill):
    rng = np.random.default_rng(0)
    for _ in range(30):
        tasks, robots = int(rng.integers(1, 14)), int(rng.integers(1, 7))
        instance = instance_of(mixed_problem(rng, tasks, robots, uphill=uphill))
        swarm = search(instance, iterations=3, particles=5)
        for plan in [*swarm.positions, *swarm.result()]:
            routes = plan.position.routes()
            assert sorted(chain(*routes)) == list(range(tasks))
            assert (len(routes), sum(map(bool, routes))) == (robots, min(tasks, robots))
            assert plan.costs == pytest.approx(costs_of_routes(instance, routes))


@pytest.mark.parametrize("seed", range(5))
def test_both_ends_of_a_small_front_are_optimal(seed):
    instance = instance_of(mixed_problem(np.random.default_rng(seed), 5, 2))
    every = [
        costs_of_routes(instance, [order[:cut], order[cut:]])
        for order in permutations(range(5))
        for cut in range(1, 5)
    ]
    found = [plan.costs for plan in search(instance, 30, particles=100).result()]
    assert np.min(found, axis=0) == pytest.approx(np.min(every, axis=0))


def test_skipping_the_merges_that_cannot_matter_changes_nothing(monkeypatch):
    problem = mixed_problem(np.random.default_rng(0), 30, 3)
    skipping = solve(problem, engine="paper", iterations=10)
    monkeypatch.setattr(PaperSpace, "first_merge_matters", lambda _, rows: np.ones(len(rows), bool))
    assert solve(problem, engine="paper", iterations=10).allocations == skipping.allocations


def test_coincident_tasks_are_planned():
    [plan] = search(from_depot([(3, 4)] * 6, robots=2)).result()
    assert plan.costs == (20, 10)


def test_the_thread_count_does_not_change_the_answer():
    problem = mixed_problem(np.random.default_rng(0), 250, 5)
    one, *others = (
        solve(problem, engine="paper", iterations=4, threads=n).allocations for n in (1, 2, 7)
    )
    assert others == [one] * 2


def test_solve_passes_on_the_settings_and_the_warm_start():
    problem = mixed_problem(np.random.default_rng(0), 40, 3)
    usual = solve(problem, engine="paper", iterations=5)
    other = solve(problem, engine="paper", iterations=5, paper=PaperSettings(alpha=0.3))
    assert other.allocations != usual.allocations
    assert solve(problem, engine="paper", iterations=0, warm_start=usual).pick() == usual.pick()


def test_solve_refuses_a_constraint_and_too_many_particles():
    tasks = [Task(str(n), n, 0, load=1) for n in range(1000)]
    with pytest.raises(InputError, match="does not handle capacity"):
        solve(Problem([Robot("r", 0, 0, capacity=5)], tasks), engine="paper")
    with pytest.raises(InputError, match="at most 2,000 particles, not 2,001"):
        solve(Problem([Robot("r", 0, 0)], tasks), engine="paper", particles=2001)


def test_a_whole_warm_start_is_kept_and_others_are_completed():
    whole, lacking, idle = [[4], [0, 3, 1, 2]], [[3], [1]], [[], [0, 1, 2, 3, 4]]
    instance = instance_of(mixed_problem(np.random.default_rng(0), 5, 2))
    swarm = search(instance, 0, warm_starts=[whole, lacking, idle])
    kept, completed, shared = (plan.position.routes() for plan in swarm.positions[:3])
    assert kept == whole
    assert list(chain(*completed))[:2] == [3, 1]
    assert sorted(chain(*completed)) == list(chain(*shared)) == [0, 1, 2, 3, 4]
    assert all(shared)


def test_a_request_to_stop_is_heard_within_a_move_of_a_large_problem():
    instance = from_depot(np.random.default_rng(0).random((1000, 2)), robots=8)
    asked = count()
    swarm = search(instance, 0, is_late=lambda: next(asked) > 0)
    before = swarm.positions
    swarm.iterate(0)
    moved = [old is not new for old, new in zip(before, swarm.positions, strict=True)]
    assert 0 < sum(moved) < len(moved)


@pytest.mark.parametrize(
    ("blocked", "cause"),
    [((0, 1), "no way leads from task 'a' to task 'b'"), ((3, 0), "'two' cannot serve task 'a'")],
)
def test_a_missing_way_is_refused_by_name(blocked, cause):
    table = np.ones((4, 4))
    table[blocked] = math.inf
    problem = Problem(
        [Robot("one", 2, 0), Robot("two", 3, 0)],
        [Task("a", 0, 0), Task("b", 1, 0)],
        metric=DistanceTable([(x, 0) for x in range(4)], table),
    )
    with pytest.raises(InputError, match=cause):
        search(instance_of(problem))
