"""Stations that fail, and robots that fail at them."""

import pytest
from support.charging import alerts, battery, docked, station_view, stop_keys
from support.missions import add_faulty, charger, give, job, next_plan, world_with

from cmrta_ros.mission import commands
from cmrta_ros.model import Station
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


@pytest.mark.parametrize(("metres", "bound_for"), [(11, "near"), (25, "far")])
def test_a_robot_is_turned_from_a_blocked_charger_only_if_a_late_order_is_safe(metres, bound_for):
    stations, low = [charger("near", 0), charger("far", 14)], battery(metres, full_range=300)
    world = world_with((6, 0, low), (0, 0), stations=stations, top_up_level=0)
    world.run_until(lambda: world.robots["a"].pose.x < 6)
    world.mission.apply(commands.HoldRobot("b"))
    next_plan(world)
    assert stop_keys(world, "a")[0] == ("charge", bound_for)


def test_a_robot_that_could_not_dock_is_not_committed_to_the_unload_that_was_to_follow():
    stations = [charger("near", 0), charger("far", -4), Station("bin", 2.5, 0, kind="unload")]
    profile = battery(11) | {"capacity": 0, "full_capacity": 1}
    world = world_with((-1, 0, profile), stations=stations, top_up_level=0)
    world.allocator.search_delay = 0.5
    failure = Outcome("failed", "no marker")
    world.robots["a"].on_arrival = lambda stop: failure if stop.key[1] == "near" else None
    give(world, job("t", 5, load=1))
    world.run_until(lambda: docked(world) == {"a": "far"}, within=30)
    assert world.robots["a"].distance == pytest.approx(1 + 4, abs=0.5)


def test_a_jump_of_its_pose_does_not_turn_a_low_robot_to_a_charger_that_has_failed():
    stations = [charger("broken", 8), charger("sound", 0)]
    world = world_with((8, 0), stations=stations, top_up_level=0)
    world.mission.apply(commands.HoldRobot("a"))
    robot = add_faulty(world, "b", 4, **battery(6))
    world.run_until(lambda: robot.pose.x < 3.5)
    robot.offset = (5.0, 0.0)
    world.run(0.5)
    world.mission.apply(commands.Replan())
    next_plan(world)
    assert stop_keys(world, "b")[0] == ("charge", "sound")


def test_a_robot_that_can_just_reach_a_sound_charger_does_not_turn_back_to_a_blocked_one():
    stations = [charger("blocked", -3), charger("sound", 5)]
    world = world_with((-3, 0), (0, 0, battery(7)), stations=stations, top_up_level=0)
    world.mission.apply(commands.HoldRobot("a"))
    robot = world.robots["b"]
    world.run_until(lambda: robot.pose.x > 0)
    robot.battery.range -= 1.5
    world.step()
    world.mission.apply(commands.Replan())
    next_plan(world)
    assert stop_keys(world, "b")[0] == ("charge", "sound")


def test_a_robot_does_not_pass_a_sound_charger_for_one_that_is_blocked():
    far, low = charger("far", 20), battery(23.5, full_range=300)
    world = world_with((0, 0, low), (20, 0), stations=[far], top_up_level=0, robot_timeout=10.0)
    world.run_until(lambda: world.robots["a"].pose.x > 0)
    world.call(commands.HoldRobot("b"))
    world.call(commands.SetStations([far, charger("on the way", 8)]))
    world.run_until(lambda: docked(world) == {"a": "on the way"}, within=15)


def test_a_robot_that_fails_at_every_charger_keeps_to_the_one_in_its_reach():
    stations = [charger("first", 0), charger("second", 1.5)]
    world = world_with((0, 0, battery(2.9)), stations=stations, top_up_level=0)
    robot, failures = world.robots["a"], [Outcome("failed", "no marker")] * 2
    robot.on_arrival = lambda stop: failures.pop() if failures else None
    give(world, job("t", -5))
    world.run_until(lambda: docked(world), within=30)
    assert docked(world) == {"a": "second"}
