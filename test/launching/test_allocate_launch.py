"""Each scenario, on an allocator that allocate.launch.py has started."""

import unittest

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="needs launch, from a full ROS 2")

from launch import LaunchDescription
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from support.launch_files import include
from support.probe import Probe
from support.scenarios import SCENARIOS

BY_NAME = {scenario.__name__: scenario for scenario in SCENARIOS}


@pytest.mark.launch_test
@launch_testing.parametrize("scenario", list(BY_NAME))
def generate_test_description(scenario):
    allocator = include("allocate.launch.py", robots="robot1,robot2", namespace=scenario)
    return LaunchDescription([allocator, ReadyToTest()])


class TestAllocator(unittest.TestCase):
    def test_scenario(self, scenario):
        with Probe(scenario) as probe:
            BY_NAME[scenario](probe)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_it_exits_cleanly(self, proc_info):
        assertExitCodes(proc_info)
