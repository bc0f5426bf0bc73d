"""The charges that no task needs."""

import pytest
from support.charging import alerts, battery, stop_keys
from support.missions import charger, give, job, next_plan, robot_view, routes, world_with

from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.mission import commands
from cmrta_ros.model import Pose, Station
from cmrta_ros.protocol import RobotProfile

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


@pytest.mark.parametrize(("chargers", "charge_to"), [([0], 35), ([1, -1], 80)])
def test_slack_lengthens_a_charge_unless_another_robot_goes_there_next(chargers, charge_to):
    low, stations = battery(12, charge_rate=50), [charger(f"c{x}", x) for x in chargers]
    world = world_with((1, 0, low), (-1, 0, low), stations=stations)
    world.mission.apply(commands.SetPaused(True))
    give(world, job("p", 10, robots="a", deadline=900), job("q", -10, robots="b", deadline=900))
    targets = [robot_view(world, name).stops[0].charge_to for name in "ab"]
    assert targets == pytest.approx([charge_to] * 2, abs=15)


def test_a_move_that_only_pays_without_the_way_back_to_a_charger_is_not_made():
    """Robot b is nearer to the task, but would have to charge first, which is slow."""
    slow = battery(50, charge_rate=0.1)
    world = world_with((-30, 0, {"speed": 1.0}), stations=[charger("c", 0)], top_up_level=0)
    world.mission.apply(commands.SetPaused(True))
    give(world, job("t", 35))
    world.add_robot("b", 1, 0, RobotProfile(**slow))
    next_plan(world)
    assert routes(world) == {"a": ["t"], "b": []}


def test_a_follower_that_cannot_unload_keeps_no_such_stop_of_its_route():
    profile = {"capacity": 1, "full_capacity": 1}
    world = world_with((0, 0, profile), (0, 50), stations=[Station("bin", 8, 0, kind="unload")])
    robot = world.robots["a"]
    give(world, job("near", 5, load=1), job("far", 10, load=1))
    assert stop_keys(world, "a") == [("task", "near"), ("unload", "bin"), ("task", "far")]
    robot.follower = Follower("a", robot, TimedWork(), understands=frozenset())
    next_plan(world)
    assert stop_keys(world, "a") == [("task", "near")]


@pytest.mark.parametrize(("profile", "is_warned"), [(battery(90), False), ({}, True)])
def test_chargers_are_called_useless_only_if_no_robot_of_the_fleet_has_a_battery(
    profile, is_warned
):
    world = world_with((5, 0, profile), (6, 0), stations=[charger("c", 0)])
    world.mission.apply(commands.HoldRobot("a"))
    give(world, job("t", 9))
    assert ("no robot can use a charger" in alerts(world)) == is_warned
