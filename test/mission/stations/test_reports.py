"""Unloading, and drives to a station that fail."""

import math

import pytest
from support.charging import battery, restart_allocator, station_view
from support.missions import charger, give, job, robot_view, world_with

from cmrta_ros.model import Pose, Station
from cmrta_ros.protocol import Outcome, RobotProfile


def test_an_unload_restores_the_full_capacity_once(tmp_path):
    world = world_with(
        (0, 0), stations=[Station("bin", 0, 2, kind="unload")], state_file=tmp_path / "s"
    )
    world.configure_robot("a", RobotProfile(capacity=1, full_capacity=2))
    give(world, *(job(f"t{x}", x, load=1) for x in range(1, 6)))
    loads = set()
    for step in range(400):
        world.step()
        loads.add(world.robots["a"].cargo.load)
        if step % 23 == 0:
            restart_allocator(world)
        if not world.mission.view().open_tasks:
            break
    world.run(1)
    assert world.mission.view().done == 5
    assert max(loads) == 2
    assert robot_view(world, "a").load == world.robots["a"].cargo.load


@pytest.mark.parametrize(
    ("other_x", "fault"), [(7, ""), (0, ""), (30, "a could not get there: stuck")]
)
def test_a_failed_drive_is_a_fault_only_if_no_robot_was_in_the_way(other_x, fault):
    world = world_with((8, 0, battery(12)), (other_x, 0), stations=[charger("c", 0)])
    robot, failures = world.robots["a"], [Outcome("failed", "stuck")]
    drive = robot.drive
    robot.drive = lambda *arguments: failures.pop() if failures else drive(*arguments)
    world.run(4)
    assert station_view(world, "c").fault == fault
    world.run_until(lambda: robot.is_charging, within=20)


def test_a_failure_in_the_dock_beyond_the_slot_is_a_fault_although_a_robot_is_near():
    world = world_with((2, 0, battery(12)), (1, 2), stations=[charger("c", 0, yaw=math.pi)])
    robot = world.robots["a"]

    def fail_in_the_dock(stop):
        robot.true_pose = Pose(-0.7, 0)
        return Outcome("failed", "no current")

    robot.on_arrival = fail_in_the_dock
    world.run_until(lambda: robot.pose.x < 0)
    world.run(1)
    assert station_view(world, "c").fault == "a could not dock: no current"
