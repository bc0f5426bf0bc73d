import math
import random

import pytest
from support.granted_robot import GrantedRobot, lattice_path, points_along, walls_of
from support.stops import task_stop

from cmrta_ros.following.velocity import STANDSTILL
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE

REAL_BASE = {"has_inertia": True, "noise": 0.02, "wheel_error": 0.02}


def drive(points, **options):
    robot = GrantedRobot(**options)
    robot.begin(points, task_stop(Pose(*points[-1]), "a", 1))
    assert robot.run_until(lambda: robot.outcomes)
    return robot


@pytest.mark.parametrize("speed", [0.2, 0.5, 1.0, 2.0])
@pytest.mark.parametrize(("base", "widest"), [({}, 0.05), (REAL_BASE, 0.07)], ids=["ideal", "real"])
def test_any_lattice_path_is_driven_well_within_the_margin(speed, base, widest):
    for seed in range(5):
        rng = random.Random(seed)
        points = lattice_path(rng)
        robot = drive(points, speed=speed, yaw=rng.uniform(-3, 3), seed=seed, **base)
        robot.run(1)
        assert robot.outcomes == [DONE]
        assert robot.progress.passed == len(points) - 1
        assert robot.widest_from(points) < widest
        assert math.dist(robot.position, points[-1]) < 0.08
        assert robot.command == STANDSTILL


@pytest.mark.parametrize("speed", [0.2, 1.0, 2.0, 5.0])
def test_it_does_not_slow_while_the_grant_keeps_its_lookahead(speed):
    robot, points = GrantedRobot(speed=speed), points_along((0, 0), (100, 0))
    robot.begin(points[:1])
    count = math.ceil(robot.progress.limits.lookahead / 0.25)
    for _ in range(100):
        first = robot.progress.passed
        robot.grant(points[first : first + count + 1], first=first)
        robot.step()
        assert robot.command.linear == speed


@pytest.mark.parametrize("has_inertia", [False, True])
@pytest.mark.parametrize("speed", [0.5, 1.0])
def test_gentle_corners_take_no_longer_than_with_the_uncoordinated_driver(speed, has_inertia):
    corners = (0, 0), (0, 3), (1, 5), (3, 7), (5, 8), (8, 8)
    options = {"speed": speed, "has_inertia": has_inertia}
    free = GrantedRobot(**options)
    free.order(task_stop(Pose(8, 8), "a", 1, leg=corners), is_coordinated=False)
    assert free.run_until(lambda: free.outcomes)
    assert drive(points_along(*corners), **options).now < 1.015 * free.now


@pytest.mark.parametrize("angle", [0.32, 0.79, 1.11, 1.57, 2.36, math.pi])
def test_a_corner_is_cut_by_3_cm_and_costs_no_more_than_a_stop_and_a_turn(angle):
    points = points_along((0, 0), (2, 0), (2 + 2 * math.cos(angle), 2 * math.sin(angle)))
    options = {"speed": 1.0, "turn_speed": 2.0}
    robot, straight = drive(points, **options), drive(points_along((0, 0), (4, 0)), **options)
    assert robot.widest_from(points) < 0.04
    assert robot.now - straight.now < angle / 2 + 0.35


@pytest.mark.parametrize("base", [{}, REAL_BASE], ids=["ideal", "real"])
def test_a_recalled_robot_brakes_along_its_path(base):
    points = points_along((0, 0), (3, 0), (6, 1))
    robot = GrantedRobot(speed=2.0, turn_speed=4.0, **base)
    robot.begin(points)
    assert robot.run_until(lambda: robot.position[0] > 2.6)
    robot.recall()
    assert 3.2 < robot.position[0] < 4.5
    assert robot.widest_from(points) < 0.07


@pytest.mark.parametrize("has_inertia", [False, True])
@pytest.mark.parametrize("start", [(0, 0), (1.5, -1)], ids=["head on", "at a slant"])
def test_it_arrives_at_a_goal_that_is_too_near_a_wall_and_leaves_again(start, has_inertia):
    points = points_along((0, 0), (0, -1), start, (1.82, 0))
    robot = drive(points, walls=walls_of((2, -2, 3, 2)), speed=1.0, has_inertia=has_inertia)
    assert robot.outcomes == [DONE]
    back = points_along((1.82, 0), (0, 0))
    robot.grant(back, first=len(points) - 1)
    assert robot.run_until(lambda: math.dist(robot.position, (0, 0)) < 0.05, 10)
    assert robot.body.blocked_moves == 0


def test_a_wall_that_its_path_turns_away_from_does_not_slow_it():
    points = points_along((0, 0), (2, 0), (4, 1))
    walls = walls_of((1, -2, 2, -0.3), (2.6, -2, 5, 0))
    near, free = drive(points, speed=1.5, walls=walls), drive(points, speed=1.5)
    assert (near.now, near.body.blocked_moves) == (free.now, 0)


@pytest.mark.parametrize("has_inertia", [False, True])
def test_it_gets_round_a_corner_that_its_path_all_but_touches(has_inertia):
    points = points_along((0, 0), (2.09, 0), (2.21, 0.12), (2.21, 1.5))
    robot = drive(points, walls=walls_of((0.5, 0.2, 2, 2)), has_inertia=has_inertia)
    assert robot.outcomes == [DONE]
    assert robot.body.blocked_moves == 0
