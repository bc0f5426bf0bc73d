"""No slot ever has two robots."""

import math
import random

import pytest
from support.charging import alerts, battery, docked, restart_allocator, station_view
from support.missions import add_faulty, charger, finish, give, job, world_with

from cmrta_ros.mission import commands
from cmrta_ros.model import Pose


@pytest.mark.parametrize(("seed", "slots"), [(0, 1), (1, 1), (2, 2)])
def test_slots_are_never_overfilled_whatever_is_lost_or_restarted(tmp_path, seed, slots):
    robots = [(x, 2, battery(8, charge_rate=10)) for x in range(4)]
    world = world_with(*robots, stations=[charger("c", 0, slots=slots)], state_file=tmp_path / "s")
    rng, served, most = random.Random(seed), set(), 0
    world.network.loss, world.network.max_jitter = 0.3, 1.0
    for _ in range(400):
        if rng.random() < 0.02:
            restart_allocator(world)
        if rng.random() < 0.02:
            world.network.cannot_receive = {rng.choice("abcd-")}
        world.step()
        served |= docked(world).keys()
        most = max(most, len(docked(world)))
    world.network.cannot_receive = set()
    world.run_until(lambda: all(robot.battery.range > 20 for robot in world.robots.values()))
    assert most == slots
    assert len(served) > slots


def test_a_robot_that_dies_on_a_charger_keeps_it_until_it_is_released(tmp_path):
    stations = [charger("near", 0), charger("far", 12)]
    world = world_with(
        (1, 0, battery(5, charge_rate=1)),
        (3, 0, battery(90)),
        stations=stations,
        state_file=tmp_path / "s",
    )
    world.run_until(lambda: docked(world))
    world.robots["a"].is_alive = False
    restart_allocator(world)
    world.run(6)
    world.robots["b"].battery.range = 14
    world.run_until(lambda: "b" in docked(world))
    assert docked(world)["b"] == "far"
    assert station_view(world, "near").occupants == ("a",)
    assert "station 'near': it is blocked by a (absent)" in alerts(world)
    world.call(commands.ReleaseRobot("a"))
    world.run(2)
    assert station_view(world, "near")[1:] == ((), (), "")
    assert not alerts(world)


def test_the_end_of_a_hold_does_not_free_the_slot_of_a_lost_robot():
    world = world_with((1, 0, battery(5, charge_rate=1)), stations=[charger("c", 0)])
    world.run_until(lambda: docked(world))
    world.call(commands.HoldRobot("a"))
    world.robots["a"].is_alive = False
    world.run(6)
    world.call(commands.ReleaseRobot("a"))
    assert station_view(world, "c").occupants == ("a",)
    world.call(commands.ReleaseRobot("a"))
    assert station_view(world, "c").occupants == ()


@pytest.mark.parametrize(("offset", "kept_for"), [(None, math.inf), ((5, 0), 4)])
def test_a_follower_that_restarts_in_the_dock_without_its_true_pose_keeps_the_slot(
    offset, kept_for
):
    world = world_with(stations=[charger("c", 0)])
    robot = add_faulty(world, "a", 2.5, **battery(5, charge_rate=1))
    world.run_until(lambda: robot.pose.x < 2)
    world.network.cannot_send.add("a")
    world.run_until(lambda: docked(world))
    robot.restart()
    robot.offset = offset
    world.call(commands.HoldRobot("a"))
    world.network.cannot_send.clear()
    for seconds in (3, 6, 9):
        world.run(3)
        assert station_view(world, "c").occupants == (("a",) if seconds < kept_for else ())


def test_a_charge_goes_on_undisturbed_through_a_restart(tmp_path):
    world = world_with(
        (1, 0, battery(12, charge_rate=2)), stations=[charger("c", 0)], state_file=tmp_path / "s"
    )
    give(world, job("t", 20))
    world.run_until(lambda: docked(world))
    ticket = world.robots["a"].follower.stop.ticket
    restart_allocator(world)
    world.run(5)
    assert docked(world)
    assert world.robots["a"].follower.stop.ticket == ticket
    finish(world)


def test_a_robot_in_a_dock_keeps_the_slot_before_it_while_its_follower_restarts():
    robots = (1, 0, battery(5, charge_rate=1)), (3, 0, battery(8))
    world = world_with(*robots, stations=[charger("c", 0, yaw=math.pi)])
    world.run_until(lambda: docked(world) and station_view(world, "c").queue)
    world.robots["a"].true_pose = Pose(-0.7, 0)
    world.robots["a"].restart()
    world.robots["a"].follower.unavailable_reason = "its Nav2 has yet to be discovered"
    world.run(3)
    assert station_view(world, "c").occupants == ("a",)
    world.robots["a"].follower.unavailable_reason = ""
    world.run_until(lambda: docked(world))
    assert docked(world) == {"a": "c"}


def test_an_idle_robot_leaves_a_dock_before_the_next_is_let_up_to_it():
    world = world_with(
        (-0.7, 0, battery(100)), (3, 0, battery(8)), stations=[charger("c", 0, yaw=math.pi)]
    )
    world.run_until(lambda: "b" in station_view(world, "c").occupants)
    assert math.dist(world.robots["a"].pose.position, (-0.7, 0)) > 0.5
