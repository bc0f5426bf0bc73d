"""A mission on both launch files, with a namespace and parameter files."""

import unittest
from pathlib import Path

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="needs launch, from a full ROS 2")

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from rcl_interfaces.srv import GetParameters
from support.launch_files import include
from support.probe import Probe, task
from support.ros_harness import RosHarness
from support.simulated_base import SimulatedBase
from support.small_mission import STARTS, TASKS, MissionWatcher

COMMON = {"namespace": "site", "params_file": str(Path(__file__).with_name("site.yaml"))}


@pytest.mark.launch_test
def generate_test_description():
    allocator = include("allocate.launch.py", balance="1", seed="9", **COMMON)
    followers = include("follower.launch.py", robots=",".join(STARTS), driver="direct", **COMMON)
    # This file's own argument, which the followers must not take for their name.
    own = DeclareLaunchArgument("robot", default_value="waffle")
    return LaunchDescription([own, allocator, followers, ReadyToTest()])


class TestMission(unittest.TestCase):
    def test_every_task_is_driven_to(self):
        with RosHarness("/site") as ros:
            bases = {robot: SimulatedBase(ros.node, robot, pose) for robot, pose in STARTS.items()}
            watcher = MissionWatcher(ros)
            watcher.begin()
            watcher.wait_for(len(TASKS), "done")
            watcher.send(task("lift", 0, 1, required_capabilities=["arm"]))
            watcher.wait_for(len(TASKS) + 1, "done")
            assert bases["robot2"].is_at(0, 1)

    def test_arguments_outrank_the_file(self):
        with Probe("site") as probe:
            names = ["balance", "seed"]
            balance, seed = probe.call(
                "allocator/get_parameters", GetParameters, names=names
            ).values
            assert (balance.double_value, seed.integer_value) == (1.0, 9)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_all_exit_cleanly(self, proc_info):
        assertExitCodes(proc_info)
