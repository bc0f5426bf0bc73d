"""`evaluate` puts a few tasks into long routes without a kernel."""

from dataclasses import replace

import numpy as np
import pytest

from cmrta_ros import Problem, Robot, Task, evaluate
from cmrta_ros.model.front import balanced_cost
from cmrta_ros.routing.evaluation import evaluator, insertion


def mixed_fleet(rng):
    """Return a problem, and routes that lack its last task and leave one robot idle."""
    places = (100 * rng.random((20, 2))).tolist()
    tasks = [
        Task(f"t{n}", *place, service_time=rng.uniform(0, 20), load=1)
        for n, place in enumerate(places[4:])
    ]
    robots = [
        Robot("a", *places[0], speed=2, capacity=rng.choice([5, 6])),
        Robot("b", *places[1], end="open", busy_for=30),
        Robot("c", *places[2], end=(0, 0)),
        Robot("d", *places[3], range=rng.uniform(0, 200)),
    ]
    ids = [task.id for task in tasks]
    return Problem(robots, tasks), {"a": ids[:5], "b": ids[5:10], "c": ids[10:-1], "d": []}


@pytest.fixture(autouse=True)
def any_size_is_large(monkeypatch):
    monkeypatch.setattr(insertion, "_MIN_TASKS", 0)
    monkeypatch.setattr(insertion, "_TASKS_PER_INSERTION", 1)


@pytest.mark.parametrize("seed", range(12))
def test_the_task_goes_to_the_best_of_all_valid_places(seed, monkeypatch):
    monkeypatch.delattr(evaluator, "complete_routes")
    (problem, routes), balance = mixed_fleet(np.random.default_rng(seed)), (0, 0.75, 1)[seed % 3]
    trials = [
        evaluate(problem, routes | {robot: [*route[:place], "t15", *route[place:]]})
        for robot, route in routes.items()
        for place in range(len(route) + 1)
    ]
    best = min(balanced_cost(t.total, t.longest, balance) for t in trials if not t.unassigned)
    plan = evaluate(problem, routes, complete=True, balance=balance)
    assert not plan.unassigned
    assert balanced_cost(plan.total, plan.longest, balance) == pytest.approx(best)


def test_a_task_without_room_is_unassigned_and_an_idle_robot_that_must_work_gets_one():
    problem, routes = mixed_fleet(np.random.default_rng(0))
    full = replace(problem, robots=[replace(robot, capacity=5) for robot in problem.robots[:3]])
    plan = evaluate(full, {name: routes[name] for name in "abc"}, complete=True)
    assert [left.task for left in plan.unassigned] == ["t15"]
    far = [*problem.robots[:3], Robot("d", 900, 900)]
    plan = evaluate(replace(problem, robots=far, use_all_robots=True), routes, complete=True)
    assert plan.routes[3].tasks == ("t15",)
