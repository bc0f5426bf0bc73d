"""A battery drains by the metre, and gains only at a charger that works."""

import pytest
from support.disc_missions import quick_run
from support.floors import drawn

from cmrta_ros.maps import MapMetric
from cmrta_ros.model import Robot, Station
from cmrta_ros.sim.headless.battery import Battery, Chargers

ROBOT = Robot("a", 0, 0, range=55, full_range=100, charge_rate=2)


def test_it_drains_by_its_consumption_and_charges_no_further_than_full():
    battery = Battery(ROBOT, consumption=1.1)
    assert battery.drain(10) == 10
    assert battery.state_of_charge == pytest.approx(0.44)
    battery.charge(60)
    assert (battery.range, battery.least_range) == pytest.approx((100, 44))
    assert battery.charging_time == pytest.approx(28)


def test_one_that_has_run_flat_stays_so():
    battery = Battery(ROBOT, consumption=1.1)
    assert battery.drain(60) == pytest.approx(50)
    battery.charge(10)
    assert (battery.is_flat, battery.range, battery.drain(1)) == (True, 0, 0)


def test_one_that_starts_empty_can_charge_where_it_stands():
    battery = Battery(Robot("a", 0, 0, range=0, full_range=100, charge_rate=2))
    battery.charge(10)
    assert (battery.is_flat, battery.range) == (False, 20)


def test_a_charger_supplies_only_a_robot_that_is_there_and_only_while_it_works():
    chargers = Chargers([Station("c", 5, 0, kind="charger"), Station("u", 0, 0, kind="unload")])
    assert chargers.supplies("c", (5.1, 0))
    assert not chargers.supplies("c", (4.2, 0))
    assert not chargers.supplies("u", (0, 0))
    chargers.failed.add("c")
    assert not chargers.supplies("c", (5, 0))


def test_wide_robots_gain_on_each_slot_of_a_charger():
    floor = MapMetric(drawn("\n".join(["." * 9 + "#"] * 10)), robot_radius=0.7)
    robots = [
        Robot(name, 3, y, range=20, full_range=100, charge_rate=20)
        for name, y in (("a", 5), ("b", 7))
    ]
    dock = Station("dock", 5, 5, kind="charger", slots=2)
    result = quick_run(robots, [], metric=floor, stations=[dock], duration=12)
    first, second = (robot.visits[0] for robot in result.robots)
    assert abs(first.y - second.y) > 1.4
    assert min(first.range, second.range) >= 99
