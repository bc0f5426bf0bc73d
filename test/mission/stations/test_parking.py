"""Idle robots make way."""

import math

import pytest
from support.charging import battery, docked
from support.missions import charger, finish, give, job, world_with


@pytest.mark.parametrize("profile", [battery(100), {}], ids=["charges", "does not charge"])
def test_a_robot_whose_home_is_on_a_charger_makes_way_and_comes_back(profile):
    world = world_with(
        (0, 0, profile), (4, 0, battery(9)), stations=[charger("c", 0)], return_to_start=True
    )
    world.run_until(lambda: docked(world) == {"b": "c"}, within=15)
    world.run(3)
    assert math.dist(world.robots["a"].pose.position, (0, 0)) > 1
    world.run(40)
    assert [robot.pose.position for robot in world.robots.values()] == [(0, 0), (4, 0)]


def test_an_idle_robot_leaves_the_place_where_another_drops_off():
    world = world_with((0, 0), (8, 0))
    give(world, job("t", 8, dropoff=(0, 0), robots=["b"]))
    finish(world)
    assert 1 < math.dist(world.robots["a"].pose.position, (0, 0)) < 2
