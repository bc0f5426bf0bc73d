"""A mission, its followers and the direct driver, on a floor with a keep-out zone."""

import numpy as np
from support.disc_missions import finish, start_mission

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.mission import commands
from cmrta_ros.model import Problem, Robot, Task

HALL = OccupancyMap(np.pad(np.zeros((68, 118), dtype=int), 1, constant_values=100), 0.1)
LEFT, RIGHT, TOP = 4, 8, 4
# The driver aims a little ahead, and so cuts the corners of a leg.
CUT_CORNER = 0.1


def start_with(task, *robots):
    problem = Problem(robots, [Task("t", *task)], metric=MapMetric(HALL))
    return start_mission(problem, return_to_start=False)


def forbid(simulation):
    """Close the zone, and pass on the planning map, as the allocator does."""
    mask = np.zeros((7, 12), dtype=int)
    mask[:TOP, LEFT:RIGHT] = 100
    metric = MapMetric(HALL, keepout=OccupancyMap(mask, 1.0))
    simulation.allocator.submit(commands.SetMetric(metric))
    for robot in simulation.robots:
        robot.driver.world_model.walls = Walls(metric.planning_map)


def depths_until_done(simulation):
    """How far inside the zone the first robot is at each step."""
    robot, depths = simulation.robots[0], []

    def is_done():
        depths.append(min(robot.pose.x - LEFT, RIGHT - robot.pose.x, TOP - robot.pose.y))
        return robot.completed

    simulation.run_until(is_done, within=90)
    assert not finish(simulation).tasks[0].failures
    assert not robot.body.blocked_moves
    return np.array(depths)


def test_a_zone_that_appears_ahead_is_driven_round():
    simulation = start_with((10, 2), Robot("a", 1, 2, speed=0.5))
    simulation.run_until(lambda: simulation.robots[0].pose.x > 2)
    forbid(simulation)
    assert depths_until_done(simulation).max() < CUT_CORNER


def test_a_robot_that_a_zone_appears_round_drives_out_and_stays_out():
    simulation = start_with((10, 3), Robot("a", 3, 3, speed=0.5))
    simulation.run_until(lambda: simulation.robots[0].pose.x > 5.5)
    forbid(simulation)
    depths = depths_until_done(simulation)
    out = np.argmax(depths < CUT_CORNER)
    assert 0 < out < len(depths) / 2
    assert depths[out:].max() < CUT_CORNER


def test_a_robot_parked_beside_a_zone_is_passed_on_its_far_side():
    simulation = start_with(
        (10, 3.5), Robot("a", 2, 3.5, speed=0.5), Robot("b", 6, 4.2, speed=0.01)
    )
    forbid(simulation)
    simulation.robots[1].is_alive = False
    assert depths_until_done(simulation).max() < CUT_CORNER
