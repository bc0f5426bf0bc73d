import pytest
from support.brute_force import check_front
from support.random_problems import plain_problem

from cmrta_ros import InputError, solve
from cmrta_ros.routing.tuned.parts import PARTS, is_on, without


@pytest.mark.parametrize("name", PARTS)
def test_each_part_changes_the_search_and_none_is_needed_for_a_valid_front(name):
    problem = plain_problem(0, 200, 4)
    whole = solve(problem, iterations=8)
    with without(name):
        front = solve(problem, iterations=8)
    check_front(problem, front)
    assert front.allocations != whole.allocations


def test_parts_come_back_after_the_context():
    with without("merge"):
        with without("swarm"):
            assert not is_on("merge")
        assert is_on("swarm")
    assert is_on("merge")


def test_an_unknown_part_is_named():
    with pytest.raises(InputError, match="no part named 'wings'"), without("wings"):
        pass
