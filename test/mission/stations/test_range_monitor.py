"""Batteries that drain faster than planned."""

from support.charging import battery, stop_keys
from support.missions import charger, finish, give, job, world_with


def test_a_route_that_the_battery_no_longer_covers_is_planned_again_but_not_over_and_over():
    world = world_with(
        (0, 0, battery(75)), stations=[charger("c", 0)], review_period=0, top_up_level=0
    )
    give(world, job("t", 10), job("u", 20), job("v", 30))
    assert ("charge", "c") not in stop_keys(world, "a")
    plans, robot = world.mission.view().plan_number, world.robots["a"]
    for _ in range(12):
        robot.battery.range -= 1
        world.run(1)
    assert ("charge", "c") in stop_keys(world, "a")
    assert world.mission.view().plan_number <= plans + 2
    finish(world)
    assert not robot.battery.is_flat
