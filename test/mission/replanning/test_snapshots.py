"""What an urgent task may interrupt."""

import pytest
from support.missions import finish, give, job, record, robot_view, visits, world_with

from cmrta_ros.mission import commands


@pytest.mark.parametrize(("urgent", "order"), [(True, ["new", "far"]), (False, ["far", "new"])])
def test_only_an_urgent_task_interrupts_a_drive(urgent, order):
    world = world_with((0, 0))
    give(world, job("far", 30))
    world.run(5)
    give(world, job("new", 0, urgent=urgent, deadline=0))
    finish(world)
    assert visits(world)["a"] == order


def test_an_urgent_task_interrupts_the_drive_to_a_drop_off_but_not_the_work_there():
    world = world_with((0, 0))
    give(world, job("load", 1, dropoff={"x": 20, "y": 0, "service_time": 10}))
    world.run(5)
    give(world, job("first", 2, urgent=True))
    world.run_until(lambda: robot_view(world, "a").state.activity == "working" and world.now > 20)
    give(world, job("second", 19, urgent=True))
    finish(world)
    assert visits(world)["a"] == ["load", "first", "load", "second"]


def test_an_urgent_task_takes_the_robot_that_can_be_there_first():
    world = world_with((0, 0), (30, 0), (12, 0))
    give(world, job("long", 12, service_time=60, robots="c"), job("drive", -40, robots="a"))
    world.run(2)
    give(world, job("alarm", 11, urgent=True))
    assert record(world, "alarm").robot == "a"


def test_an_urgent_task_goes_ahead_of_tasks_whose_turn_was_fixed():
    world = world_with((0, 0), max_overtakes=1)
    give(world, job("first", 5), job("old", 40))
    world.run(2)
    give(world, job("new", 6), job("newer", 7, service_time=3))
    world.run_until(lambda: record(world, "new").state == "done")
    give(world, job("plain", 10))
    give(world, job("alarm", 9, urgent=True))
    finish(world)
    assert visits(world)["a"].index("alarm") < visits(world)["a"].index("old")


def test_a_robot_that_is_early_for_a_window_does_other_work_meanwhile():
    world = world_with((0, 0))
    give(world, job("window", 3, earliest=60))
    world.run(10)
    world.mission.apply(commands.SubmitTasks([job("quick", 6, deadline=30)]))
    finish(world)
    assert visits(world)["a"] == ["quick", "window"]
    assert world.robots["a"].completed[1][1] == pytest.approx(60, abs=1)
