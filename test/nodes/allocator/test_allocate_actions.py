import math

import pytest
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Time
from cmrta_ros.action import Allocate, AllocateJobs
from rclpy.action import ActionClient
from support.probe import job, robot_state, task

from cmrta_ros import msg


def test_goals_are_solved_refused_and_cancelled_and_move_no_robot(probe, start):
    start(robots="a")
    probe.place("a", 0, 0)
    clients = {
        Allocate: ActionClient(probe.node, Allocate, "allocate"),
        AllocateJobs: ActionClient(probe.node, AllocateJobs, "allocate_jobs"),
    }
    probe.wait(lambda: all(c.server_is_ready() for c in clients.values()), "the action servers")
    probe.wait_until_said("a: idle")
    feedback = []

    def send(action=Allocate, **fields):
        sent = clients[action].send_goal_async(action.Goal(**fields), feedback.append)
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

    late = job("late", 4, 3, deadline=Time(sec=101))
    timed = send(AllocateJobs, robots=[msg.Robot(name="a")], jobs=[late], start=Time(sec=100))
    assert [schedule.lateness for schedule in outcome(timed).result.schedules] == [4]

    for fields, words in [
        ({"action": AllocateJobs, "jobs": [job("j", place="hall")]}, "'hall' is not known"),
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
    for client in clients.values():
        client.destroy()
