"""Both nodes as processes, against messages that cannot be decoded and topics that clash."""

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
from std_msgs.msg import String
from support.other_build import without_fields
from support.probe import Probe, targets
from support.processes import NodeProcess, keep_ros_on_this_host
from support.world import Base, HeldGoals, ScriptedAllocator, World, stop

from cmrta_ros.model import InputError, Pose
from cmrta_ros.nodes.common import rcutils_error
from cmrta_ros.nodes.common import subscriptions as subscriptions_module
from cmrta_ros.nodes.common.executor import GuardedExecutor
from cmrta_ros.nodes.common.subscriptions import LATCHED, Subscriptions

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
    with World() as world:
        follower = world.start("follower", "robot1", work_action="work", **FOLLOWER)

        def wait_for_line(topic):
            text = f"{world.namespace}/{topic}: a message cannot be decoded"
            world.until(lambda: text in follower.output, text)

        for topic, kind in {
            "heartbeat": msg.Heartbeat,
            "traffic": msg.Intent,
            "planning_map": OccupancyGrid,
            "robot1/route": msg.Route,
            "robot1/odom": Odometry,
            "robot1/amcl_pose": PoseWithCovarianceStamped,
            "robot1/battery_state": BatteryState,
        }.items():
            world.node.create_publisher(kind, topic, LATCHED).publish(TRUNCATED)
            wait_for_line(topic)

        Base(world.node, "robot1", Pose(0, 0, 0))
        work = HeldGoals(world.node, PerformTask, "robot1/work")
        allocator = ScriptedAllocator(world, "robot1")
        allocator.send(stop(1, (0, 0)))
        [goal] = world.until(lambda: work.goals, "the work to begin")

        def garble():
            with without_fields(PerformTask.Impl.FeedbackMessage):
                goal.publish_feedback(PerformTask.Feedback())

        world.node.create_timer(0.1, garble)
        wait_for_line("robot1/work")
        work.end("succeed", outcome="done")
        assert allocator.reports(1)[0].outcome == "done"
        assert "Traceback" not in follower.output


@pytest.mark.parametrize(
    ("parameter", "value", "words"),
    [
        ("cmd_vel_topic", "odom", "uses for something else"),
        ("battery_topic", "route", "uses for something else"),
        ("work_action", "w" * 225, "too long"),
    ],
    ids=["a publisher", "a subscription", "an action"],
)
def test_a_follower_with_an_unusable_topic_says_so(parameter, value, words):
    with World() as world:
        follower = world.start("follower", "robot1", **FOLLOWER, **{parameter: value})
        assert follower.wait() == 2
        [line] = follower.output.splitlines()
        assert parameter in line
        assert words in line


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


def test_a_refused_subscription_changes_nothing():
    with World() as world:
        subscriptions, heard = Subscriptions(world.node), []
        subscriptions.subscribe(String, "news", heard.append)
        world.node.create_publisher(Clock, "time", 1)
        before = list(world.node.subscriptions)
        for name in ("news", f"{world.namespace}/news", "time", "/rosout", "a//b", "", "x" * 300):
            with pytest.raises(InputError, match="topic"):
                subscriptions.subscribe(String, name, print)
        assert list(world.node.subscriptions) == before
        world.repeat(String, "news", lambda: String(data="still heard"))
        world.until(lambda: subscriptions.deliver() or heard, "the first subscription to go on")


def test_a_latched_publisher_is_still_heard_after_its_clock_is_set_back(monkeypatch):
    take, hour = subscriptions_module._take, 3600 * 10**9

    def an_hour_earlier(subscription, topic):
        # The worst order: the volatile copy comes only after the latched one has been judged.
        is_latched = subscription.qos_profile.durability == LATCHED.durability
        taken = take(subscription, topic) if is_latched or judged else []
        judged.extend(taken)
        return [(sent_at - hour, data) for sent_at, data in taken]

    with World() as world:
        subscriptions, heard, judged = Subscriptions(world.node), [], []
        publisher = world.node.create_publisher(String, "news", LATCHED)
        world.until(lambda: world.node.count_publishers("news"), "the publisher in the graph")
        subscriptions.subscribe(String, "news", lambda message: heard.append(message.data))
        world.until(lambda: publisher.get_subscription_count() == 3, "each subscription")
        publisher.publish(String(data="before"))
        assert publisher.wait_for_all_acked()
        subscriptions.deliver()
        monkeypatch.setattr(subscriptions_module, "_take", an_hour_earlier)
        publisher.publish(String(data="after"))
        world.until(lambda: subscriptions.deliver() or len(heard) > 1, "the second message")
        assert heard == ["before", "after"]
