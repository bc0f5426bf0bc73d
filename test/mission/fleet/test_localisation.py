"""One bad reading has no lasting effect."""

import math

import numpy as np
import pytest
from support.missions import (
    add_faulty,
    finish,
    give,
    job,
    record,
    robot_view,
    routes,
    visits,
    walled_cells,
    world_with,
)

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.mission import commands
from cmrta_ros.model import Pose
from cmrta_ros.protocol import RobotProfile


def thick_wall():
    """From x = 4 to x = 7, so that a pose can be further inside it than the snap tolerance."""
    cells = walled_cells()
    cells[:80, 40:70] = np.int8(100)
    return MapMetric(OccupancyMap(cells, 0.1), robot_radius=0.2)


def come_home(world, robot):
    finish(world)
    world.run_until(lambda: not robot_view(world, robot.name).stops)
    world.run(2)
    return robot.pose.position


@pytest.mark.parametrize("error", [(0.3, 0), (2, 0), (4.5, 0), (-60, 0)])
@pytest.mark.parametrize("restarts", [False, True])
def test_home_follows_a_correction_of_the_first_pose(tmp_path, error, restarts):
    world = world_with(metric=thick_wall(), return_to_start=True, state_file=tmp_path / "m.db")
    robot = add_faulty(world, "a", 1, 1)
    robot.offset = error
    world.run(5)
    if restarts:
        world.allocator.kill()
        world.allocator.start()
    robot.offset = (0, 0)
    world.run(1)
    give(world, job("t", 2, 6))
    assert come_home(world, robot) == pytest.approx((1, 1))


def test_a_robot_first_seen_in_a_wall_works_once_its_pose_is_corrected():
    world = world_with(metric=thick_wall(), return_to_start=True, review_period=0.0)
    robot = add_faulty(world, "a", 1, 1)
    robot.offset = (4.5, 0)
    give(world, job("t", 2, 6))
    assert record(world, "t").state == "unassigned"
    assert "cannot drive" in robot_view(world, "a").end_warning
    robot.offset = (0, 0)
    assert come_home(world, robot) == pytest.approx((1, 1))
    assert not robot_view(world, "a").end_warning


def test_a_plain_robots_home_follows_a_jump_that_comes_after_its_path():
    world = world_with(return_to_start=True)
    world.mission.apply(commands.ReportPose("p", Pose(40, 0), is_periodic=False))
    give(world, job("t", 5))
    world.mission.apply(commands.ReportPose("p", Pose(0, 0), is_periodic=False))
    world.run(1)
    assert robot_view(world, "p").stops[-1].pose.position == (0, 0)


@pytest.mark.parametrize("jumps_after", [0, 3])
def test_a_jump_that_comes_back_leaves_home_where_it_was(jumps_after):
    world = world_with(return_to_start=True)
    robot = add_faulty(world, "a", 0)
    give(world, job("t", 10))
    world.run(jumps_after)
    robot.offset = (0, 60)
    world.run(2)
    robot.offset = (0, 0)
    assert come_home(world, robot) == pytest.approx((0, 0))


def test_a_robot_that_is_moved_just_out_of_a_wall_is_planned_again():
    metric = thick_wall()
    edge = next(x / 100 for x in range(400, 500) if not metric.can_leave((x / 100, 1)))
    world = world_with(metric=metric, review_period=0.0)
    world.mission.apply(commands.ReportPose("p", Pose(edge + 0.02, 1), is_periodic=False))
    give(world, job("t", 1, 1))
    assert record(world, "t").state == "unassigned"
    world.mission.apply(commands.ReportPose("p", Pose(edge - 0.04, 1), is_periodic=False))
    world.run(2)
    assert routes(world) == {"p": ["t"]}


def test_jumps_and_noise_spend_no_range_of_a_follower():
    world = world_with()
    robot = add_faulty(world, "a", 0, range=100.0)
    robot.noise = 0.05
    for offset, seconds in [((0, 0), 600), ((60, 0), 20), ((0, 0), 5)]:
        robot.offset = offset
        world.run(seconds)
    assert robot_view(world, "a").driven < 1


@pytest.mark.parametrize("is_periodic", [True, False])
def test_jumps_and_noise_spend_no_range_of_a_plain_robot(is_periodic):
    world = world_with()
    add_faulty(world, "p", 0, range=100.0).is_alive = False
    for x, steps in [(0, 2400), (60, 80), (0, 20)]:
        for _ in range(steps):
            place = Pose(world.rng.gauss(x, 0.05), world.rng.gauss(0, 0.05))
            world.mission.apply(commands.ReportPose("p", place, is_periodic=is_periodic))
            world.step()
    assert robot_view(world, "p").driven < 1


@pytest.mark.parametrize("seconds", [20, 3600])
def test_a_clock_step_makes_no_robot_stuck_or_late(seconds):
    world = world_with((0, 0), (100, 0), balance=1.0)
    give(world, job("w", 30), job("ww", 45), job("work", 99, service_time=30), job("e", 98))
    world.run(5)
    before = routes(world)
    world.allocator.clock_offset += seconds
    world.run(2)
    assert not robot_view(world, "a").warnings
    finish(world)
    assert visits(world)["a"] == before["a"] == ["w", "ww"]
    assert world.mission.view().plan_number == 1


def test_a_plan_made_from_a_pose_that_had_jumped_is_made_again():
    world = world_with(review_period=0.0)
    robot = add_faulty(world, "a", 0, range=30.0)
    world.run(1)
    robot.offset = (0, 60)
    world.run(1)
    give(world, job("t", 10))
    assert record(world, "t").state == "unassigned"
    robot.offset = (0, 0)
    finish(world)
    assert math.isclose(robot.distance, 10)


@pytest.mark.parametrize("after", [10, 600])
def test_a_wrong_first_pose_that_returns_for_a_moment_does_not_become_home_again(after):
    world = world_with(return_to_start=True)
    robot = add_faulty(world, "a", 8, 3)
    for offset, seconds in [((-8, -3), 2), ((0, 0), 1)]:
        robot.offset = offset
        world.run(seconds)
    give(world, job("t", 12, 3))
    for offset, seconds in [((0, 0), after), ((-8, -3), 3), ((0, 0), 1)]:
        robot.offset = offset
        world.run(seconds)
    give(world, job("u", 12, 4))
    assert come_home(world, robot) == pytest.approx((8, 3))


@pytest.mark.parametrize("error", [0.5, 1.3])
def test_home_follows_a_robot_that_fell_sick_before_it_could_move(error):
    world = world_with(return_to_start=True)
    robot = add_faulty(world, "a", 0)
    robot.offset, robot.speed = (error, 0), 0.0
    give(world, job("t", 10))
    robot.drive_fault = "no motors"
    world.run(2)
    robot.offset, robot.speed = (0, 0), 1.0
    world.run(1)
    robot.drive_fault = ""
    assert come_home(world, robot) == pytest.approx((0, 0))


@pytest.mark.parametrize(("error", "is_periodic"), [(2, True), (2, False), (20, False)])
def test_a_plain_robots_home_follows_a_late_correction(error, is_periodic):
    world = world_with(return_to_start=True, robot_timeout=60.0)
    world.mission.apply(commands.ReportPose("p", Pose(0, error), is_periodic=is_periodic))
    give(world, job("t", 30, error))
    world.run(20)
    world.mission.apply(commands.ReportPose("p", Pose(0, 0), is_periodic=is_periodic))
    world.run(1)
    assert robot_view(world, "p").stops[-1].pose.position == (0, 0)


@pytest.mark.parametrize("metres", [5, 60])
@pytest.mark.parametrize("silence", [0.25, 4, 50])
def test_a_jump_spends_no_range_of_a_plain_robot_that_stands_with_a_route(metres, silence):
    world = world_with()
    world.configure_robot("p", RobotProfile(range=200.0))
    world.mission.apply(commands.SetPaused(True))
    world.mission.apply(commands.ReportPose("p", Pose(0, 0), is_periodic=False))
    give(world, job("t", 40))
    for y in (metres, 0):
        world.run(silence)
        world.mission.apply(commands.ReportPose("p", Pose(0, y), is_periodic=False))
    assert robot_view(world, "p").driven == 0


def test_home_stays_when_a_follower_restarts_after_a_drive_that_was_not_heard():
    world = world_with(return_to_start=True, robot_timeout=20.0)
    robot = add_faulty(world, "a", 0, range=100)
    world.run(1)
    give(world, job("t", 10))
    world.network.cannot_send.add("a")
    world.run(3)
    give(world, job("t", 0, 10))
    robot.restart()
    world.network.cannot_send.clear()
    assert come_home(world, robot) == pytest.approx((0, 0))
