"""The times, loads and ranges of a route, and what a `Route` can be used for."""

import dataclasses
import json
import pickle

import pytest

from cmrta_ros import Allocation, Problem, Robot, Route, Task, Visit, solve
from cmrta_ros.routing import schedule_route

ROBOT = Robot("a", 0, 0, speed=2, range=30, busy_for=1)
TASKS = [Task("p", 4, 0, service_time=5, load=1), Task("q", 4, 3, load=2)]


def test_visits_have_the_times_loads_and_ranges_worked_out_by_hand():
    route = schedule_route(ROBOT, TASKS, [4, 3, 5])
    assert route.visits == (
        Visit("task", "p", 4, 0, arrival=3, start=3, departure=8, load=1, range=26),
        Visit("task", "q", 4, 3, arrival=9.5, start=9.5, departure=9.5, load=3, range=23),
    )
    assert (route.tasks, route.cost, route.distance, route.finish) == (("p", "q"), 12, 12, 12)


def test_a_route_without_a_leg_to_its_end_finishes_at_its_last_departure():
    route = schedule_route(Robot("a", 0, 0), TASKS, [4, 3])
    assert route.finish == route.visits[-1].departure == 12
    assert [visit.range for visit in route.visits] == [None, None]


def test_a_wrong_number_of_legs_is_refused():
    with pytest.raises(ValueError, match="2 tasks cannot have 1 legs"):
        schedule_route(ROBOT, TASKS, [4])


def test_longest_is_the_latest_finish_and_total_counts_no_waiting():
    plan = Allocation((Route("a", (), 5, 5), Route("b", (), 4, 4, waiting=3)))
    assert (plan.total, plan.longest) == (9, 7)


def test_a_solved_route_is_a_plain_value():
    problem = Problem([Robot("a", 0, 0, end="open")], [Task("t", 1, 0)])
    route, plain = solve(problem, iterations=1).pick().routes[0], Route("a", ("t",), 1.0, 1.0)
    unpickled = pickle.loads(pickle.dumps(route))
    assert {route, plain, unpickled} == {plain}
    assert (plain.visits, plain.finish) == ((), 1)
    assert unpickled.visits == route.visits == (Visit("task", "t", 1, 0, 1, 1, 1, 0, None),)
    dearer = dataclasses.replace(route, cost=2.0)
    assert (dearer.finish, dearer.visits) == (2, route.visits)
    assert json.loads(json.dumps(dataclasses.asdict(route)))["visits"][0]["arrival"] == 1
