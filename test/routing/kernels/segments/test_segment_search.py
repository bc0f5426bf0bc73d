"""The segment kernel's operators, one at a time, against the schedule and the referee."""

import numpy as np
import pytest
from support.scheduling_problems import crowded_problem

from benchmarks.scheduling.referee import check_plan
from cmrta_ros import Dropoff, Problem, Robot, Station, Task
from cmrta_ros.routing.kernels import SearchParameters, kernel_for
from cmrta_ros.routing.postsolve import Postsolve
from cmrta_ros.routing.presolve import Presolved

HOT = SearchParameters(temperature=30, anneals_shortfall=True, longest_weight=1, smoothing=5)


def started(problem, seed=0):
    presolved = Presolved(problem)
    search = kernel_for(presolved.instance).local_search(seed, archive_size=8, balance=0.5)
    order = np.random.default_rng(seed).permutation(presolved.instance.task_count)
    return presolved, search, search.construct(SearchParameters(), order.astype(np.int32))


def assert_as_scheduled(problem, presolved, solution):
    postsolve = Postsolve(presolved)
    plan = postsolve.allocation(solution.position.routes(), why_left_out=str)
    check_plan(problem, plan)
    assert postsolve.whole_costs(solution.costs) == pytest.approx((plan.total, plan.longest))
    assert solution.shortfall[-1] / 1e6 == pytest.approx(plan.lateness, abs=1e-5)
    unassigned = sum(solution.shortfall[: presolved.instance.priority_level_count])
    assert unassigned == len(plan.unassigned) - len(presolved.unservable)


@pytest.mark.parametrize("seed", range(8))
def test_hot_steps_and_crossovers_keep_every_rule_and_their_own_sums(seed):
    problem = crowded_problem(seed, 25, 5)
    presolved, search, current = started(problem, seed)
    parent = started(problem, seed + 100)[2]
    for _ in range(5):
        search.start_from(current, HOT)
        search.anneal(100_000)
        search.crossover([parent])
        *archived, current = search.trajectory()
        for solution in [*archived[:1], current]:
            assert_as_scheduled(problem, presolved, solution)


def test_a_crossover_takes_over_a_parents_better_route():
    places = [(0, 10), (10, 10), (10, 0), (5, 12)]
    tasks = [Task(str(n), x, y, latest=1000) for n, (x, y) in enumerate(places)]
    _, search, _ = started(Problem([Robot("a", 0, 0)], tasks))
    nothing = np.zeros(0, np.int32)
    good, bad = (
        search.construct(SearchParameters(), nothing, routes=[route])
        for route in ([0, 3, 1, 2], [1, 0, 2, 3])
    )
    search.start_from(good, SearchParameters())
    assert search.crossover([bad]) == 0
    search.start_from(bad, SearchParameters())
    assert search.crossover([good]) == 1
    assert search.trajectory()[-1].position.routes() == [[0, 3, 1, 2]]


def test_there_is_room_for_a_long_chain_of_chargers_on_every_leg():
    chargers = [Station(f"c{n}", 10 * n, 0, kind="charger") for n in range(41)]
    tasks = [Task(str(n), 0, 0, load=1, dropoff=Dropoff(400, 0)) for n in range(30)]
    robot = Robot("a", 0, 0, capacity=1, full_range=12, charge_rate=5)
    problem = Problem([robot], tasks, stations=chargers)
    presolved, _, solution = started(problem)
    assert solution.position.served_count() == 30
    assert_as_scheduled(problem, presolved, solution)


def test_a_penalty_on_the_finish_does_not_make_every_pickup_scan_a_long_route():
    tasks = [Task(str(n), n % 20, n // 20, dropoff=Dropoff(2, -1)) for n in range(600)]
    instance = Presolved(Problem([Robot("a", 0, 0), Robot("b", 0, 0)], tasks)).instance
    search = kernel_for(instance).local_search(0, archive_size=8, balance=0.5)
    order = np.random.default_rng(0).permutation(len(tasks)).astype(np.int32)
    search.construct(SearchParameters(longest_weight=1), order)
    # A bound that leaves the penalty out takes twice this.
    assert search.work < 100 * len(tasks) ** 2
