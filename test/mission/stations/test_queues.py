"""Whose turn it is at a station."""

import math
from itertools import combinations

from support.charging import battery, docked, station_view, stop_keys
from support.missions import charger, give, job, robot_view, world_with

from cmrta_ros.mission import commands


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


def test_a_robot_queues_again_if_a_pickup_comes_back_ahead_of_its_permitted_charge():
    world = world_with((0, 0, battery(16)), stations=[charger("c", 3)])
    follower = world.robots["a"].follower
    give(world, job("t", 2, service_time=3, dropoff=(20, 0)))
    world.run_until(lambda: follower.activity == "working")
    assert stop_keys(world, "a")[:2] == [("pickup", "t"), ("charge", "c")]
    world.call(commands.CancelTasks(["t"]))
    permitted = robot_view(world, "a").stops[0]
    assert (permitted.kind, permitted.needs_permit) == ("charge", False)
    world.run_until(lambda: stop_keys(world, "a")[0] == ("pickup", "t"))
    charge = robot_view(world, "a").stops[1]
    assert (charge.kind, charge.needs_permit) == ("charge", True)
    assert charge.ticket != permitted.ticket
