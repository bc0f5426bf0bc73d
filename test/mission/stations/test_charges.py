"""When a charge ends."""

import math

from support.charging import alerts, battery, docked, station_view
from support.missions import charger, finish, give, job, world_with


def test_a_robot_leaves_when_it_has_enough_for_its_route():
    world = world_with((1, 0, battery(12)), stations=[charger("c", 0)], top_up_level=0)
    give(world, job("t", 15))
    finish(world)
    assert 25 <= world.robots["a"].battery.range < 40


def test_a_slow_charger_is_no_fault_although_the_battery_reads_whole_percents():
    world = world_with(
        (0, 0, battery(50, charge_rate=0.1)), stations=[charger("c", 0)], charge_timeout=2
    )
    robot = world.robots["a"]
    robot.measure_charge = lambda: math.floor(robot.battery.range) / 100
    world.run(45)
    assert docked(world)
    assert not alerts(world)


def test_a_battery_that_stops_short_is_full_and_is_planned_with_what_it_takes():
    world = world_with(
        (0, 0, battery(70)), stations=[charger("c", 0)], charge_timeout=3, top_up_level=1
    )
    robot = world.robots["a"]
    robot.measure_charge = lambda: min(0.8, robot.battery.state_of_charge)
    world.run(15)
    plans = world.mission.view().plan_number
    world.run(15)
    assert (docked(world), station_view(world, "c").fault) == ({}, "")
    assert world.mission.view().plan_number == plans
    assert world.mission.view().robots["a"].robot.full_range == 70
