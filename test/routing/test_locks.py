"""Locked first tasks, alone and together with every other rule."""

import math
import random
from dataclasses import replace

import pytest
from support.brute_force import check_front, distance_function, drive, exact_front
from support.random_problems import mixed_problem, plain_problem
from support.sparse_problems import on_legs, ring, sparse_problem

from cmrta_ros import InputWarning, Pose, Problem, Robot, Task, evaluate, solve


def with_names_and_locks(problem, seed):
    """Add random `robots` and `excluded_robots`, and random locks that can be kept."""
    rng, names = random.Random(seed), [robot.name for robot in problem.robots]
    rules = [None, None, "robots", "excluded_robots"]
    tasks = [
        replace(task, **{rule: rng.choice(names)}) if (rule := rng.choice(rules)) else task
        for task in problem.tasks
    ]
    free, robots = rng.sample(tasks, len(tasks)), []
    for robot in problem.robots:
        first = free[: rng.randint(0, 2)]
        if drive(robot, first, distance_function(problem)):
            robot, free = replace(robot, locked=[task.id for task in first]), free[len(first) :]
        robots.append(robot)
    return replace(problem, robots=robots, tasks=tasks, use_all_robots=seed % 2 == 0)


@pytest.mark.parametrize("make", [plain_problem, mixed_problem, sparse_problem])
@pytest.mark.parametrize("seed", range(16))
def test_the_front_is_exact_and_within_its_bounds(make, seed):
    problem = with_names_and_locks(make(seed, 6, 3), seed)
    front = solve(problem, iterations=10, seed=seed, threads=1, front_size=50)
    check_front(problem, front)
    exact = exact_front(problem)[1]
    assert [(plan.total, plan.longest) for plan in front] == list(map(pytest.approx, exact))
    assert not front.optimal or len(exact) == 1


@pytest.mark.parametrize("engine", ["tuned", "paper"])
@pytest.mark.parametrize("seed", range(4))
def test_the_costs_that_a_search_keeps_are_those_of_the_schedules(engine, seed):
    problem = with_names_and_locks(mixed_problem(seed, 30, 4), seed)
    if engine == "paper":
        robots = [replace(robot, range=math.inf, capacity=math.inf) for robot in problem.robots]
        tasks = [Task(t.id, t.x, t.y, service_time=t.service_time) for t in problem.tasks]
        problem = Problem(robots, tasks)
    seen = []
    solve(problem, iterations=3, engine=engine, threads=1, front_size=100, on_progress=seen.append)
    assert seen
    for progress in seen:
        pick = progress.front().pick()
        assert (progress.total, progress.longest) == pytest.approx((pick.total, pick.longest))


def test_a_robot_with_a_locked_task_counts_as_used():
    robots = [Robot("a", 0, 0, locked="p"), Robot("b", 50, 0)]
    problem = Problem(robots, [Task("p", 1, 0), Task("q", 2, 0)], use_all_robots=True)
    (plan,) = solve(problem, iterations=5)
    assert [route.tasks for route in plan.routes] == [("p",), ("q",)]


@pytest.mark.parametrize(
    ("task", "cause"),
    [
        (Task("x", 2, 0, requires="arm"), "that robot lacks the capability 'arm'"),
        (Task("x", 2, 0, load=2), "that robot's load would be 3, of at most 2"),
        (Task("x", 11, 0), "that robot would drive 11 m to it, with a range of 10 m"),
        (Task("x", 6, 0), "that robot would drive 12 m to it and to its end, with a range of 10 m"),
    ],
)
def test_a_lock_that_cannot_be_kept_leaves_its_task_out_and_the_others_in(task, cause):
    robots = [
        Robot("a", 0, 0, range=10, capacity=2, locked=["p", "x", "q"]),
        Robot("able", 0, 0, capabilities="arm"),
    ]
    problem = Problem(robots, [Task("p", 1, 0, load=1), task, Task("q", 3, 0)])
    (plan,) = solve(problem, iterations=1)
    assert [route.tasks for route in plan.routes] == [("p", "q"), ()]
    assert [(u.task, u.reason) for u in plan.unassigned] == [
        ("x", f"it is locked to a, but {cause}")
    ]


def test_the_reason_for_a_free_task_says_that_locks_took_the_range():
    problem = Problem([Robot("a", 0, 0, range=10, locked="p")], [Task("p", 4, 0), Task("q", -3, 0)])
    (left,) = solve(problem, iterations=1).pick().unassigned
    assert left.reason.endswith("a would drive 10 m, but has a range of 6 m after locked tasks")


def test_a_stranded_robot_does_only_the_locked_work_where_it_stands():
    robot = Robot("a", 0, 0, range=1, end=Pose(9, 0), locked=["here", "near"])
    problem = Problem([robot], [Task("here", 0, 0, service_time=4), Task("near", 0.5, 0)])
    (route,) = solve(problem, iterations=1).pick().routes
    assert (route.tasks, route.finish, route.distance, route.stranded) == (("here",), 4, 0, True)


@pytest.mark.parametrize("locked", [["t1"], ["t1", "t2", "t3"]])
def test_the_way_from_a_lock_to_the_end_may_lead_past_later_tasks(locked):
    (plan,) = solve(ring(4, locked=locked), iterations=2)
    assert (plan.routes[0].tasks, plan.total) == (("t1", "t2", "t3"), 4)


def test_the_way_from_a_lock_to_the_end_cannot_lead_past_an_earlier_one():
    legs = {(0, 1): 1, (1, 0): 1, (1, 2): 1, (2, 1): 1}
    (plan,) = solve(on_legs(legs, [Robot("a", 0, 0, locked=["t1", "t2"])]), iterations=2)
    assert (plan.routes[0].tasks, plan.routes[0].stranded) == (("t1",), False)
    assert plan.unassigned[0].reason.endswith("no way leads from it to that robot's end")


LINE = Problem(
    [Robot("a", 0, 0, locked=["t3", "t1"]), Robot("b", 0, 0)],
    [Task(f"t{n}", n, 0) for n in range(1, 5)],
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("given", [["t2"], ["t3", "t1", "t2"]])
def test_evaluate_puts_locked_tasks_first_whether_or_not_they_are_given(given):
    route = evaluate(LINE, {"a": given}).routes[0]
    assert (route.tasks, route.distance) == (("t3", "t1", "t2"), 8)


@pytest.mark.parametrize("given", [{"b": ["t1"]}, {"a": ["t1", "t3"]}])
def test_evaluate_warns_of_routes_that_contradict_a_lock(given):
    with pytest.warns(InputWarning, match="locked tasks stay first .* 't1'"):
        assert [route.tasks for route in evaluate(LINE, given).routes] == [("t3", "t1"), ()]


@pytest.mark.parametrize("engine", ["tuned", "paper"])
def test_locks_outrank_a_warm_start(engine):
    unlocked = replace(LINE, robots=[replace(robot, locked=()) for robot in LINE.robots])
    earlier = evaluate(unlocked, {"b": ["t1", "t2", "t3", "t4"]})
    check_front(LINE, solve(LINE, iterations=3, engine=engine, warm_start=earlier))
