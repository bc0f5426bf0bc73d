import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from support.command import EXAMPLES

from cmrta_ros import InputError, Problem, Robot, Task
from cmrta_ros.files import read_problem
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Pose, Station
from cmrta_ros.sim.parking import separate_robots


@pytest.fixture(scope="module")
def example():
    return read_problem(EXAMPLES / "mixed_fleet.yaml")


def separated(problem, radius=0.2):
    return separate_robots(problem, {robot.name: radius for robot in problem.robots}).robots


def two_rooms(robots):
    """Rooms of 3 m by 3 m on both sides of a thin wall without a door."""
    cells = np.pad(np.zeros((30, 61), int), 1, constant_values=100)
    cells[:, 31] = 100
    return Problem(robots, [], metric=MapMetric(OccupancyMap(cells, 0.1)))


def test_robots_that_stand_apart_stay(example):
    assert separated(example) == example.robots


@pytest.mark.parametrize("seed", range(5))
def test_robots_at_one_depot_get_free_places_that_they_can_drive_to(example, seed):
    rng = np.random.default_rng(seed)
    depot = example.tasks[rng.integers(len(example.tasks))]
    robots = [Robot(f"r{n}", depot.x, depot.y) for n in range(rng.integers(2, 40))]
    radii = {robot.name: rng.choice([0.15, 0.2]) for robot in robots}
    parked = separate_robots(replace(example, robots=robots), radii).robots
    places = np.array([robot.position for robot in parked])
    assert parked[0] == robots[0]
    for one, other in combinations(parked, 2):
        assert math.dist(one.position, other.position) > radii[one.name] + radii[other.name] + 0.4
    assert Walls(example.metric.map).distance(places[1:]).min() > 0.5
    assert min(math.dist(p, task.position) for p in places[1:] for task in example.tasks) > 0.5
    assert example.metric.matrix(places).max() < math.inf


def test_shared_ends_are_separated_too():
    robots = [Robot("a", 9, 0, end=Pose(0, 0, 1.0)), Robot("b", 0, 0), Robot("c", 0, 0, end="open")]
    a, b, c = separated(Problem(robots, [Task("t", 5, 5)]))
    assert (a.position, a.end.yaw, b, c.end) == ((9, 0), 1.0, robots[1], "open")
    assert 0.4 < math.hypot(*a.end.position) < 2
    assert 0.4 < math.hypot(*c.position) < 2


def test_a_small_room_is_packed_tightly_and_no_robot_is_put_through_its_wall():
    parked = separated(two_rooms([Robot(f"r{n}", 2.95, 1.5) for n in range(12)]))
    assert max(robot.x for robot in parked) < 3.1 - 0.2
    assert min(math.dist(a.position, b.position) for a, b in combinations(parked, 2)) > 0.6
    with pytest.raises(InputError, match=r"is full after \d+ of the 40 robots"):
        separated(two_rooms([Robot(f"r{n}", 2, 1.5) for n in range(40)]))


def test_a_robot_that_is_moved_blocks_no_dropoff_and_no_station():
    robots = [Robot(f"r{n}", 0, 0) for n in range(20)]
    tasks, stations = [Task("t", 9, 9, dropoff=(1.2, 0))], [Station("c", -2, 0, kind="charger")]
    _, *moved = separated(Problem(robots, tasks, stations=stations))
    assert min(math.dist(robot.position, (1.2, 0)) for robot in moved) > 0.75
    assert min(math.dist(robot.position, (-2, 0)) for robot in moved) > 2
