"""Robots with bodies that meet, on drawn floors."""

import math
import random
from functools import partial

import numpy as np
import pytest
from support.disc_missions import finish, start_mission
from support.fixed_routes import have_reported, simulation_of
from support.travellers import DEAD_END, HALL, ONE_LANE, TWO_LANES, Traveller

from cmrta_ros.files import read_map
from cmrta_ros.following.avoidance import Intent
from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose, Problem, Robot, Task
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.protocol import DONE
from cmrta_ros.sim.random_problem import random_problem
from cmrta_ros.sim.ros.power_cut import blocks_nothing


def drive(travellers, *, until=lambda now: False, victim=None, dies_at=0.0):
    """Return the time at which the last one had an outcome, or `until` held."""
    for each in travellers:
        each.body.neighbours = [other.body for other in travellers]
    simulation = simulation_of(travellers)
    if victim:
        simulation.schedule(dies_at, partial(setattr, victim, "is_alive", False))
    simulation.run_until(lambda: until(simulation.now) or have_reported(travellers), within=200)
    assert not any(each.body.blocked_moves for each in travellers)
    return simulation.now


def fleet(floor, *trips):
    return [Traveller(name, floor, *trip) for name, trip in zip("abcdefgh", trips, strict=False)]


def assert_arrived(*travellers):
    for each in travellers:
        assert each.outcome == DONE
        assert math.dist(each.body.pose.position, each.stops[0].pose.position) < 0.25


RING = [(7.5 + 2.3 * math.cos(a), 4 + 2.3 * math.sin(a)) for a in np.arange(6) * math.pi / 3]
MEETINGS = {
    "head-on in the open": (HALL, [((2, 4), (13, 4)), ((13, 4), (2, 4))], 32),
    "crossing": (HALL, [((5, 4), (10, 4)), ((7.5, 1.5), (7.5, 6.5))], 20),
    "six through one point": (HALL, [(RING[n], RING[n - 3]) for n in range(6)], 45),
    "head-on before a lane": (ONE_LANE, [((2, 4), (13, 4)), ((13, 4), (2, 4))], 60),
    "head-on within a lane": (ONE_LANE, [((6, 4), (13, 4)), ((9, 4), (2, 4))], 60),
    "two against two in a lane": (
        ONE_LANE,
        [((5, 4), (13, 2)), ((9, 4), (2, 2)), ((6, 4), (13, 6)), ((10, 4), (2, 6))],
        90,
    ),
    "in and out of a dead end": (DEAD_END, [((10.5, 4), (2, 2)), ((6, 4), (10.5, 4))], 90),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("meeting", MEETINGS)
def test_all_get_through_whoever_has_precedence(meeting, order):
    floor, trips, seconds = MEETINGS[meeting]
    travellers = fleet(floor, *trips[::order])
    assert drive(travellers) < seconds
    assert_arrived(*travellers)


@pytest.mark.parametrize("floor", [HALL, TWO_LANES], ids=["beside it", "by another lane"])
def test_a_parked_robot_is_passed(floor):
    travellers = fleet(floor, ((2, 4), (13, 4)), ((7.5, 4),))
    drive(travellers)
    assert_arrived(travellers[0])
    assert travellers[1].body.distance == 0


@pytest.mark.parametrize("dying", [0, 1])
def test_a_robot_that_dies_in_the_way_is_passed(dying):
    travellers = fleet(TWO_LANES, *[((2, 4), (13, 4)), ((10, 4), (2, 4))][:: 1 - 2 * dying])
    drive(travellers, victim=travellers[1 - dying], dies_at=4.0)
    assert_arrived(travellers[dying])


@pytest.mark.parametrize("parked", [(7.5, 4), (13, 4)], ids=["in the only lane", "on the goal"])
def test_what_cannot_be_passed_fails_the_drive_and_is_named(parked):
    travellers = fleet(ONE_LANE, ((2, 4), (13, 4)), (parked,))
    assert drive(travellers) < 60
    assert travellers[0].outcome.kind == "failed"
    assert "no way past b" in travellers[0].outcome.reason


def test_a_leg_through_a_wall_is_not_followed():
    (traveller,) = fleet(ONE_LANE, ((2, 6), (13, 6)))
    traveller.set_leg((2, 6), (13, 6), goal=(13, 6))
    drive([traveller])
    assert_arrived(traveller)


def test_a_robot_that_is_too_wide_for_the_lane_says_so():
    traveller = Traveller("a", ONE_LANE, (2.5, 4), (12.5, 4), radius=0.55)
    drive([traveller])
    assert "no way wide enough for a radius of 0.55 m" in traveller.outcome.reason


# A silent robot may have rolled on by 0.4 m, so this far from its middle a target may be covered.
COVERED = 0.8


@pytest.mark.parametrize("seed", range(12))
def test_a_target_beside_a_dead_robot_is_reached_unless_it_is_covered(seed):
    rng = random.Random(seed)
    apart, angle = rng.choice([0.1, 0.3, 0.6, COVERED]), rng.uniform(-math.pi, math.pi)
    dead = Intent("b", Pose(7, 4, rng.uniform(-3, 3)), DEFAULT_RADIUS, speed=0.5, top_speed=0.5)
    goal = (7 + apart * math.cos(angle), 4 + apart * math.sin(angle))
    travellers = fleet(HALL, ((4.5, 4), goal), (dead.pose.position,))
    travellers[0].driver.world_model.receive_intent(dead, -10.0)
    drive(travellers, victim=travellers[1])
    is_ahead = math.cos(angle - dead.pose.yaw) > 0
    if apart < 2 * DEFAULT_RADIUS or (
        travellers[0].outcome != DONE and is_ahead and apart < COVERED
    ):
        assert "no way past b" in travellers[0].outcome.reason
    else:
        assert_arrived(travellers[0])


def test_a_robot_that_closes_the_way_far_ahead_is_named_by_one_that_is_off_its_leg():
    travellers = fleet(ONE_LANE, ((1.5, 1.5), (13, 4)), ((10.8, 4),))
    travellers[0].set_leg((1.5, 6.5), (3.5, 1.5), (3.5, 4), (13, 4), goal=(13, 4))
    travellers[0].driver.world_model.receive_intent(Intent("b", Pose(10.8, 4), DEFAULT_RADIUS), 0.0)
    drive(travellers)
    assert "no way past b" in travellers[0].outcome.reason


def crowded_mission(request, robots, seed):
    floor = read_map(request.config.rootpath / "examples/floor.yaml")
    problem = random_problem(floor, robots=robots, targets=12, seed=seed)
    simulation = start_mission(problem)
    simulation.run(5)
    return problem, simulation


def kill(robot):
    assert robot.follower.activity == "driving"
    robot.is_alive = False


def assert_done_without_contact(simulation):
    assert all(task.done for task in finish(simulation).tasks)
    assert not any(robot.body.blocked_moves for robot in simulation.robots)


@pytest.mark.parametrize(("robots", "seed"), [(4, 0), (6, 1)])
def test_a_crowded_mission_with_a_death_out_of_the_way_is_done_without_contact(
    request, robots, seed
):
    problem, simulation = crowded_mission(request, robots, seed)
    victim, walls = simulation.robots[1], Walls(problem.metric.map)
    simulation.run_until(lambda: blocks_nothing(victim.pose.position, problem.points(), walls))
    kill(victim)
    assert_done_without_contact(simulation)


@pytest.mark.parametrize(("robots", "seed"), [(4, 0), (6, 1)])
def test_a_crowded_mission_with_a_death_in_the_way_is_done_without_contact(request, robots, seed):
    problem, simulation = crowded_mission(request, robots, seed)
    victim = simulation.robots[1]
    kill(victim)
    open_tasks = simulation.allocator.mission.view().open_tasks
    places = [task.position for task in problem.tasks if task.id in open_tasks]
    assert min(math.dist(victim.pose.position, place) for place in places) > 2 * DEFAULT_RADIUS
    assert_done_without_contact(simulation)


def problem_on(floor, starts, targets):
    robots = [Robot(name, *start, speed=0.5) for name, start in zip("ab", starts, strict=False)]
    tasks = [Task(name, *position) for name, position in targets.items()]
    return Problem(robots, tasks, metric=MapMetric(floor, robot_radius=0.35))


def test_what_a_dead_robot_covers_or_cuts_off_fails_in_its_name_and_the_rest_is_done():
    targets = {"near": (2, 6), "before": (4.5, 4), "under": (6.5, 4), "behind": (9, 4)}
    problem = problem_on(DEAD_END, [(2, 2), (5.5, 4)], targets)
    simulation = start_mission(problem, return_to_start=False, max_attempts=2)
    victim = simulation.robots[1]
    simulation.run_until(lambda: victim.pose.x > 6.2)
    kill(victim)
    tasks = finish(simulation).tasks
    assert not any(robot.body.blocked_moves for robot in simulation.robots)
    assert [task.state for task in tasks] == ["done", "done", "failed", "failed"]
    assert all("no way past b" in task.reason for task in tasks[2:])


def test_a_robot_whose_base_stands_leaves_the_fleet_and_uses_up_no_task():
    problem = problem_on(HALL, [(2, 4)], {"one": (3, 4), "two": (4, 4)})
    simulation = start_mission(problem, return_to_start=False, max_attempts=2)
    (robot,) = simulation.robots
    robot.is_stalled = True

    def known():
        return simulation.allocator.mission.view().robots["a"]

    for _ in range(3):
        simulation.run_until(lambda: not known().is_present)
        assert "its base does not move" in known().absence
        simulation.run_until(lambda: known().is_present)
    robot.is_stalled = False
    assert [(task.state, task.failures) for task in finish(simulation).tasks] == [("done", 0)] * 2


def test_a_base_that_stands_while_it_should_give_way_is_noticed_before_the_other_gives_up():
    travellers = fleet(HALL, ((8, 4), (2, 4)), ((6, 4), (10, 4)))
    sick = travellers[0]
    sick.is_stalled = True
    assert drive(travellers, until=sick.driver.fault) < 30
    assert sick.outcome is None
    assert travellers[1].outcome in (None, DONE)
