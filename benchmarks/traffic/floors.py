"""The floors on which traffic is measured, in metres, each with a seeded problem for any fleet."""

import random
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.traffic.areas import Area, Rectangle
from cmrta_ros.files import read_map
from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.occupancy import FREE, OCCUPIED
from cmrta_ros.model import Point, Pose, Problem, Robot, Task
from cmrta_ros.sim.random_problem import MAX_DEMO_ROBOTS, PLANNING_RADIUS, random_problem

MAX_ROBOTS = MAX_DEMO_ROBOTS
TARGETS = 60
RADIUS = 0.2
SPEED = 1.0
WORK_SECONDS = 3.0

_EXAMPLE = Path(__file__).parents[2] / "examples/floor.yaml"
_CELL = 0.05
_WALL = 0.25
_WIDTH = 21.0
_HALL_DEPTH = 9.0
_DOOR_WIDTH = 1.2
_CROSS_AISLE = 2.0
# Aisles and racks are each 1 m wide. These are the aisles' centre lines.
_AISLES = [1.5 + 2 * number for number in range(10)]
_AISLE_LENGTH = 12
# Rows fill from the front, and each from its middle.
_STARTS = [
    (x, 7.0 - 1.5 * row)
    for row in range(5)
    for x in sorted(_AISLES, key=lambda x: abs(x - _WIDTH / 2))
]


class Floor(NamedTuple):
    """A map, and places on it.

    Attributes:
        starts: Those of the largest fleet. A smaller one takes the first.
        targets: Takes a seed, and returns `TARGETS` points in random order.
        bays: Four places on open floor, for stations and drop-offs.
        areas: Site rules that a mission may add.
    """

    map: OccupancyMap
    starts: list[Point]
    targets: Callable[[int], list[Point]]
    bays: list[Point]
    areas: tuple[Area, ...]

    @property
    def metric(self) -> MapMetric:
        """A new one each time, since the last digit of a distance depends on earlier calls."""
        return MapMetric(self.map, robot_radius=PLANNING_RADIUS)

    def problem(self, robots: int, seed: int, *, targets: int = TARGETS) -> Problem:
        """Return robots that return to their starts, and tasks that depend only on the seed."""
        fleet = [
            Robot(f"robot{number}", x, y, yaw=0.0, speed=SPEED, radius=RADIUS)
            for number, (x, y) in enumerate(self.starts[:robots], 1)
        ]
        tasks = [
            Task(str(number), x, y, service_time=WORK_SECONDS)
            for number, (x, y) in enumerate(self.targets(seed)[:targets], 1)
        ]
        return Problem(fleet, tasks, metric=self.metric)


def _example() -> Floor:
    """Return the example floor, with starts and targets as the demo draws them."""
    grid = read_map(_EXAMPLE)
    draw = partial(random_problem, grid, robots=MAX_ROBOTS)
    starts = [robot.position for robot in draw(targets=0, seed=0).robots]

    def targets(seed: int) -> list[Point]:
        return [task.position for task in draw(targets=TARGETS, seed=seed).tasks]

    bays = [(22.5, 1.0), (22.5, 9.5), (21.5, 13.0), (19.5, 1.0)]
    areas = (Area("north", (14.9, 2.5, 17.0, 8.0)), Area("exclusive", (13.2, 11.0, 18.4, 16.0)))
    return Floor(grid, starts, targets, bays, areas)


def _warehouse(*, doors: tuple[float, ...] = (), has_dead_ends: bool = False) -> Floor:
    """Return a hall in front of ten aisles, which have a shelf at every metre.

    Args:
        doors: The x of each door in a wall behind the hall. With none, there is no such wall.
        has_dead_ends: No cross aisle joins the far ends of the aisles.
    """
    front = _HALL_DEPTH + _WALL + _CROSS_AISLE if doors else _HALL_DEPTH
    back = front + _AISLE_LENGTH
    aisles = tuple((x - 0.5, front, x + 0.5, back) for x in _AISLES)
    rooms = [(0.0, 0.0, _WIDTH, _HALL_DEPTH), *aisles]
    if doors:
        rooms.append((0.0, front - _CROSS_AISLE, _WIDTH, front))
        rooms += [(x - _DOOR_WIDTH / 2, _HALL_DEPTH, x + _DOOR_WIDTH / 2, front) for x in doors]
    if not has_dead_ends:
        rooms.append((0.0, back, _WIDTH, back + _CROSS_AISLE))
    shelves = [(x, front + 0.5 + metre) for x in _AISLES for metre in range(_AISLE_LENGTH)]
    areas = [Area("exclusive", aisle) for aisle in aisles[6:8]]
    if not has_dead_ends:
        areas += [Area("north", aisles[1]), Area("south", aisles[2]), Area("north", aisles[3])]
        areas.append(Area("keepout", (10.2, back, 10.8, back + _CROSS_AISLE)))
    return Floor(
        _map_of(rooms),
        _STARTS,
        lambda seed: random.Random(seed).sample(shelves, TARGETS),
        [(x, _HALL_DEPTH - 0.6) for x in (0.6, 20.4, 2.5, 18.5)],
        tuple(areas),
    )


def _map_of(rooms: list[Rectangle]) -> OccupancyMap:
    """Return a map on which all but the rooms is wall."""
    corners = np.round((np.array(rooms) + _WALL) / _CELL).astype(int)
    columns, rows = corners[:, 2:].max(axis=0) + round(_WALL / _CELL)
    cells = np.full((rows, columns), OCCUPIED, dtype=np.int8)
    for left, bottom, right, top in corners:
        cells[bottom:top, left:right] = FREE
    return OccupancyMap(cells, _CELL, Pose(-_WALL, -_WALL))


_BUILDERS: dict[str, Callable[[], Floor]] = {
    "example": _example,
    "aisles": _warehouse,
    "hall": partial(_warehouse, doors=(6.5, 14.5)),
    "one-door": partial(_warehouse, doors=(10.5,)),
    "dead-ends": partial(_warehouse, has_dead_ends=True),
}
FLOORS = tuple(_BUILDERS)


@cache
def floor_named(name: str) -> Floor:
    """Return one of the `FLOORS`."""
    return _BUILDERS[name]()
