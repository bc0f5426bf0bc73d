"""Tasks that name the robots which may, or may not, serve them."""

import pytest

from cmrta_ros import InputError, Problem, Robot, Task, evaluate, solve

IDENTICAL = [Robot(name, 0, 0) for name in "abc"]


@pytest.mark.parametrize("rule", [{"robots": "c"}, {"excluded_robots": ["a", "b"]}])
def test_a_task_goes_to_the_last_of_identical_robots_if_it_names_that_one(rule):
    problem = Problem(IDENTICAL, [Task("t", 1, 0, **rule)])
    wrong = evaluate(problem, {"a": ["t"]})
    assert [left.task for left in wrong.unassigned] == ["t"]
    for plan in (
        solve(problem, iterations=2).pick(),
        solve(problem, iterations=2, warm_start=wrong).pick(),
        evaluate(problem, {"a": ["t"]}, complete=True),
    ):
        assert [route.tasks for route in plan.routes] == [(), (), ("t",)]


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"excluded_robots": ["near", "far", "stuck"]}, "every robot is among its excluded_robots"),
        ({"robots": "far", "requires": "arm"}, "'arm', which no permitted robot has"),
        ({"robots": "far"}, "out of range of every permitted robot that could take it: far would"),
        ({"robots": "stuck"}, "no robot that could serve it can drive: stuck stays put"),
    ],
)
def test_the_reason_counts_only_permitted_robots(rules, reason):
    robots = [
        Robot("near", 0, 0, capabilities="arm"),
        Robot("far", 50, 0, range=10),
        Robot("stuck", 0, 0, range=0, end=Robot("far", 50, 0).end_pose),
    ]
    (left,) = solve(Problem(robots, [Task("t", 1, 0, **rules)]), iterations=1).pick().unassigned
    assert reason in left.reason


def test_the_paper_engine_refuses_a_name_only_if_it_rules_a_robot_out():
    solve(Problem(IDENTICAL, [Task("t", 1, 0, robots=list("abc"))]), engine="paper", iterations=1)
    with pytest.raises(
        InputError, match=r"a task's `excluded_robots` \(task 't' may not go to robot 'b'"
    ):
        solve(Problem(IDENTICAL, [Task("t", 1, 0, excluded_robots="b")]), engine="paper")
