"""The console as console.launch.py starts it, beside an allocator."""

import re
import unittest

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="needs launch, from a full ROS 2")

from launch import LaunchDescription
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from support.console import printed_address, request
from support.launch_files import include
from support.processes import wait_until


@pytest.mark.launch_test
def generate_test_description():
    allocator = include("allocate.launch.py", namespace="site")
    console = include("console.launch.py", namespace="site", port="0", token="007")
    return LaunchDescription([allocator, console, ReadyToTest()])


class TestConsole(unittest.TestCase):
    def test_it_commands_the_allocator(self, proc_output):
        url = printed_address(lambda: "".join(each.text.decode() for each in proc_output))
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=007", url)

        def mission():
            return request(url, "GET", "/api/state").json["mission"]

        wait_until(lambda: mission()["link"] == "live", "the allocator")
        assert request(url, "POST", "/api/pause", token="007").json["success"]
        wait_until(lambda: mission()["paused"], "the pause")


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_it_exits_cleanly(self, proc_info):
        assertExitCodes(proc_info)
