"""What users of other fleet managers and solvers ran into, replayed on floors of our own.

Each test names the public thread. The late map is tested on the node, and the reports about TF
trees and about success short of the goal on the follower.
"""

import math
import random

import pytest
from support.missions import finish, give, job, next_plan, record, routes, visits, world_with

from cmrta_ros import DistanceTable, Problem, Robot, Task, solve
from cmrta_ros.mission import commands
from cmrta_ros.protocol import Outcome, RobotProfile


def test_clustered_jobs_do_not_all_go_to_one_robot():
    """open-rmf/rmf_task#127"""
    rng = random.Random(1)
    world = world_with(*[(0, y) for y in range(5)])
    spots = [(rng.uniform(20, 30), rng.uniform(0, 10)) for _ in range(25)]
    give(world, *(job(str(n), *spot, service_time=10) for n, spot in enumerate(spots)))
    assert all(3 <= len(route) <= 7 for route in routes(world).values())


def test_even_shifts_and_the_cheaper_uneven_ones_are_both_on_the_front():
    """VROOM-Project/vroom#191: the shifts are 6, 6, 6, 6 or 7, 7, 7, 2."""
    ways = {(0, stop): 1 for stop in (1, 3, 5, 7)} | {(stop, 0): 1 for stop in (2, 4, 6, 8)}
    ways |= {(1, 2): 4, (3, 4): 4, (5, 6): 4, (7, 8): 4}
    ways |= {(1, 4): 5, (3, 6): 5, (5, 8): 5, (7, 2): 0}
    points = [(node, 0) for node in range(9)]
    table = [[ways.get((a, b), 100) for b in range(9)] for a in range(9)]
    problem = Problem(
        [Robot(f"van{number}", 0, 0) for number in range(4)],
        [Task(str(node), node, 0) for node in range(1, 9)],
        metric=DistanceTable(points, table),
    )
    shifts = [sorted(r.cost for r in plan.routes) for plan in solve(problem, iterations=30)]
    assert shifts == [[2, 7, 7, 7], [6, 6, 6, 6]]


def test_ten_parcels_from_one_depot_are_not_split_nine_to_one():
    """VROOM-Project/vroom#445"""
    parcels = [job(str(n), 20 * math.cos(n / 2), 20 * math.sin(n / 2), load=1) for n in range(10)]
    longest = {}
    for balance in (0.0, 0.75):
        vans = [(0, 0, {"capacity": 9})] * 2
        world = world_with(*vans, balance=balance, return_to_start=True)
        give(world, *parcels)
        longest[balance] = world.mission.view().plan.allocation.longest
    assert [len(route) for route in routes(world).values()] == [5, 5]
    assert longest[0.75] <= longest[0.0]
    assert longest[0.75] < 0.7 * (40 + 8 * 40 * math.sin(0.25))


def test_a_target_that_becomes_impossible_is_offered_elsewhere_and_then_fails():
    """open-rmf/rmf_ros2#16"""
    world = world_with((0, 0), (10, 0), max_attempts=3, retry_delay=2.0)
    tried = []
    for robot in world.robots.values():

        def mishap(stop, name=robot.name):
            if stop.task_id == "blocked":
                tried.append(name)
                return Outcome("failed", "a pallet is in the way")

        robot.on_arrival = mishap
    give(world, job("blocked", 2), job("fine", 9))
    finish(world)
    assert tried[:2] == ["a", "b"]
    assert len(tried) == 3
    assert record(world, "blocked").state == "failed"
    assert "a pallet is in the way" in record(world, "blocked").reason
    assert record(world, "fine").state == "done"


@pytest.mark.parametrize("how", ["repair", "silence"])
def test_the_queue_of_a_robot_that_goes_moves_on_and_the_robot_can_rejoin(how):
    """open-rmf/rmf_ros2#105"""
    world = world_with((0, 0), (100, 0))
    give(world, job("west", 20), job("east", 80), job("far east", 120))
    assert set(routes(world)["b"]) == {"east", "far east"}
    leaver = world.robots["b"]
    leaver.follower.unavailable_reason, leaver.is_alive = (
        ("repair", True) if how == "repair" else ("", False)
    )
    next_plan(world)
    assert routes(world) == {"a": ["west", "east", "far east"], "b": []}
    leaver.follower.unavailable_reason, leaver.is_alive = "", True
    finish(world)
    assert visits(world)["a"] == ["west"]


def test_a_handed_back_task_is_reassigned_and_a_cancelled_one_is_not():
    """open-rmf/rmf_ros2#119"""
    world = world_with((0, 0), (30, 0), max_attempts=1)
    world.robots["a"].on_arrival = lambda _: Outcome("handed_back", "wrong tool")
    jobs = [job("declined", 2), job("cancelled", 8)]
    give(world, *jobs)
    world.mission.apply(commands.CancelTasks(["cancelled"]))
    world.mission.apply(commands.SubmitTasks(jobs))
    finish(world)
    assert visits(world) == {"a": [], "b": ["declined"]}
    assert record(world, "declined").failures == 0
    assert record(world, "cancelled").state == "cancelled"


@pytest.mark.parametrize("seconds", [0.5, 2, 4.25, 6, 9])
def test_a_restart_loses_nothing_and_repeats_nothing(tmp_path, seconds):
    """open-rmf/rmf_ros2#224"""
    world = world_with((0, 0), (20, 0), state_file=tmp_path / "mission.db")
    jobs = [job(str(x), x, 1, service_time=1) for x in range(2, 20, 2)]
    give(world, *jobs)
    world.run(seconds)
    world.allocator.dies_in_next_turn = True
    world.step()
    world.run(5)
    world.allocator.start()
    world.mission.apply(commands.SubmitTasks(jobs))
    finish(world)
    done = [task for tasks in visits(world).values() for task in tasks]
    assert sorted(done) == sorted(item.task.id for item in jobs)


def test_coincident_targets_are_each_done_and_do_not_draw_two_robots():
    """ros-navigation/navigation2#4685. Traffic is not managed, as docs/missions.md says."""
    world = world_with((0, 0), (10, 0))
    give(world, job("first", 5), job("second", 5))
    finish(world)
    assert sorted(map(len, visits(world).values())) == [0, 2]


def test_a_robot_whose_pose_comes_late_holds_nobody_up_and_then_gets_work():
    """open-rmf/free_fleet#167"""
    world = world_with((0, 0))
    world.mission.apply(commands.ListRobots(["a", "late"]))
    give(world, job("near", 10), job("far", 100))
    assert routes(world) == {"a": ["near", "far"], "late": []}
    assert world.mission.view().waiting_for == ("no pose from late",)
    world.add_robot("late", 99, 0, RobotProfile())
    finish(world)
    assert visits(world) == {"a": ["near"], "late": ["far"]}
