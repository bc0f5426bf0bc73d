"""Both nodes as processes, against messages that cannot be decoded."""

import cmrta_ros.msg as msg
import pytest
import rclpy
from cmrta_ros.action import Allocate, PerformTask
from cmrta_ros.srv import CancelTasks
from geometry_msgs.msg import PointStamped, PoseArray, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rcl_interfaces.msg import Parameter, ParameterValue
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from support.manual_action_server import ManualActionServer
from support.other_build import without_fields
from support.probe import Probe, targets
from support.processes import NodeProcess, keep_ros_on_this_host
from support.ros_harness import RosHarness
from support.scripted_allocator import ScriptedAllocator, stop
from support.simulated_base import SimulatedBase

from cmrta_ros.model import Pose
from cmrta_ros.nodes.common import rcutils_error
from cmrta_ros.nodes.common.executor import GuardedExecutor
from cmrta_ros.nodes.common.subscriptions import LATCHED

# The four bytes that begin every message, and then too little for any of ours.
TRUNCATED = b"\0\1\0\0\7\0\0\0"
FOLLOWER = {"driver": "direct", "pose_source": "topics"}


def test_the_allocator_names_what_it_cannot_decode_and_goes_on():
    keep_ros_on_this_host()
    parameters = {"robots": "a", "return_to_start": False, "time_limit": 0.1}
    allocator = NodeProcess("cmrta_ros.nodes.allocator", namespace="bad", parameters=parameters)
    with allocator, Probe("bad") as probe:
        for topic, kind in {
            "targets": PoseArray,
            "tasks": msg.TaskArray,
            "clicked_point": PointStamped,
            "robot_states": msg.RobotState,
            "heartbeat": msg.Heartbeat,
            "a/odom": Odometry,
            "a/amcl_pose": PoseWithCovarianceStamped,
            "map": OccupancyGrid,
        }.items():
            probe.publisher(topic, kind).publish(TRUNCATED)
            probe.wait_until_said(f"/bad/{topic}: a message cannot be decoded as {kind.__name__}")
        assert probe.node.get_fully_qualified_name() in probe.said()

        def wait_for_line(text):
            probe.wait(lambda: text in allocator.output, text)

        service = probe.node.create_client(CancelTasks, "cancel_tasks")
        action = ActionClient(probe.node, Allocate, "allocate")
        setter = probe.node.create_client(SetParameters, "allocator/set_parameters")
        ready = (service.service_is_ready, action.server_is_ready, setter.service_is_ready)
        probe.wait(lambda: all(is_ready() for is_ready in ready), "the servers")
        probe.wait_for_turns(1)
        with without_fields(CancelTasks.Request):
            service.call_async(CancelTasks.Request())
        wait_for_line("/bad/cancel_tasks: a message cannot be decoded")
        with without_fields(Allocate.Impl.SendGoalService.Request):
            action.send_goal_async(Allocate.Goal())
        wait_for_line("the action Allocate: a message cannot be decoded")
        of_no_type = Parameter(name="seed", value=ParameterValue(type=99))
        setter.call_async(SetParameters.Request(parameters=[of_no_type]))
        wait_for_line("/bad/allocator/set_parameters: a message was ignored")
        action.destroy()

        probe.set_parameters({"use_sim_time": True})
        before_time = Clock()
        before_time.clock.sec = -1
        probe.repeat("/clock", before_time)
        wait_for_line("/clock: a message was ignored")
        probe.stop_repeating("/clock")
        probe.set_parameters({"use_sim_time": False})

        probe.place("a", 0, 0)
        probe.publish("targets", targets([(2, 0)]))
        probe.wait_for_path("a", [(2, 0)])
        assert probe.call("cancel_tasks", CancelTasks, all=True).cancelled == ["target-1"]
        assert allocator.interrupt() == 0
        assert "Traceback" not in allocator.output


def test_the_follower_names_what_it_cannot_decode_and_goes_on():
    with RosHarness() as ros:
        follower = ros.start("follower", "robot1", work_action="work", **FOLLOWER)

        def wait_for_line(topic):
            text = f"{ros.namespace}/{topic}: a message cannot be decoded"
            ros.until(lambda: text in follower.output, text)

        for topic, kind in {
            "heartbeat": msg.Heartbeat,
            "traffic": msg.Intent,
            "planning_map": OccupancyGrid,
            "robot1/route": msg.Route,
            "robot1/odom": Odometry,
            "robot1/amcl_pose": PoseWithCovarianceStamped,
            "robot1/battery_state": BatteryState,
        }.items():
            ros.node.create_publisher(kind, topic, LATCHED).publish(TRUNCATED)
            wait_for_line(topic)

        SimulatedBase(ros.node, "robot1", Pose(0, 0, 0))
        work = ManualActionServer(ros.node, PerformTask, "robot1/work")
        allocator = ScriptedAllocator(ros, "robot1")
        allocator.send(stop(1, (0, 0)))
        [goal] = ros.until(lambda: work.goals, "the work to begin")

        def garble():
            with without_fields(PerformTask.Impl.FeedbackMessage):
                goal.publish_feedback(PerformTask.Feedback())

        ros.node.create_timer(0.1, garble)
        wait_for_line("robot1/work")
        work.end("succeed", outcome="done")
        assert allocator.reports(1)[0].outcome == "done"
        assert "Traceback" not in follower.output


@pytest.mark.parametrize("library", ["libabsent.so", "libm.so.6"])
def test_a_node_spins_without_the_middlewares_error_state(monkeypatch, library):
    monkeypatch.setattr(rcutils_error, "_LIBRARY", library)
    keep_ros_on_this_host()
    context, turns = rclpy.Context(), []
    rclpy.init(context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("spinner", context=context)
    node.create_guard_condition(lambda: turns.append(1)).trigger()
    executor = GuardedExecutor(node)
    executor.spin_once(10)
    executor.shutdown()
    node.destroy_node()
    context.shutdown()
    assert turns == [1]
