"""The charges that no task needs."""

import pytest
from support.charging import battery, stop_keys
from support.missions import charger, next_plan, robot_view, world_with

from cmrta_ros.model import Pose

LINE = [charger("c0", 0), charger("aside", 40, 60), charger("c1", 70), charger("c2", 140)]


def bound_for(x):
    robot = battery(30, charge_rate=50) | {"speed": 10, "end": Pose(x, 0)}
    world = world_with((5, 0, robot), stations=LINE, top_up_level=0)
    next_plan(world)
    return world, world.robots["a"]


def test_a_robot_gets_to_a_far_end_from_charger_to_charger():
    world, robot = bound_for(160)
    assert [station for _, station in stop_keys(world, "a")[:-1]] == ["c0", "c1", "c2"]
    world.run(40)
    assert robot.pose.position == (160, 0)
    assert robot.battery.least_range >= 10
    assert robot.battery.range >= 20 + 10


def test_a_robot_that_could_not_come_back_from_its_end_stays_by_the_last_charger():
    world, robot = bound_for(200)
    world.run(40)
    assert robot.pose.x == pytest.approx(140, abs=5)
    assert "too far from a charger" in robot_view(world, "a").end_warning
