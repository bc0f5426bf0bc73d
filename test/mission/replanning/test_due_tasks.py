"""When a task enters the plans, and when these favour throughput."""

import pytest
from support.missions import finish, give, job, record, routes, visits, world_with

from cmrta_ros.mission import commands
from cmrta_ros.model import Pose


@pytest.mark.parametrize(
    ("times", "planned_from", "done_at"),
    [
        ({"earliest": 100, "latest": 105}, 60, 100),
        ({"release": 50}, 50, 60),
        ({"dropoff": {"x": 10, "y": 0, "earliest": 100}}, 60, 100),
    ],
)
def test_a_task_is_pending_until_a_robot_may_have_to_set_off(times, planned_from, done_at):
    world = world_with((0, 0), lookahead=20.0)
    world.mission.apply(commands.SubmitTasks([job("t", 10, **times)]))
    world.run_until(lambda: record(world, "t").state != "pending")
    assert world.now == pytest.approx(planned_from, abs=1.5)
    finish(world)
    assert world.now == pytest.approx(done_at, abs=2)


@pytest.mark.parametrize(
    ("gap", "settings", "lone_is_first"),
    [(2, {}, False), (0, {}, True), (2, {"backlog_size": 0}, True), (2, {"balance": 0.0}, True)],
)
def test_only_a_stream_with_a_backlog_does_the_most_work_first(gap, settings, lone_is_first):
    world = world_with((0, 0), **settings)
    world.mission.apply(commands.SetPaused(True))
    for name, x in [("lone", -2), *((f"t{number}", 3) for number in range(5))]:
        world.mission.apply(commands.SubmitTasks([job(name, x, deadline=1000)]))
        world.run(gap)
    world.run(2)
    world.mission.apply(commands.SetPaused(False))
    finish(world)
    assert visits(world)["a"].index("lone") == (0 if lone_is_first else 5)


def test_long_work_is_not_begun_over_a_window_that_is_still_far_off():
    world = world_with((0, 0), lookahead=5.0)
    give(world, job("long", 1, service_time=60), job("timed", 2, earliest=30, latest=35))
    finish(world)
    assert visits(world)["a"] == ["timed", "long"]


def test_a_robot_that_cannot_wait_gets_its_task_when_the_window_opens():
    world = world_with((0, 5), review_period=0.0)
    world.mission.apply(commands.ListRobots(["a", "plain"]))
    world.mission.apply(commands.ReportPose("plain", Pose(0, 0), is_periodic=False))
    give(world, job("t", 1, robots={"plain"}, earliest=20, latest=25))
    world.run_until(lambda: routes(world)["plain"], within=30)
    assert world.now == pytest.approx(20, abs=1)
