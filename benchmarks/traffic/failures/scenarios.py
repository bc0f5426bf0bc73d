"""The mission of each seed: its floor, fleet, tasks and faults."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

from benchmarks.traffic.areas import Area
from benchmarks.traffic.floors import FLOORS, MAX_ROBOTS, Floor, floor_named
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission import Settings
from cmrta_ros.model import Dropoff, Problem, Station, Zone
from cmrta_ros.sim.headless import Fault, Scenario
from cmrta_ros.sim.random_problem import ALLOCATOR_SETTINGS, PLANNING_RADIUS

MESSAGE_LOSS = 0.3
WHEEL_ERROR = 0.05
POSE_ERROR = 0.03

_MIN_ROBOTS = 2
# Large fleets take most of the time. With this, a tenth have over 30 robots, and half 5 or fewer.
_SIZE_SKEW = 1.6
_SPARE_TASKS = 4
# All faults begin between these seconds. A task is released at the second, so that none is missed.
_FAULT_SECONDS = (5.0, 30.0)
_LATE_TASK_SHARE = 0.2
# The share of the missions with each of deliveries, stations and zones.
_FEATURE_SHARE = 0.25
# Short searches leave the processor to the traffic, and the quality of a plan is not judged.
_SETTINGS = Settings(traffic=True, threads=1, iterations=2, **ALLOCATOR_SETTINGS)


class FailureCase(NamedTuple):
    """A scenario on the named floor, whose zones are the `areas`, and in which `dead` dies."""

    floor: str
    areas: tuple[Area, ...]
    dead: str
    scenario: Scenario


def case_of(seed: int) -> FailureCase:
    rng, name = random.Random(seed), FLOORS[seed % len(FLOORS)]
    floor = floor_named(name)
    robots = int(_MIN_ROBOTS * ((MAX_ROBOTS + 1) / _MIN_ROBOTS) ** (rng.random() ** _SIZE_SKEW))
    problem = floor.problem(robots, seed, targets=robots + _SPARE_TASKS)
    problem = replace(problem, use_all_robots=rng.random() < 0.5)
    if rng.random() < _FEATURE_SHARE:
        problem = _with_deliveries(problem, floor, rng)
    if rng.random() < _FEATURE_SHARE:
        problem = _with_stations(problem, floor, rng)
    areas = floor.areas if rng.random() < _FEATURE_SHARE else ()
    if areas:
        problem = replace(problem, metric=_metric_with_zones(floor))
    late = [task.id for task in problem.tasks if rng.random() < _LATE_TASK_SHARE]
    release = {task: round(rng.uniform(*_FAULT_SECONDS), 1) for task in late}
    faults = _faults([robot.name for robot in problem.robots], rng)
    scenario = Scenario(
        problem,
        settings=_SETTINGS,
        release=release | {problem.tasks[-1].id: _FAULT_SECONDS[1]},
        message_loss=MESSAGE_LOSS,
        wheel_error=WHEEL_ERROR,
        pose_error=POSE_ERROR,
        faults=faults,
    )
    return FailureCase(name, areas, faults[0].robot, scenario)


def _faults(robots: list[str], rng: random.Random) -> list[Fault]:
    """Return a death, then a restart, and then a stall for every five robots or part of five."""

    def moment() -> float:
        return round(rng.uniform(*_FAULT_SECONDS), 1)

    return [
        Fault(moment(), "dead", rng.choice(robots)),
        Fault(moment(), "restart", duration=rng.randint(0, 10)),
        *(
            Fault(moment(), "stall", rng.choice(robots), rng.randint(1, 25))
            for _ in range(math.ceil(len(robots) / 5))
        ),
    ]


def _with_deliveries(problem: Problem, floor: Floor, rng: random.Random) -> Problem:
    """Have every third task's load brought to one of two places, at which robots must queue."""
    tasks = list(problem.tasks)
    for index in range(0, len(tasks), 3):
        dropoff = Dropoff(*rng.choice(floor.bays[2:]), service_time=2.0)
        tasks[index] = replace(tasks[index], load=1.0, dropoff=dropoff)
    return replace(problem, tasks=tasks)


def _with_stations(problem: Problem, floor: Floor, rng: random.Random) -> Problem:
    """Give every fourth robot a low battery, and every task a load that fills a robot."""
    robots = [replace(robot, capacity=1.0) for robot in problem.robots]
    for index in range(0, len(robots), 4):
        metres = rng.uniform(100, 200)
        robots[index] = replace(robots[index], range=metres, full_range=400.0, charge_rate=40.0)
    tasks = [replace(task, load=1.0) for task in problem.tasks]
    stations = [
        Station("charger", *floor.bays[0], kind="charger", service_time=1.0),
        Station("bin", *floor.bays[1], kind="unload", service_time=2.0),
    ]
    return replace(problem, robots=robots, tasks=tasks, stations=stations)


def _metric_with_zones(floor: Floor) -> MapMetric:
    zones = []
    for number, area in enumerate(floor.areas):
        left, bottom, right, top = area.rectangle
        polygon = [(left, bottom), (right, bottom), (right, top), (left, top)]
        if area.kind == "keepout" or area.kind == "exclusive":
            zones.append(Zone(f"zone-{number}", area.kind, polygon))
        else:
            zones.append(Zone(f"zone-{number}", "one_way", polygon, area.direction * math.pi / 2))
    return MapMetric(floor.map, robot_radius=PLANNING_RADIUS, zones=zones)
