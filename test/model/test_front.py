import math

import pytest

from cmrta_ros import Allocation, Bounds, Front, InputError, Route


def plan(*costs):
    return Allocation(tuple(Route(f"r{n}", (), cost, cost) for n, cost in enumerate(costs)))


@pytest.mark.parametrize(("balance", "index"), [(0, 0), (0.5, 0), (0.75, 1), (1, 2)])
def test_the_balance_moves_the_pick_along_the_front(balance, index):
    front = Front((plan(100, 0, 0), plan(75, 75, 0), plan(70, 70, 70)))
    assert front.pick(balance) is front[index]


@pytest.mark.parametrize(("more_travel", "index"), [(1.029, 1), (1.032, 0)])
def test_the_default_pays_three_percent_of_travel_for_one_of_time(more_travel, index):
    front = Front((plan(100, 50), plan(99, 150 * more_travel - 99)))
    assert front.pick_index() == index


def test_ties_go_to_the_other_cost():
    assert Front((plan(6, 4), plan(5, 5))).pick_index(0) == 1
    assert Front((plan(6, 4), plan(6, 3))).pick_index(1) == 1


def test_a_balance_out_of_range_is_refused():
    with pytest.raises(InputError, match="balance must be at most 1"):
        Front((plan(1),)).pick(2)


def test_a_route_is_found_by_its_robot():
    assert plan(3, 4).route_of("r1").cost == 4
    with pytest.raises(InputError, match="no robot named 'r2'"):
        plan(3, 4).route_of("r2")


def test_gaps_are_shares_of_the_bounds():
    assert Bounds(8, 6).gaps(plan(6, 4)) == (0.25, 0)
    assert Bounds().gaps(plan(1)) == (math.inf, math.inf)
    assert Bounds().gaps(plan(0)) == (0, 0)
