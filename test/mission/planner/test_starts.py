"""What a robot may still take on, by its `end_by` and its range."""

import pytest
from support.charging import battery, restart_allocator, stop_keys
from support.missions import (
    add_faulty,
    charger,
    give,
    job,
    next_plan,
    record,
    robot_view,
    visits,
    world_with,
)

from cmrta_ros.mission import commands
from cmrta_ros.model import Pose, Station


def test_a_robot_takes_only_what_lets_it_be_home_by_end_by_also_after_a_restart(tmp_path):
    world = world_with((0, 0, {"end_by": 40}), return_to_start=True, state_file=tmp_path / "s")
    world.run(15)
    restart_allocator(world)
    give(world, job("near", 8), job("far", 15))
    world.run(40 - world.now)
    assert (visits(world), world.robots["a"].pose.position) == ({"a": ["near"]}, (0, 0))
    give(world, job("late", 1))
    assert record(world, "late").reason == "every robot that could serve it is due at its end"


def test_a_robot_that_has_fallen_behind_its_end_by_still_goes_home():
    world = world_with((0, 0, {"end_by": 40}), return_to_start=True)
    give(world, job("t", 10))
    world.run(8)
    world.call(commands.SetPaused(True))
    world.run(30)
    world.call(commands.SetPaused(False))
    give(world, job("late", 12))
    world.run(15)
    assert "late" not in visits(world)["a"]
    assert world.robots["a"].pose.position == (0, 0)


@pytest.mark.parametrize(("lost", "first"), [(2, ("task", "t")), (4, ("charge", "c"))])
def test_a_route_is_kept_on_a_quarter_of_the_reserve_and_no_more(lost, first):
    world = world_with((0, 0, battery(50.5)), stations=[charger("c", 0)], top_up_level=0)
    give(world, job("t", 20))
    world.run(3)
    world.robots["a"].battery.range -= lost
    world.step()
    world.call(commands.Replan())
    next_plan(world)
    assert stop_keys(world, "a")[0] == first


def test_a_low_robot_does_not_turn_to_another_charger_when_its_pose_jumps_out_of_reach():
    world = world_with(stations=[charger("behind", 20), charger("ahead", 0)])
    robot = add_faulty(world, "a", 8, **battery(10))
    world.run(2)
    robot.offset = (60, 0)
    world.call(commands.Replan())
    world.run(3)
    assert stop_keys(world, "a") == [("charge", "ahead")]


@pytest.mark.parametrize(
    ("other_x", "left", "first"), [(-1, 9, "ahead"), (2, 9, "other"), (-1, 6, "other")]
)
def test_a_low_robot_turns_round_only_if_that_is_shorter_with_a_late_order_or_needed(
    other_x, left, first
):
    ahead = charger("ahead", 8)
    world = world_with((0, 0, battery(9.5)), stations=[ahead])
    world.run_until(lambda: world.robots["a"].pose.x >= 0.5)
    world.robots["a"].speed, world.robots["a"].battery.range = 0.01, left
    world.step()
    world.call(commands.SetStations([ahead, charger("other", other_x)]))
    next_plan(world)
    assert stop_keys(world, "a") == [("charge", first)]


@pytest.mark.parametrize(("metres", "first"), [(24, ("charge", "c")), (45, ("task", "behind"))])
def test_a_robot_is_turned_from_its_charger_only_with_range_to_spare(metres, first):
    world = world_with((10, 0, battery(metres)), stations=[charger("c", 0)], top_up_level=0)
    give(world, job("far", -40))
    world.run_until(lambda: world.robots["a"].pose.x <= 9.5)
    give(world, job("behind", 10, urgent=True))
    assert stop_keys(world, "a")[0] == first


def test_the_way_to_an_unload_counts_although_its_permit_has_been_given():
    full = {"capacity": 0, "full_capacity": 1}
    world = world_with((0, 0, full), stations=[Station("bin", 5, 0, kind="unload")])
    give(world, job("t", 0, load=1))
    world.run_until(lambda: not robot_view(world, "a").stops[0].needs_permit)
    world.call(commands.SetPaused(True))
    world.run(1)
    world.call(commands.Replan())
    unload, task = next_plan(world).allocation.routes[0].visits
    way = 5 - world.robots["a"].pose.x
    assert way > 2
    assert (unload.arrival, task.arrival) == pytest.approx((way, way + 5))


@pytest.mark.parametrize(("reserve", "first"), [(0.05, "charge"), (0.1, "task")])
def test_a_small_reserve_is_not_counted_on_for_turning_round(reserve, first):
    """Either way, the robot has 2 m more than the task and the charger take from where it is."""
    profile = battery(100 * reserve + 23) | {"battery_reserve": reserve}
    world = world_with((10, 0, profile), stations=[charger("c", 0)], top_up_level=0)
    world.call(commands.HoldRobot("a", Pose(1, 0)))
    world.run_until(lambda: world.robots["a"].pose.x <= 9)
    world.call(commands.ReleaseRobot("a"))
    give(world, job("behind", 14.5))
    assert stop_keys(world, "a")[0][0] == first


def test_a_robot_that_falls_low_on_its_way_home_goes_to_the_charger_that_is_nearest_now():
    profile = battery(60) | {"end": Pose(20, 0)}
    stations = [charger("behind", -3), charger("ahead", 9)]
    world = world_with((0, 0, profile), stations=stations, top_up_level=0, robot_timeout=10.0)
    world.run_until(lambda: world.robots["a"].pose.x > 0)
    world.robots["a"].battery.range = 7
    next_plan(world)
    assert stop_keys(world, "a")[0] == ("charge", "behind")


def test_a_jump_that_lasts_is_trusted_after_the_timeout():
    world = world_with(stations=[charger("near", 42), charger("planned", 0)])
    robot = add_faulty(world, "a", 8, **battery(12))
    world.run_until(lambda: robot.pose.x < 8)
    robot.speed, robot.offset = 0.01, (30, 0)
    world.run(1)
    world.call(commands.Replan())
    world.run(1)
    assert stop_keys(world, "a")[0] == ("charge", "planned")
    world.run(4)
    assert stop_keys(world, "a")[0] == ("charge", "near")
