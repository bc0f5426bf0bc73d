"""Whose turn it is at a station."""

import math
from itertools import combinations

from support.charging import battery, docked, station_view
from support.missions import charger, robot_view, world_with


def test_robots_wait_apart_in_order_of_arrival_but_a_low_one_goes_first():
    world = world_with(
        (1, 0, battery(3, charge_rate=0.2)),
        (4, 0, battery(12)),
        (5, 0, battery(13)),
        (7, 0, battery(9)),
        stations=[charger("c", 0)],
    )
    world.run(12)
    assert station_view(world, "c")[1:3] == (("a",), ("d", "b", "c"))
    assert robot_view(world, "b").waits_for == "a slot at station 'c', taken by a"
    positions = [robot.pose.position for robot in world.robots.values()]
    assert min(math.dist(*pair) for pair in combinations(positions, 2)) > 1
    world.run_until(lambda: docked(world).keys() - {"a"})
    assert docked(world) == {"d": "c"}


def test_two_robots_charge_side_by_side():
    world = world_with((2, 0, battery(5)), (3, 0, battery(5)), stations=[charger("c", 0, slots=2)])
    world.run_until(lambda: len(docked(world)) == 2)
    assert {robot.pose.position for robot in world.robots.values()} == {(0, 0), (0, 0.7)}
