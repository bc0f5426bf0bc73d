"""What keeps the node answering while its work is large. The parts run in the test's process."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid
from support.missions import job, walled_cells
from support.probe import LATCHED, grid
from support.processes import wait_until
from support.ros_harness import RosHarness

from cmrta_ros import msg
from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission import Mission, Settings, commands, events, propose
from cmrta_ros.mission.replanning import request_builder
from cmrta_ros.model import Pose
from cmrta_ros.nodes.allocator import fleet_topics, heartbeat_thread, map_topics
from cmrta_ros.nodes.allocator.context import NodeContext
from cmrta_ros.nodes.allocator.parameters import AllocatorParameters
from cmrta_ros.nodes.allocator.route_publisher import RoutePublisher
from cmrta_ros.nodes.allocator.settings import MapSettings
from cmrta_ros.nodes.allocator.throttle import BackgroundThrottle
from cmrta_ros.nodes.common.subscriptions import Subscriptions
from cmrta_ros.protocol import Heartbeat, RobotState, RouteOrder, Stop


@pytest.fixture
def ros():
    with RosHarness() as ros:
        yield ros


@pytest.fixture
def context(ros):
    return NodeContext(ros.node, Subscriptions(ros.node), Alerts(), "map", {})


def test_the_last_heartbeat_is_repeated_under_rising_numbers_until_the_next(ros, context):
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


def test_a_node_that_is_stuck_falls_silent(ros, context, monkeypatch):
    monkeypatch.setattr(heartbeat_thread, "_MAX_SECONDS_REPEATED", 0.0)
    heard, ticks = ros.listen(msg.Heartbeat, "heartbeat"), []
    with closing(heartbeat_thread.HeartbeatThread(context)) as heartbeats:
        ros.until(lambda: ros.node.count_subscribers("heartbeat"), "the subscription")
        heartbeats.send(Heartbeat(7, 1, 0.05, {}))
        ros.node.create_timer(0.02, lambda: ticks.append(1))
        ros.until(lambda: len(ticks) > 10, "many periods")
    assert len(heard) <= 1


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
        throttle = BackgroundThrottle(0.0, build, thread)
        started = [throttle.run(number) for number in (1, 2)]
        may_end.set()
    assert (started, calls) == ([True, False], [1])
    with pytest.raises(ValueError, match="1"):
        throttle.run(3)
