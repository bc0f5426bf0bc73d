"""Windows, deadlines and patrols, on the node's clock."""

from itertools import pairwise

import pytest
from support.missions import finish, give, job, record, robot_view, visits, work_done, world_with

from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.mission import commands
from cmrta_ros.model import InputError


def finish_times(world):
    return [time for _, time in world.robots["a"].completed]


def world_with_released_follower(**settings):
    world = world_with((0, 0), **settings)
    robot = world.robots["a"]
    robot.follower = Follower("a", robot, TimedWork(), understands=frozenset())
    world.step()
    return world


def test_an_early_robot_stands_off_and_loses_no_pace():
    world = world_with((0, 0))
    give(world, job("t", 5, earliest=60))
    world.run(35)
    assert 3 < world.robots["a"].pose.x < 4
    assert robot_view(world, "a").waits_for == "its window, at task 't'"
    assert not robot_view(world, "a").warnings
    finish(world)
    assert 60 <= finish_times(world)[0] <= 61


def test_a_window_that_closes_on_the_way_costs_no_attempt_and_a_new_one_applies():
    world = world_with((0, 0))
    give(world, job("t", 5, latest=8))
    world.robots["a"].speed = 0.5
    world.run(20)
    task = record(world, "t")
    assert (task.state, task.failures, visits(world)["a"]) == ("unassigned", 0, [])
    assert task.reason == "its window closed before the work could begin"
    with pytest.raises(InputError, match="window has closed"):
        world.mission.apply(commands.RetryTasks(["t"]))
    give(world, job("t", 5, latest=100))
    finish(world)
    assert visits(world)["a"] == ["t"]


def test_work_that_has_begun_outlasts_its_window():
    world = world_with((0, 0))
    give(world, job("t", 1, latest=4, service_time=10))
    world.run(8)
    assert record(world, "t").state == "active"


def test_a_load_stays_on_board_when_the_window_of_its_drop_off_closes():
    world = world_with((0, 0))
    give(world, job("t", 1, dropoff={"x": 9, "y": 0, "latest": 15}))
    world.robots["a"].speed = 0.5
    world.run(30)
    assert record(world, "t").reason == (
        "the window of its drop-off closed before the work could begin; its load is on board of a"
    )
    give(world, job("t", 1, dropoff=(9, 0)))
    finish(world)
    assert work_done(world, "a") == [("pickup", "t"), ("dropoff", "t")]


def test_a_deadline_passes_while_the_allocator_is_down(tmp_path):
    world = world_with((0, 0), state_file=tmp_path / "state")
    give(world, job("t", 30, deadline=10))
    world.allocator.kill()
    world.run(10)
    world.allocator.start()
    world.step()
    assert (record(world, "t").deadline, record(world, "t").is_overdue) == (10, True)
    assert world.mission.view().alerts["overdue"].text == "overdue: 't'"
    finish(world)
    world.step()
    assert not (record(world, "t").is_overdue or world.mission.view().alerts)


def test_many_overdue_tasks_make_one_short_alert():
    world = world_with()
    world.call(commands.SubmitTasks([job(f"t{n}", n, deadline=1) for n in range(300)]))
    world.run(2)
    (alert,) = world.mission.view().alerts.values()
    assert alert.text.endswith(" and 280 more")


def test_the_times_of_a_task_that_repeats_are_those_of_its_first_occurrence():
    world = world_with((0, 0))
    give(world, job("t", 1, latest=5, deadline=6, repeat_after=10))
    world.run(30)
    assert (record(world, "t").times_done, record(world, "t").is_overdue) == (3, False)


def test_a_task_that_repeats_only_misses_the_occurrence_whose_window_has_closed():
    world = world_with((0, 0))
    world.call(commands.SubmitTasks([job("t", 9, latest=2, repeat_after=10)]))
    world.run_until(lambda: record(world, "t").times_done, within=30)


@pytest.mark.parametrize("lookahead", [0, 8, 120])
def test_a_patrol_is_done_no_sooner_than_it_repeats_and_within_its_interval(lookahead):
    world = world_with((0, 0), lookahead=lookahead)
    give(world, job("t", 3, repeat_after=20, max_interval=25))
    world.run(70)
    gaps = [after - before for before, after in pairwise(finish_times(world))]
    assert len(gaps) == 3 and all(20 <= gap <= 25 for gap in gaps)


def test_a_released_follower_patrols_too():
    world = world_with_released_follower()
    give(world, job("t", 3, repeat_after=20, max_interval=25))
    world.run(20)
    assert record(world, "t").times_done == 1
    world.run(10)
    assert record(world, "t").times_done == 2


def test_a_patrol_says_when_it_is_overdue():
    world = world_with((0, 0))
    give(world, job("t", 1, repeat_after=5, max_interval=10))
    world.run_until(lambda: record(world, "t").times_done)
    done_at = world.now
    world.call(commands.HoldRobot("a"))
    world.run_until(lambda: record(world, "t").is_overdue)
    assert (record(world, "t").deadline, world.now) == (done_at + 10, done_at + 10.25)
