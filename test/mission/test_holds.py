"""Holding, sending and releasing a robot."""

from contextlib import nullcontext

import pytest
from support.charging import alerts, battery, docked, restart_allocator
from support.missions import (
    charger,
    finish,
    give,
    job,
    record,
    robot_view,
    visits,
    walled_floor,
    world_with,
)

from cmrta_ros.mission import commands
from cmrta_ros.model import InputError, Pose


def test_a_held_robot_finishes_its_work_and_stands_while_others_take_its_tasks(tmp_path):
    world = world_with((0, 0), (20, 0), state_file=tmp_path / "s", return_to_start=True)
    give(world, job("begun", 1, service_time=4))
    world.run_until(lambda: world.robots["a"].follower.activity == "working")
    give(world, job("next", 2))
    assert robot_view(world, "a").task_ids == ["begun", "next"]
    world.call(commands.HoldRobot("a"))
    restart_allocator(world)
    finish(world)
    assert visits(world) == {"a": ["begun"], "b": ["next"]}
    assert (robot_view(world, "a").is_held, world.robots["a"].pose.position) == (True, (1, 0))
    world.call(commands.ReleaseRobot("a"))
    world.run_until(lambda: world.robots["a"].pose.position == (0, 0), within=5)


def test_a_load_stays_on_a_held_robot():
    world = world_with((0, 0), (5, 5))
    give(world, job("t", 1, dropoff=(9, 0)))
    world.run_until(lambda: record(world, "t").is_on_board)
    world.call(commands.HoldRobot("a"))
    world.run(20)
    assert (robot_view(world, "a").carried, world.robots["b"].distance) == (("t",), 0)
    world.call(commands.ReleaseRobot("a"))
    finish(world)
    assert visits(world) == {"a": ["t", "t"], "b": []}


def test_a_sent_robot_gets_there_through_a_restart_and_a_loss_and_may_then_be_moved(tmp_path):
    world = world_with((0, 0), state_file=tmp_path / "s", return_to_start=True)
    robot = world.robots["a"]
    world.call(commands.HoldRobot("a", Pose(0, 12)))
    world.run(2)
    restart_allocator(world)
    world.run(2)
    robot.is_alive = False
    world.run(6)
    robot.is_alive = True
    world.run(12)
    assert robot.pose.position == (0, 12)
    robot.true_pose = Pose(3, 12)
    world.run(5)
    assert (robot.pose.position, robot_view(world, "a").is_held) == ((3, 12), True)


def test_a_held_robot_stays_on_its_charger_until_it_is_sent_away():
    world = world_with((1, 0, battery(50)), stations=[charger("c", 0)])
    world.run_until(lambda: docked(world))
    world.call(commands.HoldRobot("a"))
    world.run(15)
    assert docked(world)
    assert "blocked by a (held)" in alerts(world)
    world.call(commands.HoldRobot("a", Pose(3, 0)))
    world.run(6)
    assert (world.robots["a"].pose.position, alerts(world)) == ((3, 0), "")


@pytest.mark.parametrize(
    ("name", "x", "y", "words"),
    [
        ("z", 1, 1, "there is no robot 'z', only 'a'"),
        ("a", 50, 1, "that is outside"),
        ("a", 8, 1, "no way leads there"),
        ("a", 1, 9.5, "that is 8.5 m, and it has 7.3 m left"),
        ("a", 1, 6, "would not take it to a charger"),
    ],
)
def test_a_robot_is_not_sent_where_it_cannot_go(name, x, y, words):
    floor = walled_floor(door=False)
    world = world_with((1, 1, battery(8)), stations=[charger("c", 2, 1)], metric=floor)
    with pytest.raises(InputError, match=words):
        world.mission.apply(commands.HoldRobot(name, Pose(x, y)))
    assert not robot_view(world, "a").is_held


@pytest.mark.parametrize(("metres", "refused", "allowed"), [(21, 24, 19), (40, 27, 25)])
def test_a_low_robot_is_sent_only_towards_a_charger_or_with_half_its_reserve_to_spare(
    metres, refused, allowed
):
    world = world_with((20, 0, battery(metres)), stations=[charger("c", 0)])
    with pytest.raises(InputError, match="would not take it to a charger"):
        world.mission.apply(commands.HoldRobot("a", Pose(refused, 0)))
    world.mission.apply(commands.HoldRobot("a", Pose(allowed, 0)))
    assert robot_view(world, "a").is_held


@pytest.mark.parametrize(("x", "is_refused"), [(23, True), (21, False)])
def test_a_robot_that_is_driving_needs_range_for_what_it_drives_before_it_hears(x, is_refused):
    world = world_with((20, 0, battery(40)), stations=[charger("c", 0)], top_up_level=0)
    give(world, job("t", 10))
    world.step()
    with pytest.raises(InputError, match="charger") if is_refused else nullcontext():
        world.mission.apply(commands.HoldRobot("a", Pose(x, 0)))
    assert robot_view(world, "a").is_held != is_refused
