"""Stations that fail, and robots that fail at them."""

from support.charging import alerts, battery, docked, station_view
from support.missions import charger, world_with

from cmrta_ros.protocol import Outcome

TWO = [charger("near", 0), charger("far", 5)]


def test_a_charger_that_gives_nothing_is_reported_avoided_and_tried_again():
    world = world_with((1, 0, battery(11)), stations=TWO, charge_timeout=3, station_retry_delay=30)
    world.chargers.failed.add("near")
    world.run_until(lambda: docked(world) == {"a": "far"}, within=20)
    assert station_view(world, "near").fault == "a gained no charge in 3 s"
    assert alerts(world) == "station 'near' has failed: a gained no charge in 3 s"
    world.run(30)
    assert (station_view(world, "near").fault, alerts(world)) == ("", "")


def test_a_failure_to_dock_is_a_fault():
    world = world_with((1, 0, battery(11)), stations=TWO)
    failure = Outcome("failed", "no marker")
    world.robots["a"].on_arrival = lambda stop: failure if stop.station.id == "near" else None
    world.run_until(lambda: docked(world) == {"a": "far"}, within=20)
    assert station_view(world, "near").fault == "a could not dock: no marker"


def test_a_low_robot_keeps_trying_the_only_charger():
    world = world_with((1, 0, battery(5)), stations=TWO[:1], charge_timeout=3)
    world.chargers.failed.add("near")
    world.run(20)
    assert "gained no charge" in alerts(world)
    world.chargers.failed.clear()
    world.run_until(lambda: world.robots["a"].battery.range > 20, within=30)
    assert not alerts(world)


def test_a_robot_that_fails_everywhere_keeps_no_charger_from_the_others():
    world = world_with((1, 0, battery(14)), (3, 3, battery(90)), stations=TWO, charge_timeout=3)
    world.robots["a"].battery.charge = lambda seconds: None
    world.run_until(lambda: "the fault may be its own" in alerts(world), within=40)
    world.robots["b"].battery.range = 8
    world.run_until(lambda: world.robots["b"].battery.range > 50, within=40)


def test_robots_do_not_run_flat_by_taking_turns_at_a_broken_charger():
    robots = [(1, 0, battery(9)), (3, 0, battery(11))]
    world = world_with(*robots, stations=TWO[:1], charge_timeout=1, retry_delay=0)
    world.chargers.failed.add("near")
    world.run(60)
    world.chargers.failed.clear()
    world.run_until(lambda: all(robot.battery.range > 20 for robot in world.robots.values()))


def test_a_robot_that_has_failed_makes_way_for_the_next():
    world = world_with((1, 0, battery(9)), (3, 0, battery(12)), stations=TWO[:1], charge_timeout=3)
    world.robots["a"].battery.charge = lambda seconds: None
    world.run_until(lambda: world.robots["b"].battery.range > 12, within=30)
