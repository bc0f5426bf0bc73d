"""What keeps the node answering while its work is large. The parts run in the test's process."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import rclpy
from nav_msgs.msg import OccupancyGrid
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from support.missions import job, walled_cells
from support.probe import LATCHED, grid
from support.processes import wait_until
from support.ros_harness import RosHarness
from visualization_msgs.msg import MarkerArray

from cmrta_ros import msg
from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import Mission, Settings, commands, events, propose
from cmrta_ros.mission.replanning import request_builder
from cmrta_ros.model import Pose
from cmrta_ros.nodes.allocator import (
    fleet_topics,
    heartbeat_thread,
    map_topics,
    status_publisher,
    throttle,
)
from cmrta_ros.nodes.allocator import node as allocator_node
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.node import AllocatorNode
from cmrta_ros.nodes.allocator.parameters import AllocatorParameters
from cmrta_ros.nodes.allocator.pause_gate import PauseGate
from cmrta_ros.nodes.allocator.route_publisher import RoutePublisher
from cmrta_ros.nodes.allocator.search_thread import SearchThread
from cmrta_ros.nodes.allocator.settings import MapSettings
from cmrta_ros.nodes.common.executor import GuardedExecutor
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.protocol import Heartbeat, RobotState, RouteOrder, Stop


@pytest.fixture
def ros():
    with RosHarness() as ros:
        yield ros


@pytest.fixture
def context(ros):
    return NodeContext(ros.node, Subscriptions(ros.node), Alerts(), "map", {})


def stopped_clock(monkeypatch, module):
    """Give `module` a clock that shows its `now` until a test changes that."""
    clock = SimpleNamespace(now=100.0, thread_time=lambda: 0.0, sleep=time.sleep)
    clock.monotonic = lambda: clock.now
    monkeypatch.setattr(module, "time", clock)
    return clock


def mission_with(*jobs):
    mission = Mission(Settings())
    mission.advance(1.0, 1.0)
    mission.apply(commands.SubmitTasks(jobs))
    return mission


def test_the_last_heartbeat_is_repeated_under_rising_numbers_until_the_next(
    ros, context, monkeypatch
):
    monkeypatch.setattr(heartbeat_thread, "_MAX_TIMEOUTS_REPEATED", 1e9)
    heard = ros.listen(msg.Heartbeat, "heartbeat")
    with closing(heartbeat_thread.HeartbeatThread(context)) as heartbeats:
        heartbeats.send(Heartbeat(7, 1, 0.1, {"a": 3}))
        ros.until(lambda: len(heard) >= 3, "repeats")
        heartbeats.send(Heartbeat(7, 2, 0.1, {"a": 4}))
        ros.until(lambda: [list(each.revisions) for each in heard[-2:]] == [[4], [4]], "the next")
    numbers, revisions = [each.sequence for each in heard], [each.revisions[0] for each in heard]
    assert numbers == sorted(set(numbers))
    assert revisions == sorted(revisions)
    assert revisions[:3] == [3] * 3


@pytest.mark.parametrize(("timeout", "limit"), [(0.1, 0.3), (5.0, 15.0), (60.0, 30.0)])
def test_a_node_that_is_stuck_falls_silent(ros, context, monkeypatch, timeout, limit):
    monkeypatch.setattr(heartbeat_thread, "heartbeat_period", lambda _: 0.01)
    clock, heard = (
        stopped_clock(monkeypatch, heartbeat_thread),
        ros.listen(msg.Heartbeat, "heartbeat"),
    )
    began, readings = clock.now, []
    clock.monotonic = lambda: readings.append(clock.now) or readings[-1]
    with closing(heartbeat_thread.HeartbeatThread(context)) as heartbeats:
        ros.until(lambda: ros.node.count_subscribers("heartbeat"), "the subscription")
        heartbeats.send(Heartbeat(7, 1, timeout, {"a": 1}))
        for count, share in enumerate((0.5, 0.9), 2):
            clock.now = began + share * limit
            ros.until(lambda count=count: heard and heard[-1].sequence == count, "a repeat")
        clock.now = began + 1.1 * limit
        ros.until(lambda: clock.now in readings, "the thread to read the time")
        heartbeats.send(Heartbeat(7, 2, timeout, {"a": 2}))
        ros.until(lambda: heard[-1].revisions[0] == 2, "the next turn's heartbeat")
    assert heard[-1].sequence == 4


def test_a_node_that_ends_repeats_no_heartbeat_while_it_waits_for_a_search(ros, monkeypatch):
    running, close = [], SearchThread.close

    def note_threads(searches):
        running.extend(thread.name for thread in threading.enumerate())
        close(searches)

    monkeypatch.setattr(SearchThread, "close", note_threads)
    arguments = ["--ros-args", "-r", f"__ns:={ros.namespace}"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = AllocatorNode()
        before = [thread.name for thread in threading.enumerate()]
        node.destroy_node()
    finally:
        rclpy.shutdown()
    assert running
    assert running.count("heartbeat") == before.count("heartbeat") - 1


def test_a_robot_waits_only_for_an_order_with_news(ros, context, monkeypatch):
    parameters = AllocatorParameters(ros.node, context.alerts)
    beats, routes = (
        ros.listen(msg.Heartbeat, "heartbeat"),
        ros.listen(msg.Route, "a/route", LATCHED),
    )
    clock = stopped_clock(monkeypatch, fleet_topics)
    with closing(fleet_topics.FleetTopics(context, Mission(Settings()), parameters)) as fleet:
        fleet.handle([*map(events.RobotAdded, "ab"), *(RouteOrder(r, 1, 1, plan=1) for r in "ab")])
        with monkeypatch.context() as patch:
            patch.setattr(fleet_topics, "_SECONDS_OF_SENDING", -1.0)
            patch.setattr(fleet_topics, "_SECONDS_OF_REPEATING", -1.0)
            fleet.handle(
                [RouteOrder("a", 1, 2, plan=2), RouteOrder("b", 1, 2, plan=2, paused=True)]
            )
            fleet.finish_tick([Heartbeat(1, 1, 5.0, {"a": 2, "b": 2})])
        assert list(ros.until(lambda: beats, "the heartbeat")[0].revisions) == [1, 2]
        fleet.handle([])
        # As if a large plan had been published in between.
        clock.thread_time = lambda: 1.0
        fleet.finish_tick([])
        ros.until(lambda: routes and routes[-1].revision == 2, "the order without news")


@pytest.mark.parametrize(("many", "wait"), [(500, 0.0), (0, 10.0)])
def test_markers_are_latched_anew_while_nobody_listens(ros, context, monkeypatch, many, wait):
    monkeypatch.setattr(status_publisher, "_MANY_TASKS", many)
    clock, mission = stopped_clock(monkeypatch, status_publisher), mission_with(job("t", 1, 1))
    built, build = [], status_publisher.markers_message
    monkeypatch.setattr(
        status_publisher, "markers_message", lambda *given: built.append(1) or build(*given)
    )
    with closing(status_publisher.StatusPublisher(context, 1, PauseGate(0.0))) as status:
        ros.until(lambda: status.update(mission.view(), 0) or built, "the first markers")
        mission.apply(commands.SubmitTasks([job("u", 2, 2)]))
        status.handle(mission.tick())
        clock.now += wait
        ros.until(lambda: status.update(mission.view(), 1) or len(built) == 2, "new markers")
    heard = ros.listen(MarkerArray, "markers", LATCHED)
    [latched] = ros.until(lambda: heard, "the markers")
    assert [len(each.points) for each in latched.markers if each.ns == "targets"] == [2]


def test_task_status_does_not_wait_for_fleet_status(ros, context, monkeypatch):
    has_begun, may_end = threading.Event(), threading.Event()

    def slow_fleet_status(*_):
        has_begun.set()
        may_end.wait()
        return msg.FleetStatus()

    monkeypatch.setattr(status_publisher, "fleet_status_to_message", slow_fleet_status)
    mission, heard = mission_with(), ros.listen(msg.TaskStatusArray, "task_status", LATCHED)
    with closing(status_publisher.StatusPublisher(context, 1, PauseGate(0.0))) as status:
        try:
            ros.until(
                lambda: status.update(mission.view(), 0) or has_begun.is_set(), "fleet_status"
            )
            mission.apply(commands.SubmitTasks([job("t", 1, 1)]))
            status.handle(mission.tick())
            ros.until(
                lambda: status.update(mission.view(), 1) or (heard and heard[-1].tasks), "the task"
            )
        finally:
            may_end.set()
    assert len(heard[-1].tasks) == 1


class WatchedGate(PauseGate):
    """Closed, and notes the threads that have waited at it."""

    def __init__(self):
        super().__init__(600.0)
        self.set_closed(True)
        self.waited, wait = set(), self._is_open.wait
        self._is_open.wait = lambda most: (
            self.waited.add(threading.current_thread().name) or wait(most)
        )


def test_a_search_waits_for_the_end_of_a_turn():
    mission, gate, ended = mission_with(job("t", 1, 1)), WatchedGate(), threading.Event()
    mission.apply(RobotState("a", Pose(0, 0)))
    with closing(SearchThread(mission, gate, ended.set)) as search:
        try:
            search.handle(mission.tick())
            wait_until(lambda: gate.waited, "a pause")
            assert not ended.is_set()
        finally:
            gate.set_closed(False)
        wait_until(ended.is_set, "the search")


def test_the_status_waits_for_the_end_of_a_turn(ros, context):
    gate = WatchedGate()
    heard = [
        ros.listen(msg.TaskStatusArray, "task_status", LATCHED),
        ros.listen(msg.FleetStatus, "fleet_status", LATCHED),
        ros.listen(MarkerArray, "markers", LATCHED),
    ]
    with closing(status_publisher.StatusPublisher(context, 1, gate)) as status:
        try:
            status.update(mission_with(job("t", 1, 1)).view(), 0)
            ros.until(lambda: len(gate.waited) == 2, "both threads to pause")
            assert not any(heard)
        finally:
            gate.set_closed(False)
        ros.until(lambda: all(heard), "the three topics")


def test_a_run_out_of_turn_earns_its_rest_too(monkeypatch):
    clock, calls = stopped_clock(monkeypatch, throttle), []
    clock.thread_time = lambda: float(len(calls))
    builds = throttle.Throttle(0.2, calls.append)
    builds.run("in turn")
    clock.now += 5
    builds.run_now("out of turn")
    clock.now += 9
    builds.run("too early")
    clock.now += 1
    builds.run("rested")
    assert calls == ["in turn", "out of turn", "rested"]


def test_orders_that_must_wait_go_out_later_and_only_the_newest_of_each(ros, context, monkeypatch):
    parameters = AllocatorParameters(ros.node, context.alerts)
    heard = {robot: ros.listen(msg.Route, f"{robot}/route", LATCHED) for robot in "abc"}
    with closing(fleet_topics.FleetTopics(context, Mission(Settings()), parameters)) as fleet:
        with monkeypatch.context() as patch:
            patch.setattr(fleet_topics, "_SECONDS_OF_SENDING", -1.0)
            fleet.handle([*map(events.RobotAdded, "abc"), *(RouteOrder(r, 1, 1) for r in "abc")])
            fleet.handle([RouteOrder("b", 1, 2), events.RobotForgotten("c")])
        assert fleet.is_sending
        wait_until(lambda: fleet.handle([]) or not fleet.is_sending, "the orders to be sent")
        ros.until(lambda: heard["a"] and heard["b"], "the orders")
    assert [[each.revision for each in heard[robot]] for robot in "abc"] == [[1], [2], []]


def test_a_new_plan_that_only_moves_the_start_of_a_route_is_no_news(context):
    publisher, end = RoutePublisher(context.node, "a", "map"), Pose(5, 0)
    sent = RouteOrder("a", 1, 1, (Stop(end, leg=((0, 0), (5, 0))),), plan=1)
    publisher.publish_route(sent, context.header())
    later = replace(sent, revision=2, plan=2, stops=(Stop(end, leg=((1, 0), (5, 0))),))
    assert not publisher.has_news(later)
    assert publisher.has_news(sent)
    assert publisher.has_news(replace(later, paused=True))
    assert publisher.has_news(replace(later, stops=(Stop(end, leg=((1, 0), (2, 1), (5, 0))),)))


def test_a_new_map_waits_for_an_interim_plan_but_never_beyond_the_next_change(
    ros, context, monkeypatch
):
    monkeypatch.setattr(request_builder, "_MANY_TASKS", 0)
    monkeypatch.setattr(map_topics, "_MAX_WAIT_FOR_A_PLAN", 1e9)
    mission = Mission(Settings(time_limit=0.01, settle_time=0.0, threads=1))
    maps = map_topics.MapTopics(context, mission, map_file=None, keepout_file=None)
    maps.configure(MapSettings())

    def turn(*given):
        for command in given:
            mission.apply(command)
        maps.apply_changes()
        return [each.request for each in mission.tick() if isinstance(each, events.SearchRequested)]

    mission.advance(1.0, 1.0)
    [first] = turn(RobotState("a", Pose(1, 1)), commands.SubmitTasks([job("t", 8, 1)]))
    turn(commands.FinishSearch(first, propose(first)))
    [interim] = turn(commands.SubmitTasks([job("u", 8, 2)]))
    inputs, seen = context.subscriptions, ros.listen(OccupancyGrid, "map", LATCHED)
    ros.latch("map", grid(walled_cells()))
    ros.until(
        lambda: inputs.match_publishers() or inputs.deliver() or (seen and inputs.sent_at), "a map"
    )
    assert not turn()
    assert not interim.cancelled.is_set()
    [later] = turn(commands.SubmitTasks([job("v", 8, 3)]))
    assert np.array_equal(later.metric.map.cells, walled_cells())


def test_slow_status_runs_one_at_a_time_and_its_errors_reach_the_node():
    may_end, calls = threading.Event(), []

    def build(number):
        calls.append(number)
        may_end.wait()
        raise ValueError(number)

    with ThreadPoolExecutor(1) as thread:
        slow = throttle.BackgroundThrottle(0.0, build, thread)
        started = [slow.run(number) for number in (1, 2)]
        may_end.set()
    assert (started, calls) == ([True, False], [1])
    with pytest.raises(ValueError, match="1"):
        slow.run(3)


def test_a_request_that_comes_during_a_long_turn_is_served_before_the_next(ros, monkeypatch):
    monkeypatch.setattr(allocator_node, "_LONG_TURN_SECONDS", 0.0)
    arguments = ["--ros-args", "-r", f"__ns:={ros.namespace}"]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node, turns = AllocatorNode(), []
    try:
        executor, timer, deliver = GuardedExecutor(node), node._turn_timer, node._inputs.deliver

        def deliver_slowly():
            """By its end, the timer is overdue and a search has ended."""
            turns.append(1)
            deliver()
            wait_until(timer.is_ready, "the timer")
            # No later turn then comes by the clock while the test runs.
            timer.timer_period_ns = 600 * 10**9
            node._search._on_done()

        def tick_and_note():
            were_threads_held.append(not node._turn_gate._is_open.is_set())
            return tick()

        tick, were_threads_held = node._mission.tick, []
        monkeypatch.setattr(node._mission, "tick", tick_and_note)
        monkeypatch.setattr(node._inputs, "deliver", deliver_slowly)
        wait_until(lambda: executor.spin_once(0.01) or turns, "a turn")
        client = node.create_client(Trigger, "pause")
        wait_until(client.service_is_ready, "the service")
        answer = client.call_async(Trigger.Request())
        wait_until(lambda: executor.spin_once(0.01) or answer.done(), "the answer")
        assert (answer.result().success, len(turns)) == (True, 1)
        assert node._turn_gate._is_open.is_set()
        assert were_threads_held == [True, True]
    finally:
        node.destroy_node()
        rclpy.shutdown()
