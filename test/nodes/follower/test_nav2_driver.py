"""The follower as a process, against a NavigateToPose server that misbehaves as Nav2 can."""

import math
import os
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest
from action_msgs.srv import CancelGoal
from cmrta_ros.action import PerformTask
from geometry_msgs.msg import Point, PoseStamped
from nav_msgs import msg as nav_msgs
from rclpy.action import ActionClient
from std_msgs.msg import Header
from support.manual_action_server import ManualActionServer
from support.nav2_stand_in import Nav2StandIn
from support.probe import grid, pose
from support.processes import NodeProcess
from support.scripted_allocator import stop
from support.simulated_base import SimulatedBase

from cmrta_ros import msg
from cmrta_ros.model import Pose
from cmrta_ros.nodes.common.conversions.geometry import pose_from_message

TESTS = Path(__file__).parents[2]


@pytest.fixture
def base(ros):
    return SimulatedBase(ros.node, "robot1", Pose(0, 0, 0))


def serve(ros, **options):
    from nav2_msgs.action import NavigateToPose

    return ManualActionServer(ros.node, NavigateToPose, "robot1/navigate_to_pose", **options)


def goal_number(ros, nav2, number):
    ros.until(lambda: len(nav2.goals) >= number, f"goal {number}")
    return nav2.goals[number - 1]


def test_it_waits_for_nav2_to_appear_and_to_be_activated_and_blames_no_target(ros, allocator, base):
    ros.start("follower", "robot1", behavior_tree="slow.xml")
    allocator.send(stop(1, (3, 4), yaw=1.0))
    absent = allocator.state(lambda state: state.route_revision)
    assert not absent.available
    assert "robot1/navigate_to_pose" in absent.reason

    nav2 = serve(ros, active=False)
    ros.until(lambda: nav2.rejected >= 2, "a second try")
    nav2.active = True
    goal = goal_number(ros, nav2, 1).request
    assert (goal.pose.header.frame_id, goal.behavior_tree) == ("map", "slow.xml")
    assert astuple(pose_from_message(goal.pose.pose)) == pytest.approx((3, 4, 1))

    base.pose = Pose(3, 4.2, 1)
    allocator.state(lambda state: state.pose.position.x == 3)
    nav2.end("succeed")
    assert [report.outcome for report in allocator.reports(1)] == ["done"]


def test_success_short_of_a_blocked_target_is_not_arrival(ros, allocator, base):
    """ros-navigation/navigation2#4432"""
    nav2 = serve(ros)
    ros.start("follower", "robot1")
    allocator.send(stop(1, (3, 0)))
    goal_number(ros, nav2, 1)
    base.pose = Pose(2.4, 0, 0)
    allocator.state(lambda state: state.pose.position.x == 2.4)
    nav2.end("succeed")
    (report,) = allocator.reports(1)
    assert (report.outcome, report.task_id) == ("failed", "task1")
    assert "0.60 m" in report.reason


def test_a_goal_that_ends_badly_is_laid_to_the_target_or_the_robot(ros, allocator, base):
    nav2 = serve(ros)
    ros.start("follower", "robot1")
    allocator.send(stop(1, (1, 0)), stop(2, (2, 0)))
    goal_number(ros, nav2, 1)
    nav2.end("abort", error_code=206)
    goal_number(ros, nav2, 2)
    nav2.end("abort")
    assert goal_number(ros, nav2, 3).request == nav2.goals[1].request
    nav2.end("abort")
    out = allocator.state(lambda state: not state.available and state.reports)
    assert "before it began to drive" in out.reason
    assert [(report.outcome, report.reason) for report in out.reports] == [
        ("failed", "Nav2 aborted: error 206, the goal is in an obstacle")
    ]


def test_a_superseded_goal_that_ends_aborted_fails_nothing_and_shutdown_cancels(
    ros, allocator, base
):
    nav2 = serve(ros)
    follower = ros.start("follower", "robot1")
    allocator.send(stop(1, (1, 0)))
    first = goal_number(ros, nav2, 1)
    allocator.send(stop(2, (2, 0)), stop(1, (1, 0)))
    ros.until(lambda: first.is_cancel_requested, "the cancellation")
    nav2.end("abort", first)
    second = goal_number(ros, nav2, 2)
    assert second.request.pose.pose.position.x == 2
    assert allocator.state(lambda state: state.ticket == 2).reports == []

    assert follower.interrupt() == 0
    ros.until(lambda: second.is_cancel_requested, "the cancellation at shutdown")
    assert "shut down" in allocator.state(lambda state: not state.available).reason
    assert "Traceback" not in follower.output


def test_a_goal_that_never_ends_or_moves_the_robot_is_cancelled(ros, allocator, base):
    nav2 = serve(ros)
    ros.start("follower", "robot1", goal_timeout=0.5, goal_timeout_per_metre=0)
    allocator.send(stop(1, (1, 0)))
    out_of_the_fleet(allocator, "did not arrive")
    ros.until(lambda: nav2.goals[-1].is_cancel_requested, "the cancellation")


def out_of_the_fleet(allocator, words):
    """Wait until the robot is out for that reason, and check that no task has paid for it."""
    state = allocator.state(lambda state: words in state.reason and state.activity == "idle", words)
    assert (state.available, state.reports) == (False, [])


def test_a_missing_tree_and_a_stopped_lidar_take_the_robot_out_and_fail_no_task(
    ros, allocator, base, tmp_path
):
    nav2, tree = Nav2StandIn(ros.node), tmp_path / "tree.xml"
    ros.start("follower", "robot1", behavior_tree=tree)
    allocator.send(stop(1, (1, 0)), stop(2, (2, 0)))
    out_of_the_fleet(allocator, "check behavior_tree")
    tree.touch()
    nav2.has_scans = False
    assert ros.set_parameters("robot1/follower", available=True) == [True]
    out_of_the_fleet(allocator, "error 102, the controller has no transform")
    nav2.has_scans = True
    assert ros.set_parameters("robot1/follower", available=True) == [True]
    ros.until(lambda: nav2.running == (1, 0), "the first task's goal")


def test_a_nav2_that_is_killed_and_back_within_its_lease_gets_the_goal_again(
    ros, allocator, base, monkeypatch
):
    monkeypatch.setenv("PYTHONPATH", str(TESTS), prepend=os.pathsep)

    def start_nav2():
        process = NodeProcess("support.nav2_stand_in", namespace=f"{ros.namespace}/robot1")
        ros.enter_context(process)
        ros.until(lambda: process.output.count("driving to (3.0, 4.0)") > 2, "the goal")
        return process

    # Neither silence nor the goal's deadline may be what sends it again.
    ros.start("follower", "robot1", feedback_timeout=1000, goal_timeout=1000)
    allocator.send(stop(1, (3, 4)))
    start_nav2().kill()
    start_nav2()
    assert not any(state.reports for state in allocator.states)


def test_a_follower_that_was_killed_cancels_its_old_goal_when_it_is_back(ros, allocator, base):
    nav2 = Nav2StandIn(ros.node)
    follower = ros.start("follower", "robot1")
    allocator.send(stop(1, (3, 4)))
    ros.until(lambda: nav2.running, "the goal")
    follower.kill()
    allocator.send(stop(1, (3, 4)), paused=True)
    ros.start("follower", "robot1")
    ros.until(lambda: not nav2.running, "the robot to stand")
    assert len(nav2.goals) == 1


def test_a_persons_goal_and_cancel_are_respected_even_by_a_new_follower(ros, allocator, base):
    from nav2_msgs.action import NavigateToPose

    nav2 = Nav2StandIn(ros.node)
    person = ActionClient(ros.node, NavigateToPose, "robot1/navigate_to_pose")
    canceller = ros.node.create_client(CancelGoal, "robot1/navigate_to_pose/_action/cancel_goal")
    follower = ros.start("follower", "robot1", takeover_time=0)
    allocator.send(stop(1, (3, 4)))
    ros.until(lambda: nav2.running and person.server_is_ready(), "the goal")
    person.send_goal_async(NavigateToPose.Goal(pose=PoseStamped(pose=pose(7, 7))))
    out_of_the_fleet(allocator, "someone else has sent")

    follower.kill()
    old = allocator.state().session
    ros.start("follower", "robot1", takeover_time=1)
    allocator.state(lambda s: s.session != old and s.sequence > 12 and "someone else" in s.reason)
    assert (nav2.running, len(nav2.goals)) == ((7, 7), 2)
    nav2.end("succeed")
    ros.until(lambda: nav2.running == (3, 4), "the task's goal")

    canceller.call_async(CancelGoal.Request())
    ros.until(lambda: any("has cancelled" in s.reason for s in allocator.states), "the reason")
    goal_number(ros, nav2, 4)
    assert not any(state.reports for state in allocator.states)


def test_the_work_may_use_nav2_and_a_restart_of_its_server_hands_the_task_back(
    ros, allocator, base
):
    from nav2_msgs.action import NavigateToPose

    nav2 = Nav2StandIn(ros.node)
    work = ManualActionServer(ros.node, PerformTask, "robot1/perform_task")
    client = ActionClient(ros.node, NavigateToPose, "robot1/navigate_to_pose")
    ros.start("follower", "robot1", work_action="perform_task")
    allocator.send(stop(1, (0, 0)))
    goal_number(ros, nav2, 1)
    nav2.end("succeed")
    ros.until(lambda: work.goals, "the work")
    client.send_goal_async(NavigateToPose.Goal())
    goal_number(ros, nav2, 2)
    then = allocator.state().sequence
    assert allocator.state(lambda state: state.sequence > then + 3).available

    ManualActionServer(ros.node, PerformTask, "robot1/perform_task")
    state = allocator.state(lambda state: state.reports and not state.available)
    assert state.reports[0].outcome == "handed_back"
    assert "was restarted" in state.reason


def test_it_announces_nav2s_path_and_backs_out_of_an_aisle_for_a_higher_rank(ros, allocator, base):
    cells = np.zeros((50, 130), dtype=np.int8)
    cells[:20, 40:90] = cells[29:, 40:90] = 100
    ros.latch("planning_map", grid(cells))
    base.pose = Pose(5, 2.45, 0)
    nav2, intents = Nav2StandIn(ros.node), ros.listen(msg.Intent, "traffic")
    poses = [PoseStamped(pose=pose(*place)) for place in [(5, 2.45), (11, 2.45), (12, 4)]]
    ros.repeat(
        nav_msgs.Path,
        "robot1/plan",
        lambda: nav_msgs.Path(header=Header(frame_id="map"), poses=poses),
    )
    ros.start("follower", "robot1")
    allocator.send(stop(1, (5, 2.45), (9.2, 2.45), (12, 4)))
    ros.until(lambda: intents and Point(x=11.0, y=2.45) in intents[-1].way, "Nav2's path")

    way = [Point(x=8.0, y=2.45), Point(x=1.0, y=2.45)]
    other = msg.Intent(robot="robot2", pose=pose(8, 2.45, math.pi), top_speed=0.4, way=way)
    other.rank_owner = other.robot
    ros.repeat(msg.Intent, "traffic", lambda: other)
    x, y = ros.until(lambda: nav2.running != (12, 4) and nav2.running, "a goal aside")
    assert x < 4
    assert abs(y - 2.45) > 0.8
    other.pose, other.way = pose(1, 2.45), []
    ros.until(lambda: nav2.running == (12, 4), "the task's goal")
    assert allocator.state().reports == []
