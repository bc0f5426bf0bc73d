"""Planning from loads on board, and for robots that cannot do every kind of stop."""

import random

import pytest
from support.missions import finish, give, job, next_plan, record, robot_view, work_done, world_with

from cmrta_ros import Pose
from cmrta_ros.mission import commands


def keys(world, robot):
    return [stop.key for stop in robot_view(world, robot).stops]


def test_a_load_on_board_takes_room_until_its_drop_off():
    world = world_with((0, 0, {"capacity": 1}))
    give(world, job("first", 1, dropoff=(20, 0), load=1))
    world.run_until(lambda: record(world, "first").is_on_board)
    give(world, job("second", 8, dropoff=(21, 0), load=1))
    assert keys(world, "a") == [("dropoff", "first"), ("pickup", "second"), ("dropoff", "second")]
    (route,) = world.mission.view().plan.allocation.routes
    assert [(visit.kind, visit.id) for visit in route.visits] == keys(world, "a")
    assert route.tasks == ("first", "second")


def test_a_load_stays_with_its_robot_although_another_stands_at_its_drop_off():
    world = world_with((0, 0), (30, 1))
    give(world, job("t", 1, dropoff=(30, 0)))
    world.run_until(lambda: record(world, "t").is_on_board)
    world.mission.apply(commands.Replan())
    next_plan(world)
    assert (keys(world, "a"), keys(world, "b")) == ([("dropoff", "t")], [])


def test_a_load_that_cannot_be_dropped_off_says_why_and_still_takes_room():
    world = world_with((0, 0, {"capacity": 2}))
    give(world, job("t", 1, dropoff=(30, 0), load=1))
    world.run_until(lambda: record(world, "t").is_on_board)
    too_soon = {"x": 30, "y": 0, "latest": world.now + 20}
    give(world, job("t", 1, dropoff=too_soon, load=1), job("big", 3, dropoff=(4, 0), load=2))
    assert [record(world, task).state for task in ("t", "big")] == ["unassigned"] * 2
    assert "latest" in record(world, "t").reason


def test_a_robot_without_a_follower_gets_no_delivery_and_the_task_says_so():
    world = world_with()
    world.mission.apply(commands.ListRobots(["plain"]))
    world.mission.apply(commands.ReportPose("plain", Pose(0, 0), is_periodic=False))
    give(world, job("load", 1, dropoff=(5, 0)), job("look", 2, deadline=100))
    assert keys(world, "plain") == [("task", "look")]
    assert "follower makes deliveries" in record(world, "load").reason


@pytest.mark.parametrize("seed", range(6))
def test_no_stream_of_deliveries_overloads_a_robot(seed):
    rng = random.Random(seed)
    world = world_with((0, 0, {"capacity": 2}), (9, 9, {"capacity": 3}), iterations=1)
    for number in range(10):
        x, y, *dropoff = (rng.uniform(0, 10) for _ in range(4))
        load, urgent = rng.choice([1, 2]), rng.random() < 0.3
        task = job(f"t{number}", x, y, dropoff=dropoff, load=load, urgent=urgent, service_time=0.5)
        world.mission.apply(commands.SubmitTasks([task]))
        world.run(rng.uniform(0, 4))
    finish(world)
    assert sum(len(work_done(world, robot)) for robot in "ab") == 20
    for name, capacity in (("a", 2), ("b", 3)):
        load = 0
        for stop, _ in world.robots[name].completed:
            load += stop.load if stop.kind == "pickup" else -stop.load
            assert 0 <= load <= capacity
