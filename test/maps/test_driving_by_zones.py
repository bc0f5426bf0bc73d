"""A mission, its followers and the direct driver, on a floor with a keep-out zone."""

from dataclasses import replace

import numpy as np

from benchmarks.missions.floor_fleet import SETTINGS, FloorFleet
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.mission import commands
from cmrta_ros.model import Problem, Robot, Task

HALL = OccupancyMap(np.pad(np.zeros((68, 118), dtype=int), 1, constant_values=100), 0.1)
LEFT, RIGHT, TOP = 4, 8, 4
# The driver aims a little ahead, and so cuts the corners of a leg.
CUT_CORNER = 0.1


def begun(task, *robots):
    problem = Problem(robots, [Task("t", *task)], metric=MapMetric(HALL))
    world = FloorFleet(problem, replace(SETTINGS, return_to_start=False))
    world.begin()
    return world


def forbid(world):
    """Close the zone, and pass on the planning map, as the allocator does."""
    mask = np.zeros((7, 12), dtype=int)
    mask[:TOP, LEFT:RIGHT] = 100
    metric = MapMetric(HALL, keepout=OccupancyMap(mask, 1.0))
    world.mission.apply(commands.SetMetric(metric))
    for robot in world.fleet:
        robot.driver.world_model.walls = Walls(metric.planning_map)


def depths_until_done(world):
    """How far inside the zone the first robot is at each step."""
    robot, depths = world.fleet[0], []

    def is_done():
        depths.append(min(robot.place.x - LEFT, RIGHT - robot.place.x, TOP - robot.place.y))
        return robot.done

    world.run_until(is_done, within=90)
    assert not robot.failures
    assert not robot.body.bumps
    return np.array(depths)


def test_a_zone_that_appears_ahead_is_driven_round():
    world = begun((10, 2), Robot("a", 1, 2, speed=0.5))
    world.run_until(lambda: world.fleet[0].place.x > 2)
    forbid(world)
    assert depths_until_done(world).max() < CUT_CORNER


def test_a_robot_that_a_zone_appears_round_drives_out_and_stays_out():
    world = begun((10, 3), Robot("a", 3, 3, speed=0.5))
    world.run_until(lambda: world.fleet[0].place.x > 5.5)
    forbid(world)
    depths = depths_until_done(world)
    out = np.argmax(depths < CUT_CORNER)
    assert 0 < out < len(depths) / 2
    assert depths[out:].max() < CUT_CORNER


def test_a_robot_parked_beside_a_zone_is_passed_on_its_far_side():
    world = begun((10, 3.5), Robot("a", 2, 3.5, speed=0.5), Robot("b", 6, 4.2, speed=0.01))
    forbid(world)
    world.fleet[1].is_alive = False
    assert depths_until_done(world).max() < CUT_CORNER
