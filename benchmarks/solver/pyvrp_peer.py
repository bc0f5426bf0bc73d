"""A problem on straight lines, solved for its least total by PyVRP."""

import math

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.stop import MaxRuntime

from cmrta_ros import Problem, Robot, evaluate

# PyVRP has no capabilities. Either stand-in may suit a problem better, so both are tried.
CAPABILITY_MODELS = ("loads", "forbidden legs")
# PyVRP counts in integers. Loads are scaled too, so that its penalties on them start in proportion.
_TICKS_PER_SECOND = 1000
_LOAD_SCALE = 100
_FORBIDDEN = 10**7


def least_total(problem: Problem, seconds: float, capability_model: str) -> float:
    """Return the total of PyVRP's best plan as we cost it, or inf if it does not serve all."""
    data = _data(problem, capability_model)
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
    routes = {
        problem.robots[route.vehicle_type()].name: [
            problem.tasks[stop.idx].id for stop in route if stop.is_client()
        ]
        for route in best.routes()
    }
    plan = evaluate(problem, routes)
    return math.inf if plan.unassigned else plan.total


def _data(problem: Problem, capability_model: str) -> pyvrp.ProblemData:
    """Locations are each robot's start and end, then the tasks. Distances are driving times."""
    robots, tasks = problem.robots, problem.tasks
    depots = [place.position for robot in robots for place in (robot, robot.end_pose or robot)]
    points = np.array([*depots, *(task.position for task in tasks)])
    metres = problem.metric.matrix(points)
    skills = sorted({skill for task in tasks for skill in task.requires})
    loaded_skills = skills if capability_model == "loads" else []

    matrices, vehicles = [], []
    for number, robot in enumerate(robots):
        ticks = _driving_ticks(metres, robot, number)
        # An idle robot still drives to its end, which PyVRP does not charge for an unused vehicle.
        idle_ticks = ticks[2 * number, 2 * number + 1]
        if capability_model == "forbidden legs":
            unable = [not set(task.requires).issubset(robot.capabilities) for task in tasks]
            ticks[:, len(depots) + np.flatnonzero(unable)] = _FORBIDDEN
        np.fill_diagonal(ticks, 0)
        matrices.append(ticks)
        room = [len(tasks) * (skill in robot.capabilities) for skill in loaded_skills]
        vehicles.append(
            pyvrp.VehicleType(
                capacity=[round(amount * _LOAD_SCALE) for amount in (robot.capacity, *room)],
                start_depot=2 * number,
                end_depot=2 * number + 1,
                max_distance=math.floor(robot.range / robot.speed * _TICKS_PER_SECOND) - idle_ticks,
                profile=number,
            )
        )
        _refund(ticks, number, int(idle_ticks), len(depots))
    clients = [
        pyvrp.Client(
            len(depots) + number,
            delivery=[
                round(amount * _LOAD_SCALE)
                for amount in (task.load, *(skill in task.requires for skill in loaded_skills))
            ],
        )
        for number, task in enumerate(tasks)
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in points],
        clients,
        [pyvrp.Depot(location) for location in range(len(depots))],
        vehicles,
        matrices,
        [np.zeros_like(ticks) for ticks in matrices],
    )


def _driving_ticks(metres: NDArray[np.float64], robot: Robot, number: int) -> NDArray[np.int64]:
    ticks = np.ceil(metres / robot.speed * _TICKS_PER_SECOND).astype(np.int64)
    if robot.end == "open":
        ticks[:, 2 * number + 1] = 0
    return ticks


def _refund(ticks: NDArray[np.int64], number: int, idle_ticks: int, depot_count: int) -> None:
    """Take the idle drive off a robot's first leg, so that a route costs what it adds to idling."""
    ticks[2 * number, depot_count:] -= idle_ticks
    ticks[2 * number, 2 * number + 1] = 0
