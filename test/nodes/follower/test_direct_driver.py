"""The follower as a process, steering a base."""

import math

import pytest
from builtin_interfaces.msg import Time
from cmrta_ros.action import PerformTask
from diagnostic_msgs.msg import KeyValue
from geometry_msgs.msg import Twist, TwistStamped
from rosgraph_msgs.msg import Clock
from support.manual_action_server import ManualActionServer
from support.scripted_allocator import stop
from support.simulated_base import SimulatedBase

from cmrta_ros import msg
from cmrta_ros.model import Pose


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_it_drives_round_a_corner_and_waits_out_the_service_time(ros, allocator, kind):
    base = SimulatedBase(ros.node, "robot1", Pose(0, 0, 0), kind=kind)
    ros.start("follower", "robot1", driver="direct", capacity=5)
    allocator.send(stop(1, (0, 0), (0.7, 0), (0.7, 0.7), service_time=1.0, load=2.0))
    (report,) = allocator.reports(1)
    assert (report.ticket, report.outcome) == (1, "done")
    assert base.is_at(0.7, 0.7)
    assert base.distance > 1.1
    assert (allocator.state().capacity, allocator.state().speed) == (3, 0.5)
    assert any(state.activity == "working" and state.work_left > 0 for state in allocator.states)


def test_it_says_when_nobody_takes_the_type_that_it_is_told_to_send(ros, allocator):
    ros.start("follower", "robot1", driver="direct", stamped_cmd_vel=True)
    assert not allocator.state(lambda state: "nothing subscribes to" in state.reason).available
    plain = ros.node.create_subscription(Twist, "robot1/cmd_vel", print, 1)
    assert not allocator.state(lambda state: "/Twist, not TwistStamped" in state.reason).available
    ros.node.destroy_subscription(plain)
    base = SimulatedBase(ros.node, "robot1", Pose(0, 0, 0), kind=TwistStamped)
    allocator.send(stop(1, (0, 0), (5, 0)))
    assert ros.until(lambda: base.commands, "a command")[0].header.frame_id == "base_link"


def test_it_stops_when_odometry_does_and_survives_a_bad_route(ros, allocator):
    base = SimulatedBase(ros.node, "robot1", Pose(0, 0, 0))
    follower = ros.start("follower", "robot1", driver="direct", pose_timeout=1)
    broken = stop(1, (1, 0))
    broken.pose.position.x = math.nan
    allocator.send(broken)
    ros.until(lambda: "ignoring a route" in follower.output, "the warning")
    allocator.send(stop(1, (0, 0), (500, 0)))
    ros.until(lambda: base.distance > 0.1, "the robot to move")
    base.is_silent = True
    lost = allocator.state(lambda state: not state.localized)
    assert "robot1/odom has not been updated" in lost.reason
    ros.until(lambda: base.commands[-1] == Twist(), "the command to stop")
    base.is_silent = False
    ros.until(lambda: base.commands[-1] != Twist(), "the robot to move on")


def test_the_users_node_does_the_work_and_says_how_it_went(ros, allocator):
    SimulatedBase(ros.node, "robot1", Pose(0, 0, 0))
    ros.start("follower", "robot1", driver="direct", work_action="perform_task")
    assert "robot1/perform_task" in allocator.state(lambda s: "cmd_vel" not in s.reason).reason
    work = ManualActionServer(ros.node, PerformTask, "robot1/perform_task")
    extras = [KeyValue(key="camera", value="left"), KeyValue(key="cmrta.later", value="1")]
    first = stop(1, (0, 0), extras=extras)
    first.task.pose.position.z, first.task.pose.orientation.y = 1.2, 0.5
    allocator.send(first, stop(2, (0, 0)))

    goal = ros.until(lambda: work.goals, "the first goal")[0]
    assert (goal.request.robot, goal.request.ticket) == ("robot1", 1)
    assert goal.request.task == first.task
    feedback = PerformTask.Feedback(work_left=7.0)
    allocator.state(lambda state: goal.publish_feedback(feedback) or state.work_left == 7)
    work.end("succeed")
    ros.until(lambda: len(work.goals) == 2, "the second goal")
    work.end("abort", reason="the shelf is gone", retry=False)
    assert allocator.reports(2) == [
        msg.TaskReport(task_id="task1", ticket=1),
        msg.TaskReport(
            task_id="task2", ticket=2, outcome="failed", reason="the shelf is gone", retry=False
        ),
    ]


def test_service_time_passes_on_the_simulated_clock_and_a_paused_one_silences_nobody(
    ros, allocator
):
    clock = Clock(clock=Time(sec=5))
    ros.repeat(Clock, "/clock", lambda: clock)
    SimulatedBase(ros.node, "robot1", Pose(0, 0, 0))
    ros.start("follower", "robot1", driver="direct", use_sim_time=True)
    allocator.state(lambda state: state.header.stamp.sec == 5)
    allocator.send(stop(1, (0, 0), service_time=20.0))
    began = allocator.state(lambda state: state.activity == "working")
    assert allocator.state(lambda state: state.sequence > began.sequence + 3).work_left == 20
    # A leap is the clock being set, and no time that has passed.
    clock.clock.sec += 7200
    leapt = allocator.state(lambda state: state.header.stamp.sec == 7205)
    assert allocator.state(lambda state: state.sequence > leapt.sequence + 1).work_left >= 10
    while allocator.state().activity == "working":
        clock.clock.sec += 5
        allocator.state(lambda state: state.header.stamp.sec == clock.clock.sec)
    assert allocator.reports(1)[0].outcome == "done"
