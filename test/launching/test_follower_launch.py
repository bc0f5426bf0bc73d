"""A mission on both launch files, with a namespace and parameter files."""

import unittest
from pathlib import Path

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="needs launch, from a full ROS 2")

from launch import LaunchDescription
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from support.launch_files import include
from support.probe import task
from support.shift import STARTS, TASKS, Shift
from support.world import Base, World

COMMON = {"namespace": "site", "params_file": str(Path(__file__).with_name("site.yaml"))}


@pytest.mark.launch_test
def generate_test_description():
    allocator = include("allocate.launch.py", **COMMON)
    followers = include("follower.launch.py", robots=",".join(STARTS), driver="direct", **COMMON)
    return LaunchDescription([allocator, followers, ReadyToTest()])


class TestMission(unittest.TestCase):
    def test_every_task_is_driven_to(self):
        with World("/site") as world:
            bases = {robot: Base(world.node, robot, pose) for robot, pose in STARTS.items()}
            shift = Shift(world)
            shift.begin()
            shift.wait_for(len(TASKS), "done")
            shift.send(task("lift", 0, 1, required_capabilities=["arm"]))
            shift.wait_for(len(TASKS) + 1, "done")
            assert bases["robot2"].is_at(0, 1)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_all_exit_cleanly(self, proc_info):
        assertExitCodes(proc_info)
