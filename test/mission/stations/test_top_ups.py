"""Topping up."""

import math

from support.charging import battery, docked
from support.missions import charger, world_with

from cmrta_ros.model import Pose


def test_idle_robots_top_up_in_turn_and_then_nothing_more_is_planned():
    robots = [(2, 0, battery(60)), (3, 2, battery(50)), (4, 4, battery(85))]
    world = world_with(*robots, stations=[charger("c", 0)], return_to_start=True)
    world.run_until(lambda: docked(world))
    assert docked(world) == {"b": "c"}
    assert world.robots["a"].distance == 0
    world.run(40)
    plans = world.mission.view().plan_number
    world.run(30)
    assert [robot.battery.range > 90 for robot in world.robots.values()] == [True, True, False]
    assert world.mission.view().plan_number == plans


def test_a_top_up_gives_its_slot_to_a_robot_that_needs_it():
    world = world_with(
        (1, 0, battery(40, charge_rate=0.5)), (4, 0, battery(90)), stations=[charger("c", 0)]
    )
    world.run_until(lambda: docked(world))
    world.robots["b"].battery.range = 9
    world.run_until(lambda: docked(world) == {"b": "c"}, within=10)
    assert math.dist(world.robots["a"].pose.position, (0, 0)) > 0.5


def test_a_robot_whose_home_is_far_from_the_charger_tops_up_only_once():
    world = world_with(
        (25, 0, battery(60) | {"speed": 5}), stations=[charger("c", 0)], return_to_start=True
    )
    world.run(60)
    assert world.robots["a"].distance == 50


def test_robots_that_must_charge_to_get_home_fill_up_in_turn_and_do_not_come_back():
    robots = [(3, y, battery(30) | {"speed": 4, "end": Pose(20, y)}) for y in (-2, 2)]
    world = world_with(*robots, stations=[charger("c", 0)])
    world.run(80)
    for robot in world.robots.values():
        assert robot.pose.x == 20
        assert robot.battery.range > 75
        assert robot.distance < 30
