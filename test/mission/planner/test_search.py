"""What a search leaves out when its time is short, or its answer is no longer wanted."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import pytest
from support.charging import battery
from support.missions import charger, give, job, next_plan, routes, world_with

from cmrta_ros import solve
from cmrta_ros.mission import commands, propose
from cmrta_ros.mission.planner import search
from cmrta_ros.protocol import RobotProfile

TIMED = {"iterations": 0, "time_limit": 2.0, "replan_time_limit": 1.0}


@pytest.fixture
def limits(monkeypatch):
    """The time limits that the solver is given. It runs by iterations instead."""
    given = []

    def counted_solve(problem, *, time_limit, iterations, **options):
        given.append(time_limit)
        return solve(problem, iterations=3, **options)

    monkeypatch.setattr(search, "solve", counted_solve)
    return given


def let_setup_take(monkeypatch, seconds):
    clock = itertools.count(step=seconds)
    monkeypatch.setattr(search, "time", SimpleNamespace(monotonic=clock.__next__))


def with_a_newcomer(**task):
    """Robot b would do the task sooner than a, but must charge to get back from it."""
    world = world_with(
        (-30, 0, {"speed": 1.0}), stations=[charger("c", 0)], top_up_level=0, **TIMED
    )
    world.mission.apply(commands.SetPaused(True))
    give(world, job("t", 35, **task))
    world.add_robot("b", 1, 0, RobotProfile(**battery(50, charge_rate=50) | {"speed": 10}))
    next_plan(world)
    return world


@pytest.mark.parametrize(("setup", "left"), [(0.1, 1.0), (5, 0.8)])
def test_a_slow_setup_shortens_the_search_of_an_adapted_plan_only(monkeypatch, limits, setup, left):
    let_setup_take(monkeypatch, setup)
    world = world_with((0, 0), **TIMED)
    give(world, job("first", 50))
    give(world, job("second", 60))
    propose(replace(world.allocator.last_request, is_review=True))
    assert limits == pytest.approx([2.0, left, 1.0])


@pytest.mark.parametrize(
    ("setup", "urgent", "first"), [(0.5, 0, "a"), (0.1, 0, "b"), (0.5, 1, "b")]
)
def test_a_slow_repair_is_left_to_a_review_unless_a_task_is_urgent(
    monkeypatch, limits, setup, urgent, first
):
    let_setup_take(monkeypatch, setup)
    world = with_a_newcomer(urgent=bool(urgent))
    assert routes(world)[first] == ["t"]
    world.run(2)
    assert routes(world) == {"a": [], "b": ["t"]}


def test_a_request_that_is_cancelled_in_its_setup_is_not_solved(monkeypatch, limits):
    request = with_a_newcomer().allocator.last_request
    evaluate = search.evaluate

    def cancelling(*arguments, **options):
        request.cancelled.set()
        return evaluate(*arguments, **options)

    monkeypatch.setattr(search, "evaluate", cancelling)
    limits.clear()
    assert propose(request) is None
    assert not limits
