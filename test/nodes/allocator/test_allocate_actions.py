import math

import pytest
from action_msgs.msg import GoalStatus
from cmrta_ros.action import Allocate
from rclpy.action import ActionClient
from support.probe import robot_state, task


def test_goals_are_solved_refused_and_cancelled_and_move_no_robot(probe, start):
    start(robots="a")
    probe.place("a", 0, 0)
    client = ActionClient(probe.node, Allocate, "allocate")
    probe.wait(client.server_is_ready, "the action server")
    probe.wait_until_said("a: idle")
    feedback = []

    def send(**fields):
        sent = client.send_goal_async(Allocate.Goal(**fields), feedback.append)
        return probe.result_of(sent, "the goal to be accepted")

    def outcome(handle):
        return probe.result_of(handle.get_result_async(), "the result")

    robots = [robot_state(name, 0, 0, end="start", speed=2.0) for name in "ab"]
    endless = send(
        robots=robots,
        tasks=[task(str(n), n * 7 % 31, n * 5 % 37) for n in range(60)],
        time_limit=3600.0,
    )
    first = probe.wait(lambda: feedback, "feedback")[0].feedback
    assert sum(len(route.task_ids) for route in first.front.allocations[0].routes) == 60

    small = outcome(send(robots=robots, tasks=[task("n", 4, 3), task("s", 4, -3)], iterations=5))
    assert small.status == GoalStatus.STATUS_SUCCEEDED
    costs = [cost for p in small.result.front.allocations for cost in (p.total, p.longest)]
    assert costs == pytest.approx([8, 8, 10, 5])
    assert small.result.front.selected == 1

    for fields, words in [
        ({"robots": robots, "tasks": [task("t", math.nan, 0)]}, "task 't'"),
        ({"robots": [robots[0], robots[0]]}, "'a' is used 2 times"),
        ({"robots": robots, "balance": 3.0}, "balance"),
    ]:
        refused = outcome(send(**fields))
        assert (refused.status, refused.result.success) == (GoalStatus.STATUS_ABORTED, False)
        assert words in refused.result.message

    probe.result_of(endless.cancel_goal_async(), "the cancellation")
    cancelled = outcome(endless)
    assert cancelled.status == GoalStatus.STATUS_CANCELED
    assert cancelled.result.front.allocations
    assert probe.latest("allocation") is None
    client.destroy()
