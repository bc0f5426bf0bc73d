"""The plain twin of launching/test_gazebo_launch.py, and what is said without Gazebo."""

import os
import subprocess
import sys

import pytest
from PIL import Image
from support.demo import all_ended, children_of, demo
from support.gazebo import SHORT_MISSION, check_short_mission, require_gazebo

from cmrta_ros.model import InputError
from cmrta_ros.sim.gazebo.programs import RELAY_PYTHON, gazebo_programs
from cmrta_ros.sim.ros.options import DemoOptions


def test_the_others_finish_the_mission_of_a_robot_that_dies(tmp_path, small_floor):
    require_gazebo()
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in SHORT_MISSION.items()]
    files = ["--map", small_floor, "--animation", tmp_path / "run.gif"]
    with demo(tmp_path / "tracks.png", "--gazebo", *flags, *files) as process:
        children = children_of(process, count=6)
        output, _ = process.communicate()
    assert process.returncode == 0, output
    check_short_mission(output)
    assert all_ended(children)
    with Image.open(tmp_path / "tracks.png") as tracks, Image.open(tmp_path / "run.gif") as gif:
        assert tracks.width > 1000
        assert gif.n_frames > 100


def test_without_gazebo_it_says_what_to_install(tmp_path):
    command = [sys.executable, "-m", "cmrta_ros.sim.demo", "--gazebo"]
    environment = os.environ | {"PATH": str(tmp_path)}
    result = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 2
    assert "sudo apt install ros-jazzy-ros-gz" in result.stderr
    assert "Traceback" not in result.stderr


def test_ros_gz_bridge_is_preferred_to_the_relay(tmp_path, monkeypatch):
    require_gazebo()
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}:{os.environ['AMENT_PREFIX_PATH']}")
    monkeypatch.setenv(RELAY_PYTHON, "python")
    marker = tmp_path / "share/ament_index/resource_index/packages/ros_gz_bridge"
    marker.parent.mkdir(parents=True)
    marker.touch()
    commands = {
        program.name: program.command for program in gazebo_programs(DemoOptions(), tmp_path)
    }
    assert "relay" not in commands
    assert commands["bridge"] == [
        f"{tmp_path}/lib/ros_gz_bridge/parameter_bridge",
        *("--ros-args", "-p", f"config_file:={tmp_path}/bridge.yaml"),
    ]


def test_rviz_is_started_with_our_config_or_named_as_missing(tmp_path, monkeypatch):
    (tmp_path / "gz").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv(RELAY_PYTHON, "python")
    with pytest.raises(InputError, match="rviz2 is not on PATH"):
        gazebo_programs(DemoOptions(rviz=True), tmp_path)
    (tmp_path / "rviz2").touch(0o755)
    viewers = [p for p in gazebo_programs(DemoOptions(rviz=True, gui=True), tmp_path) if p.may_end]
    assert [viewer.command[:2] for viewer in viewers] == [["gz", "sim"], ["rviz2", "-d"]]
    assert os.access(viewers[1].command[2], os.R_OK)
