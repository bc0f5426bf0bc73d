"""What the node lets go of with a robot that the mission forgets."""

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from support.probe import robot_state, targets

from cmrta_ros.mission.execution import monitor
from cmrta_ros.nodes.allocator.node import AllocatorNode


@pytest.fixture
def allocator(probe, monkeypatch):
    """In this process, where a fleet can be full with two robots. It turns as the probe waits."""
    monkeypatch.setattr(monitor, "MAX_ROBOTS", 2)
    rules = [f"__ns:={probe.node.get_namespace()}", "-p", "robot_timeout:=0.5"]
    rules += ["-p", "time_limit:=0.1", "-p", "robot.old.end:=open"]
    rclpy.init(args=["--ros-args", "-r", *rules], signal_handler_options=SignalHandlerOptions.NO)
    node, executor, spin = AllocatorNode(), SingleThreadedExecutor(), probe.spin
    executor.add_node(node)

    def spin_both():
        spin()
        for _ in range(10):
            executor.spin_once(timeout_sec=0)

    monkeypatch.setattr(probe, "spin", spin_both)
    yield node
    node.destroy_node()
    executor.shutdown()
    rclpy.shutdown()


def test_its_topics_and_unset_parameters_go_and_its_name_can_join_again(probe, allocator):
    def visit(robot):
        probe.repeat("robot_states", robot_state(robot, 0, 0))
        probe.wait_until_said(f"robot {robot}: idle")
        probe.stop_repeating("robot_states", robot)
        probe.wait_until_said(f"robot {robot}: lost")

    def topics():
        return [p.topic_name for p in allocator.publishers if "/old/" in p.topic_name]

    visit("old")
    probe.set_parameters({"robot.old.speed": 4.0})
    assert {topic.rsplit("/", 1)[1] for topic in topics()} == {"waypoints", "route", "grant"}
    visit("second")
    visit("third")
    assert topics() == []
    assert allocator.get_parameters_by_prefix("robot.old").keys() == {"speed", "end"}

    probe.repeat("robot_states", robot_state("old", 0, 0))
    probe.wait_until_said("robot old: idle")
    probe.set_parameters({"robot_timeout": 60.0})
    probe.publish("targets", targets([(8, 0)]))
    probe.wait_for_path("old", [(8, 0)])
    assert probe.awaited("allocation").total == 2
    assert allocator.has_parameter("robot.old.range")
    assert not allocator.get_parameters_by_prefix("robot.second")
