"""What Nav2 would be given: Gazebo's scans, frames and battery, and its launch arguments."""

import math
import os
from contextlib import ExitStack

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, LaserScan
from support import stand_ins
from support.gazebo import require_gazebo
from support.ros_harness import RosHarness

from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import InputError
from cmrta_ros.nodes.common.conversions.geometry import pose_from_message
from cmrta_ros.nodes.common.subscriptions import LATCHED
from cmrta_ros.protocol import leg_length
from cmrta_ros.sim.gazebo.nav2 import nav2_stacks
from cmrta_ros.sim.gazebo.programs import gazebo_programs, supervisor_program
from cmrta_ros.sim.ros.options import DemoOptions
from cmrta_ros.sim.ros.process import ChildProcess


def test_each_robot_has_a_true_scan_its_own_frames_a_watchdog_and_a_battery(tmp_path, small_floor):
    require_gazebo()
    stand_ins.provide()
    from tf2_msgs.msg import TFMessage

    scenario = tmp_path / "scenario.yaml"
    scenario.write_text("""
        stations: [{id: dock, kind: charger, x: 0, y: 7}]
        robots: [{name: robot1, x: -2.25, y: 2.75, full_range: 10, charge_rate: 1},
                 {name: robot2, x: -0.85, y: 2.75}]
        tasks: [{x: 4, y: 4}]
    """)
    options = DemoOptions(
        scenario_file=str(scenario), driver="nav2", map=str(small_floor), speedup=1
    )
    first, second = options.problem.robots
    with ExitStack() as stack:
        for program in [*gazebo_programs(options, tmp_path)[:2], supervisor_program(options)]:
            child = stack.enter_context(ChildProcess(program.command))
            stack.callback(lambda child=child: print(child.output()))
        world = stack.enter_context(RosHarness("/robot1"))
        scans, truth = world.listen(LaserScan, "scan"), world.listen(Odometry, "ground_truth")
        odometry, moving = world.listen(Odometry, "odom"), world.listen(TFMessage, "tf")
        fixed = world.listen(TFMessage, "tf_static", LATCHED)
        battery = world.listen(BatteryState, "battery_state")
        world.until(lambda: battery, "the battery")
        world.until(lambda: len(scans) > 2 and truth and odometry and moving and fixed, "all")

        links = [t for message in (moving[-1], fixed[-1]) for t in message.transforms]
        assert {t.child_frame_id: t.header.frame_id for t in links} == {
            "base_footprint": "odom",
            "base_link": "base_footprint",
            scans[-1].header.frame_id: "base_link",
        }
        ranges = np.array(scans[-1].ranges)
        angles = scans[-1].angle_min + scans[-1].angle_increment * np.arange(360)
        hits = ranges[:, np.newaxis] * np.column_stack([np.cos(angles), np.sin(angles)])
        hits += first.position
        on_wall = Walls(options.problem.metric.map).distance(hits) < 0.05
        on_robot = abs(np.hypot(*(hits - second.position).T) - 0.2) < 0.05
        assert on_robot.sum() > 10
        assert (on_wall | on_robot).mean() > 0.97

        command = Twist(linear=Vector3(x=0.3), angular=Vector3(z=0.5))
        commands = world.repeat(Twist, "cmd_vel", lambda: command)
        world.until(lambda: odometry[-1].pose.pose.position.x > 0.4, "the robot to drive")
        commands.cancel()
        world.until(lambda: odometry[-1].pose == odometry[-10].pose, "the watchdog")
        by_wheels, true = (pose_from_message(heard[-1].pose.pose) for heard in (odometry, truth))
        assert math.dist(np.add(first.position, by_wheels.position), true.position) < 0.05
        assert by_wheels.yaw == pytest.approx(true.yaw, abs=0.05)

        battery.clear()
        world.until(lambda: battery, "a reading at rest")
        track = [pose_from_message(heard.pose.pose).position for heard in truth]
        assert 10 * (1 - battery[-1].percentage) == pytest.approx(leg_length(track), abs=0.05)


def test_each_robot_gets_a_stack_with_its_own_topics_and_start_that_sends_twist(
    tmp_path, monkeypatch
):
    options = DemoOptions(robots=2, driver="nav2")
    assert len(options.problem.robots) == 2
    ours, share = os.environ["AMENT_PREFIX_PATH"], tmp_path / "share"
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    with pytest.raises(InputError, match="needs nav2_bringup"):
        nav2_stacks(options, tmp_path)
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}:{ours}")
    stock = {
        "amcl": {"ros__parameters": {"scan_topic": "scan"}},
        "controller_server": {"ros__parameters": {"controller_frequency": 20.0}},
        "collision_monitor": {"ros__parameters": {"enable_stamped_cmd_vel": True}},
        "costmap": {"scan": {"topic": "/scan"}, "odom_topic": "/odom", "tree": "/a/file"},
    }
    for name, text in {
        "ament_index/resource_index/packages/nav2_bringup": "",
        "nav2_bringup/params/nav2_params.yaml": yaml.safe_dump(stock),
    }.items():
        (share / name).parent.mkdir(parents=True)
        (share / name).write_text(text)
    for robot, stack in zip(options.problem.robots, nav2_stacks(options, tmp_path), strict=True):
        assert stack.launch_file == share / "nav2_bringup/launch/bringup_launch.py"
        assert stack.arguments["namespace"] == robot.name
        assert stack.arguments["map"] == str(options.contents.map_file)
        given = yaml.safe_load((tmp_path / stack.arguments["params_file"]).read_text())
        amcl = given["amcl"]["ros__parameters"]
        assert (amcl["initial_pose"]["x"], amcl["initial_pose"]["y"]) == robot.position
        assert (amcl["set_initial_pose"], amcl["scan_topic"]) == (True, "scan")
        for sender in ("controller_server", "collision_monitor"):
            assert given[sender]["ros__parameters"]["enable_stamped_cmd_vel"] is False
        assert stack.arguments["use_keepout_zones"] == stack.arguments["use_speed_zones"] == "False"
        assert given["costmap"] == {
            "scan": {"topic": f"/{robot.name}/scan"},
            "odom_topic": f"/{robot.name}/odom",
            "tree": "/a/file",
        }
