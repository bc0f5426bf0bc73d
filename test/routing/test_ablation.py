import pytest
from support.brute_force import exact_front
from support.random_problems import plain_problem

from benchmarks.scheduling.referee import check_front
from cmrta_ros import InputError, solve
from cmrta_ros.routing.ablation import COMPONENTS, is_enabled, without


@pytest.mark.parametrize("name", COMPONENTS)
def test_each_component_changes_the_search_and_none_is_needed_for_a_valid_front(name):
    problem = plain_problem(0, 200, 4)
    whole = solve(problem, iterations=8)
    with without(name):
        front = solve(problem, iterations=8)
    check_front(problem, front)
    assert front.allocations != whole.allocations


@pytest.mark.slow
def test_tail_swaps_find_the_exact_front_of_small_problems_more_often():
    problems = [plain_problem(seed, 6, 3, one_depot=seed % 2) for seed in range(1000, 1100)]
    exact = [list(map(pytest.approx, exact_front(problem)[1])) for problem in problems]

    def misses():
        fronts = (solve(each, iterations=2, threads=1, front_size=50) for each in problems)
        found = ([(plan.total, plan.longest) for plan in front] for front in fronts)
        return sum(ours != best for ours, best in zip(found, exact, strict=True))

    with_swaps = misses()
    with without("swap tails"):
        assert misses() > 2 * with_swaps


def test_components_come_back_after_the_context():
    with without("crossover"):
        with without("swarm"):
            assert not is_enabled("crossover")
        assert is_enabled("swarm")
    assert is_enabled("crossover")


def test_an_unknown_component_is_named():
    with pytest.raises(InputError, match="no component named 'wings'"), without("wings"):
        pass
