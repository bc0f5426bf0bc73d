"""A short mission in Gazebo. sim/gazebo/test_mission.py is its twin without launch."""

import tempfile
import unittest
from pathlib import Path

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="needs launch, from a full ROS 2")

from launch import LaunchDescription
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from support.gazebo import SHORT_MISSION, check_short_mission, require_gazebo, write_small_floor
from support.launch_files import include


@pytest.mark.launch_test
def generate_test_description():
    require_gazebo()
    folder = tempfile.TemporaryDirectory()
    files = {"map": write_small_floor(Path(folder.name)), "picture": f"{folder.name}/tracks.png"}
    simulation = include("gazebo.launch.py", **SHORT_MISSION, **{k: str(files[k]) for k in files})
    return LaunchDescription([simulation, ReadyToTest()]), {"folder": folder}


class TestMission(unittest.TestCase):
    def test_it_ends_with_a_report(self, proc_output):
        proc_output.assertWaitFor("tasks done within", timeout=500, stream="stdout")


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_the_others_finished_the_mission(self, proc_info, proc_output, folder):
        check_short_mission("".join(event.text.decode() for event in proc_output))
        assert Path(folder.name, "tracks.png").exists()
        assertExitCodes(proc_info)
