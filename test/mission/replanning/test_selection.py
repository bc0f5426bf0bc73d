"""The operator's choice of a plan from the front."""

import pytest
from support.missions import give, job, next_plan, routes, world_with

from cmrta_ros import InputError
from cmrta_ros.mission import commands


@pytest.fixture
def world():
    """One robot for all is the least total, and two the earliest finish, which is the pick."""
    world = world_with((0, 0), (0, 1), return_to_start=True, balance=1.0)
    world.mission.apply(commands.SetPaused(True))
    give(world, job("p", 20, 0, service_time=30), job("q", 20, 1, service_time=30))
    return world


def working(world):
    return sum(map(bool, routes(world).values()))


def test_the_robots_follow_the_chosen_plan_and_later_plans_keep_to_it_until_a_replan(world):
    plan = world.mission.view().plan
    assert (len(plan.front), plan.selected, working(world)) == (2, 1, 2)
    world.mission.apply(commands.SelectPlan(plan.number, 0))
    chosen = next_plan(world)
    assert chosen.allocation.routes == plan.front[0].routes
    assert [each.total for each in chosen.front] == [each.total for each in plan.front]
    give(world, job("r", 21, 0, service_time=30))
    assert working(world) == 1
    world.mission.apply(commands.Replan())
    next_plan(world)
    assert working(world) == 2


@pytest.mark.parametrize(
    ("older", "index", "cause"),
    [(1, 0, "not the present one"), (0, 2, "0 to 1"), (0, -1, "0 to 1")],
)
def test_a_choice_that_the_present_front_lacks_is_refused(world, older, index, cause):
    number = world.mission.view().plan_number
    with pytest.raises(InputError, match=cause):
        world.mission.apply(commands.SelectPlan(number - older, index))
    world.run(3)
    assert world.mission.view().plan_number == number


def test_there_is_no_choice_before_the_first_plan():
    with pytest.raises(InputError, match="no plan yet"):
        world_with((0, 0)).mission.apply(commands.SelectPlan(0, 0))


def test_a_backlog_does_not_undo_the_choice(world):
    world.mission.apply(commands.SelectPlan(world.mission.view().plan_number, 0))
    next_plan(world)
    for number in range(9):
        give(world, job(f"t{number}", 20, 0.5, service_time=30, deadline=10_000))
        world.run(2)
    assert working(world) == 1
