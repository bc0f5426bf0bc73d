"""Robots keep within their range and capacity, and get as near to their end as they can."""

import math

import pytest
from support.missions import (
    add_faulty,
    finish,
    give,
    job,
    next_plan,
    record,
    robot_view,
    visits,
    walled_cells,
    walled_floor,
    world_with,
)

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.mission import commands
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, OdometerReading, RobotProfile, RobotState, TaskReport


def test_what_is_driven_while_the_allocator_is_down_counts(tmp_path):
    world = world_with(state_file=tmp_path / "m.db")
    robot = add_faulty(world, "a", 0, range=100.0)
    give(world, job("out", 60))
    world.run(2)
    world.allocator.kill()
    world.run(70)
    world.allocator.start()
    give(world, job("back", 0), job("near", 30))
    world.run(100)
    assert visits(world)["a"] == ["out", "near"]
    assert robot_view(world, "a").driven == pytest.approx(robot.distance)


@pytest.mark.parametrize(
    ("place", "reported", "metres"),
    [((20, 0), False, 20), ((30, 10), False, 40), ((15, 0), True, 45), ((500, 0), False, 96)],
)
def test_without_an_odometer_the_unseen_way_is_taken_from_the_route(
    tmp_path, place, reported, metres
):
    world = world_with(state_file=tmp_path / "m.db", return_to_start=True)
    world.configure_robot("p", RobotProfile(range=200.0))
    world.mission.apply(RobotState("p", Pose(0, 0), follows_route=True))
    give(world, job("first", 30))
    world.mission.apply(RobotState("p", Pose(0, 0), follows_route=True, task_id="first"))
    if not reported:
        give(world, job("second", 30, 25))
    world.allocator.kill()
    world.allocator.start()
    reports = (TaskReport("first", 0, DONE),) * reported
    world.mission.apply(RobotState("p", Pose(*place), follows_route=True, reports=reports))
    assert robot_view(world, "p").driven == pytest.approx(metres, rel=0.03)


def test_the_unseen_way_counts_a_short_drive_on_from_a_stop_that_was_never_reported():
    world = world_with(return_to_start=True)
    world.configure_robot("p", RobotProfile(range=200.0))

    def report(pose, session):
        reading = OdometerReading(session, 0.0)
        state = RobotState("p", pose, follows_route=True, session=session, odometer=reading)
        world.mission.apply(state)

    report(Pose(0, 0), session=1)
    give(world, job("first", 1))
    report(Pose(1.5, 0.6), session=2)
    assert robot_view(world, "p").driven == pytest.approx(1 + math.hypot(0.5, 0.6))


def test_a_follower_that_cannot_be_told_stands_rather_than_overrun():
    world = world_with(robot_timeout=100.0)
    robot = add_faulty(world, "a", 0, range=20.0)
    give(world, job("t", 18))
    world.run(10)
    world.network.cannot_send.add("a")
    robot.true_pose, robot._path = Pose(-5, 0), None
    world.run(30)
    assert robot.distance < 11
    assert "beyond the range" in robot.follower.warning
    world.network.cannot_send.clear()
    world.run(3)
    assert "out of range" in record(world, "t").reason


def far_from_home(metres_left):
    world = world_with(return_to_start=True)
    robot = add_faulty(world, "a", 0, range=100.0)
    give(world, job("far", 20, service_time=2))
    world.run_until(lambda: robot_view(world, "a").state.activity == "working")
    world.run(1)
    world.mission.apply(
        commands.ConfigureRobot("a", RobotProfile(range=metres_left), None, renewed=["range"])
    )
    return world, robot


@pytest.mark.parametrize("short", [0.1, 5.0])
def test_a_robot_short_of_range_goes_as_near_home_as_it_can_and_works_on_its_way(short):
    world, robot = far_from_home(20 - short)
    give(world, job("on the way", 10), job("aside", 10, 8))
    assert f"{short:.2f} m short" in robot_view(world, "a").end_warning
    assert world.mission.view().plan.allocation.routes[0].distance == pytest.approx(20 - short)
    world.run(40)
    assert visits(world)["a"] == ["far", "on the way"]
    assert record(world, "aside").state == "unassigned"
    assert robot.pose.x <= short + 0.01
    assert robot.distance - 20 <= (20 - short) * 1.01


def test_it_goes_the_rest_of_the_way_once_it_has_range_again():
    world, robot = far_from_home(10.0)
    world.run(20)
    assert robot_view(world, "a").end_warning
    world.mission.apply(
        commands.ConfigureRobot("a", RobotProfile(range=50.0), None, renewed=["range"])
    )
    world.run(20)
    assert robot.pose.position == pytest.approx((0, 0))
    assert not robot_view(world, "a").end_warning


@pytest.mark.parametrize(
    ("cells", "words", "nearest"),
    [((slice(0, 25), slice(0, 25)), "its end is in", 1.7), ((slice(None), 50), "no way", 4.3)],
)
def test_a_robot_whose_home_is_closed_keeps_working_and_parks_near_it(cells, words, nearest):
    world = world_with((1, 1), metric=walled_floor(), return_to_start=True)
    robot, closed = world.robots["a"], walled_cells()
    give(world, job("first", 8, 8, service_time=2))
    world.run_until(lambda: robot_view(world, "a").state.activity == "working")
    closed[cells] = 100
    world.mission.apply(commands.SetMetric(MapMetric(OccupancyMap(closed, 0.1), robot_radius=0.2)))
    give(world, job("second", 9, 2))
    assert words in robot_view(world, "a").end_warning
    finish(world)
    world.run(20)
    assert math.dist(robot.pose.position, (1, 1)) == pytest.approx(nearest, abs=0.15)
    world.mission.apply(commands.SetMetric(walled_floor()))
    world.run(20)
    assert (robot.pose.position, robot_view(world, "a").end_warning) == ((1, 1), "")


def test_a_robot_that_drove_on_by_a_route_that_had_ended_still_goes_home():
    world = world_with((0, 0), return_to_start=True, robot_timeout=30.0)
    give(world, job("t", 10))
    world.network.cannot_send.add("a")
    world.network.cannot_receive.add("a")
    world.mission.apply(commands.CancelTasks(["t"]))
    world.run(4)
    assert world.robots["a"].pose.x > 3
    world.network.cannot_send.clear()
    world.network.cannot_receive.clear()
    world.run(15)
    assert world.robots["a"].pose.position == (0, 0)


def test_a_load_that_was_taken_unheard_leaves_no_room_for_its_replacement():
    world = world_with(robot_timeout=30.0)
    robot = add_faulty(world, "a", 0, capacity=1.0)
    give(world, job("old", 1, load=1, service_time=2))
    world.network.cannot_send.add("a")
    world.run(2)
    world.mission.apply(commands.CancelTasks(["old"]))
    world.mission.apply(commands.SubmitTasks([job("new", 1.5, load=1)]))
    next_plan(world)
    world.run(5)
    world.network.cannot_send.clear()
    world.run(15)
    assert robot.cargo.load == 1
    assert "capacity" in record(world, "new").reason


@pytest.mark.parametrize("seed", range(8))
def test_a_noisy_robot_that_has_run_out_of_range_is_not_planned_for_over_and_over(seed):
    world, robot = far_from_home(10.0)
    world.rng.seed(seed)
    robot.noise = 0.05
    world.run(30)
    plans = world.mission.view().plan_number
    world.run(30)
    assert world.mission.view().plan_number == plans
    assert robot.follower.activity == "idle"


def test_metres_that_an_odometer_adds_after_a_drive_are_stored(tmp_path):
    world = world_with(state_file=tmp_path / "m.db")
    world.configure_robot("a", RobotProfile(range=10.0))
    for sequence, metres in enumerate([0.0, 0.0, 0.4], start=1):
        odometer = OdometerReading(1, metres)
        world.call(RobotState("a", Pose(0, 0), session=1, sequence=sequence, odometer=odometer))
        world.run(1.5)
    world.allocator.kill()
    world.allocator.start()
    assert robot_view(world, "a").driven == 0.4
