"""When plans are made, and when routes change."""

import random
from dataclasses import replace

import pytest
from support.missions import QUICK, finish, give, job, next_plan, record, routes, visits, world_with

from benchmarks.missions.point_simulation import PointSimulation
from cmrta_ros.mission import Settings, commands
from cmrta_ros.protocol import Outcome


def test_a_robot_keeps_the_target_that_it_is_driving_to():
    world = world_with((0, 0))
    give(world, job("far", 20))
    world.run(1)
    give(world, job("on the way", 5))
    assert routes(world)["a"] == ["far", "on the way"]
    assert world.mission.view().plan.allocation.longest == pytest.approx(35 - 1.25, abs=0.3)


def test_the_time_that_a_robot_is_still_at_work_counts():
    world = world_with((0, 0), (30, 0), balance=1.0)
    give(world, job("long", 1, service_time=100))
    world.run(5)
    give(world, job("beside it", 2))
    assert routes(world) == {"a": ["long"], "b": ["beside it"]}


@pytest.mark.parametrize(("margin", "owner"), [(0.1, "a"), (0.02, "b")])
def test_routes_change_only_when_the_gain_passes_the_margin(margin, owner):
    world = world_with((0, 0), switch_margin=margin)
    world.mission.apply(commands.SetPaused(True))
    give(world, job("t", 100))
    world.add_robot("b", 5, 0)
    plan = next_plan(world)
    assert record(world, "t").robot == owner
    assert plan.allocation.route_of(owner).tasks == ("t",)


def test_an_undisturbed_mission_needs_one_plan():
    rng = random.Random(0)
    world = world_with((0, 0), (30, 30), iterations=20)
    give(world, *(job(str(n), rng.uniform(0, 30), rng.uniform(0, 30)) for n in range(12)))
    first = routes(world)
    finish(world)
    assert visits(world) == first


def test_a_burst_makes_one_plan_and_a_stream_cannot_put_plans_off():
    world = PointSimulation(Settings(**QUICK | {"iterations": 1}), rate=20)
    world.add_robot("a", 0, 0)
    world.allocator.search_delay = 0.15
    for number in range(20):
        world.mission.apply(commands.SubmitTasks([job(f"burst {number}", 100 + number)]))
        world.step()
    world.run(1)
    assert (world.mission.view().plan_number, len(routes(world)["a"])) == (1, 20)
    for number in range(100):
        world.mission.apply(commands.SubmitTasks([job(f"stream {number}", 100, number)]))
        world.step()
    assert world.mission.view().plan_number == 3
    assert record(world, "stream 70").state == "assigned"


@pytest.mark.parametrize(("most", "is_served"), [(5, True), (1000, False)])
def test_a_stream_of_near_tasks_cannot_keep_a_far_one_waiting(most, is_served):
    world = world_with((0, 0), max_overtakes=most, iterations=1)
    give(world, job("far", 30), job("first", -1, service_time=3))
    for number in range(25):
        world.mission.apply(
            commands.SubmitTasks([job(str(number), -1, number % 2, service_time=3)])
        )
        world.run(3)
    assert (record(world, "far").state == "done") is is_served


@pytest.mark.parametrize("balance", [0.0, 0.75])
@pytest.mark.parametrize("speed", [0.0, 0.15])
def test_a_robot_that_falls_far_behind_sheds_work(balance, speed):
    world = world_with((0, 0), (100, 0), balance=balance)
    west = [job(f"w{x}", x) for x in range(10, 60, 10)]
    give(world, *west, job("east", 110))
    assert len(routes(world)["a"]) >= 4
    world.robots["a"].speed = speed
    world.run_until(lambda: not world.mission.view().open_tasks, within=200)
    assert len(visits(world)["a"]) <= (3 if speed else 0)


def test_a_fleet_that_is_slower_than_stated_is_not_behind():
    world = world_with((0, 0), (100, 0))
    for robot in world.robots.values():
        robot.speed = 0.25
    give(world, job("w", 20), job("ww", 40), job("e", 80), job("ee", 60))
    finish(world)
    assert world.mission.view().plan_number == 1


def test_a_live_change_of_balance_brings_another_pick():
    world = world_with((0, 0), (0, 0), balance=0.0)
    world.mission.apply(commands.SetPaused(True))
    give(world, job("north", 20, 5), job("south", 20, -5))
    assert sorted(map(len, routes(world).values())) == [0, 2]
    world.mission.apply(commands.Configure(replace(world.mission.view().settings, balance=1.0)))
    next_plan(world)
    assert sorted(map(len, routes(world).values())) == [1, 1]


def test_the_paper_engine_runs_a_mission_too():
    world = world_with((0, 0), (10, 0), engine="paper", particles=10)
    outcomes = [Outcome("failed")]
    world.robots["a"].on_arrival = lambda _: outcomes.pop() if outcomes else None
    give(world, *(job(str(x), x, 2) for x in range(6)))
    world.run(1)
    give(world, job("late", 3, 3))
    finish(world)
    assert world.mission.view().done == 7


def test_use_all_robots_does_not_send_a_robot_that_is_through_across_the_floor():
    world = world_with((0, 0), (100, 0), use_all_robots=True)
    give(world, job("near", 1), job("first", 110), job("second", 111))
    finish(world)
    assert visits(world) == {"a": ["near"], "b": ["first", "second"]}
