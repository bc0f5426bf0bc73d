"""The follower as a process, against a NavigateToPose server that misbehaves as Nav2 can."""

from dataclasses import astuple

import pytest
from support.world import Base, HeldGoals, stop

from cmrta_ros.model import Pose
from cmrta_ros.nodes.geometry import pose_from_message


@pytest.fixture
def base(world):
    return Base(world.node, "robot1", Pose(0, 0, 0))


def serve(world, **options):
    from nav2_msgs.action import NavigateToPose

    return HeldGoals(world.node, NavigateToPose, "robot1/navigate_to_pose", **options)


def goal_number(world, nav2, number):
    world.until(lambda: len(nav2.goals) >= number, f"goal {number}")
    return nav2.goals[number - 1]


def test_it_waits_for_nav2_to_appear_and_to_be_activated_and_blames_no_target(
    world, allocator, base
):
    world.start("follower", "robot1", behavior_tree="slow.xml")
    allocator.send(stop(1, (3, 4), yaw=1.0))
    absent = allocator.state(lambda state: state.route_revision)
    assert not absent.available
    assert "robot1/navigate_to_pose" in absent.reason

    nav2 = serve(world, active=False)
    world.until(lambda: nav2.rejected >= 2, "a second try")
    nav2.active = True
    goal = goal_number(world, nav2, 1).request
    assert (goal.pose.header.frame_id, goal.behavior_tree) == ("map", "slow.xml")
    assert astuple(pose_from_message(goal.pose.pose)) == pytest.approx((3, 4, 1))

    base.pose = Pose(3, 4.2, 1)
    allocator.state(lambda state: state.pose.position.x == 3)
    nav2.end("succeed")
    assert [report.outcome for report in allocator.reports(1)] == ["done"]


def test_success_short_of_a_blocked_target_is_not_arrival(world, allocator, base):
    """ros-navigation/navigation2#4432"""
    nav2 = serve(world)
    world.start("follower", "robot1")
    allocator.send(stop(1, (3, 0)))
    goal_number(world, nav2, 1)
    base.pose = Pose(2.4, 0, 0)
    allocator.state(lambda state: state.pose.position.x == 2.4)
    nav2.end("succeed")
    (report,) = allocator.reports(1)
    assert (report.outcome, report.task_id) == ("failed", "task1")
    assert "0.60 m" in report.reason


def test_each_way_for_a_goal_to_end_badly_gets_its_own_report(world, allocator, base):
    nav2 = serve(world)
    world.start("follower", "robot1")
    allocator.send(stop(1, (1, 0)), stop(2, (2, 0)))
    goal_number(world, nav2, 1)
    nav2.end("abort", error_code=208)
    goal_number(world, nav2, 2)
    nav2.end("abort")
    assert goal_number(world, nav2, 3).request == nav2.goals[1].request
    nav2.end("abort")
    assert [(report.outcome, report.reason) for report in allocator.reports(2)] == [
        ("failed", "Nav2 aborted: error 208, no path"),
        ("failed", "Nav2 aborted"),
    ]


def test_a_superseded_goal_that_ends_aborted_fails_nothing_and_shutdown_cancels(
    world, allocator, base
):
    nav2 = serve(world)
    follower = world.start("follower", "robot1")
    allocator.send(stop(1, (1, 0)))
    first = goal_number(world, nav2, 1)
    allocator.send(stop(2, (2, 0)), stop(1, (1, 0)))
    world.until(lambda: first.is_cancel_requested, "the cancellation")
    nav2.end("abort", first)
    second = goal_number(world, nav2, 2)
    assert second.request.pose.pose.position.x == 2
    assert allocator.state(lambda state: state.ticket == 2).reports == []

    assert follower.interrupt() == 0
    world.until(lambda: second.is_cancel_requested, "the cancellation at shutdown")
    assert "shut down" in allocator.state(lambda state: not state.available).reason
    assert "Traceback" not in follower.output


def test_a_goal_that_never_ends_is_cancelled_and_fails(world, allocator, base):
    nav2 = serve(world)
    world.start("follower", "robot1", goal_timeout=0.5, goal_timeout_per_metre=0)
    allocator.send(stop(1, (1, 0)))
    assert "did not arrive" in allocator.reports(1)[0].reason
    world.until(lambda: nav2.goals[-1].is_cancel_requested, "the cancellation")
