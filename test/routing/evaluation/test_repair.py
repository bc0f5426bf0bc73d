"""What `evaluate` keeps of routes with order-dependent rules, and why it drops the rest."""

import random
from dataclasses import replace

import pytest
from support.scheduling_problems import crowded_problem
from support.sparse_problems import on_legs

from benchmarks.scheduling.referee import check_plan
from cmrta_ros import (
    Dropoff,
    InputWarning,
    Problem,
    Robot,
    Station,
    Task,
    evaluate,
    solve,
    validate,
)

ROBOT = Robot("a", 0, 0)
NO_PLACE = "the given routes have no valid place for it: for robot "


def stops(route):
    return " ".join(visit.id for visit in route.visits)


def reasons(plan):
    return {left.task: left.reason.removeprefix(NO_PLACE) for left in plan.unassigned}


def test_a_task_that_misses_its_window_goes_and_later_ones_stay():
    tasks = [Task("p", 6, 0), Task("q", 1, 0, latest=5), Task("r", 7, 0, latest=7)]
    plan = evaluate(Problem([ROBOT], tasks), {"a": ["p", "q", "r"]})
    assert stops(plan.routes[0]) == "p r"
    assert reasons(plan) == {"q": "'a': task 'q' starts at 11 s, and latest is 5 s"}


def test_a_task_goes_that_would_make_an_earlier_delivery_miss_its_window():
    tasks = [Task("tote", 1, 0, dropoff=Dropoff(2, 0, latest=3)), Task("far", 5, 0)]
    plan = evaluate(Problem([ROBOT], tasks), {"a": ["tote", "far", "tote"]})
    assert stops(plan.routes[0]) == "tote tote"
    assert reasons(plan) == {"far": "'a': the drop-off of 'tote' starts at 8 s, and latest is 3 s"}


def test_a_delivery_that_does_not_fit_goes_with_both_its_stops():
    tasks = [Task(id, 1, 0, load=1, dropoff=Dropoff(2, 0)) for id in "pqr"]
    plan = evaluate(Problem([replace(ROBOT, capacity=1)], tasks), {"a": [*"pqpqr"]})
    assert stops(plan.routes[0]) == "p p r r"
    assert reasons(plan) == {"q": "'a': the load is 2 after the pickup of 'q', and capacity is 1"}


def test_a_delivery_that_is_split_between_robots_goes():
    problem = Problem([ROBOT, Robot("b", 0, 0)], [Task("p", 1, 0, dropoff=Dropoff(2, 0))])
    plan = evaluate(problem, {"a": ["p"], "b": ["p"]})
    assert (plan.total, reasons(plan)) == (
        0,
        {"p": "'b': it drops off task 'p', which 'a' picks up"},
    )


def test_missing_locks_are_put_in_their_order_around_the_given_ones():
    tasks = [Task(id, 1, 0, dropoff=Dropoff(2, 0)) for id in "pq"] + [Task(id, 3, 0) for id in "rs"]
    problem = Problem([replace(ROBOT, locked=[*"pqr"])], tasks)
    assert stops(evaluate(problem, {"a": [*"qsq"]}).routes[0]) == "p p q r s q"
    with pytest.warns(InputWarning, match="more than once"):
        assert stops(evaluate(problem, {"a": [*"rsr"]}).routes[0]) == "p p q q r s"
    with pytest.warns(InputWarning, match="locked tasks stay first"):
        assert stops(evaluate(problem, {"a": [*"sq"]}).routes[0]) == "p p q q r s"


def test_the_way_to_the_end_may_lead_past_later_tasks():
    problem = on_legs({(0, 1): 1, (1, 2): 1, (2, 0): 1, (0, 3): 1, (3, 0): 1}, [ROBOT])
    problem = replace(problem, robots=[replace(ROBOT, end_by=9)])
    plan = evaluate(problem, {"a": ["t1", "t3", "t2"]})
    assert stops(plan.routes[0]) == "t1 t2"
    assert reasons(plan) == {"t3": "'a': no way leads from task 't1' to task 't3'"}


CHARGING = replace(ROBOT, range=6, full_range=12, charge_rate=1)
DOCK = Station("dock", 5, 0, kind="charger")


def test_a_task_stays_that_a_later_charger_makes_possible():
    tasks = [Task("p", 4, 0), Task("late", 3, 0, latest=4), Task("q", 8, 0)]
    problem = Problem([CHARGING], tasks, stations=[DOCK])
    plan = evaluate(problem, {"a": ["p", "late", "dock", "q"]})
    assert (stops(plan.routes[0]), list(reasons(plan))) == ("p dock q", ["late"])


def test_a_missing_charger_costs_the_task_unless_the_routes_are_completed():
    problem = Problem([CHARGING], [Task("p", 4, 0)], stations=[DOCK])
    assert reasons(evaluate(problem, {"a": ["p"]})) == {
        "p": "'a': the drive from the start to the end is 8 m, and range is 6 m"
    }
    route = evaluate(problem, {"a": ["p"]}, complete=True).routes[0]
    assert (sorted(visit.id for visit in route.visits), route.cost) == (["dock", "p"], 10)


def test_trips_after_end_by_go_with_their_unloading():
    robot = replace(ROBOT, capacity=1, end_by=15)
    station = Station("bin", 0, 0, kind="unload", service_time=10)
    problem = Problem([robot], [Task(id, 1, 0, load=1) for id in "pqr"], stations=[station])
    plan = evaluate(problem, {"a": ["p", "bin", "q", "bin", "r"]})
    assert (stops(plan.routes[0]), plan.longest, list(reasons(plan))) == ("p bin q", 14, ["r"])


def test_a_task_goes_that_the_queue_at_a_station_makes_too_late():
    robots = [replace(ROBOT, capacity=1), Robot("b", 0, 0, capacity=1)]
    tasks = [Task("p", 1, 0, load=1), Task("q", 2, 0, load=1), Task("r", 1, 0, load=1, latest=20)]
    station = Station("bin", 0, 0, kind="unload", service_time=10)
    problem, routes = Problem(robots, tasks, stations=[station]), {"b": ["q", "bin", "r"]}
    # a gets there first, and lets b go ahead unless it has a window of its own to keep.
    assert not evaluate(problem, routes | {"a": ["p", "bin"]}).unassigned
    problem = replace(problem, tasks=[*tasks, Task("s", 1, 0, load=1, latest=14)])
    routes |= {"a": ["p", "bin", "s"]}
    assert reasons(evaluate(problem, routes)) == {
        "r": "'b': task 'r' starts at 23 s, and latest is 20 s"
    }
    assert not evaluate(replace(problem, stations=[replace(station, slots=2)]), routes).unassigned


@pytest.mark.parametrize("others", [[], [replace(CHARGING, name="b")]])
def test_a_station_that_the_robot_cannot_use_is_ignored_with_a_warning(others):
    with pytest.warns(InputWarning, match="ignored where a robot cannot use them: 'dock'"):
        assert evaluate(Problem([ROBOT, *others], [], stations=[DOCK]), {"a": ["dock"]}).total == 0


@pytest.mark.filterwarnings("ignore::cmrta_ros.InputWarning")
@pytest.mark.parametrize("seed", range(24))
def test_a_spoilt_plan_is_found_out_and_made_valid(seed):
    problem, rng = crowded_problem(seed, 12, 3), random.Random(seed)
    plan = solve(problem, iterations=0).pick()
    routes = {route.robot: list(route.visits) for route in plan.routes}
    assert validate(problem, routes).plan.routes == evaluate(problem, routes).routes == plan.routes

    for route in routes.values():
        route.insert(rng.randint(0, len(route)), rng.choice(problem.tasks).id)
        route.append(route.pop(0))
    assert not validate(problem, routes).is_valid
    for complete in (False, True):
        mended = evaluate(problem, routes, complete=complete)
        check_plan(problem, mended)
        assert validate(problem, mended).is_valid


def test_completing_the_routes_of_no_robot_leaves_the_timed_tasks_unassigned():
    plan = evaluate(Problem([], [Task("t", 1, 0, deadline=5)]), {}, complete=True)
    assert (plan.routes, [left.task for left in plan.unassigned]) == ((), ["t"])
