"""Small floors with one-lane ways, and coordinated missions on them."""

from contextlib import ExitStack

import numpy as np

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.mission import Settings
from cmrta_ros.model import Pose, Problem, Robot, Task
from cmrta_ros.sim.headless import Scenario
from cmrta_ros.sim.headless.scenario_simulation import ScenarioSimulation

CELL = 0.05
# Closed after each test, or the files of their traces would be collected in some later one.
OPEN_SIMULATIONS = ExitStack()
WEST, EAST = (0, 0, 5, 5), (11, 0, 16, 5)
# One-lane ways between the two rooms, along y = 1 and y = 4.
SOUTH, NORTH = (5, 0.5, 11, 1.5), (5, 3.5, 11, 4.5)


def floor(*rooms, **rules):
    """Return a map on which all but the rooms, each left, bottom, right and top, is wall."""
    corners = np.round((np.array(rooms) + 0.25) / CELL).astype(int)
    cells = np.full(corners[:, 2:].max(axis=0)[::-1] + 5, 100, dtype=np.int8)
    for left, bottom, right, top in corners:
        cells[bottom:top, left:right] = 0
    return MapMetric(OccupancyMap(cells, CELL, Pose(-0.25, -0.25)), robot_radius=0.3, **rules)


ONE_WAY_THROUGH = floor(WEST, SOUTH, EAST)
TWO_WAYS_THROUGH = floor(WEST, SOUTH, NORTH, EAST)
DEAD_END = floor(WEST, SOUTH)


def robot(name, x, y, **fields):
    return Robot(name, x, y, **{"yaw": 0.0, "radius": 0.2, "end": "open"} | fields)


def task(name, x, y, by=None, **fields):
    return Task(name, x, y, robots=[by] if by else (), **fields)


def mission(metric, robots, tasks, *, stations=(), settings=None, state_file=None, **scenario):
    """Return a simulation at time 0, with traffic on."""
    problem = Problem(robots, tasks, metric=metric, stations=stations)
    settings = Settings(**{"traffic": True, "threads": 1, "iterations": 3} | (settings or {}))
    scenario = Scenario(problem, settings=settings, **scenario)
    simulation = ScenarioSimulation(scenario, state_file=state_file)
    OPEN_SIMULATIONS.callback(simulation.close)
    return simulation


def finished(simulation):
    """Return the result of a run that has ended by itself with no contact."""
    result = simulation.run_to_end()
    assert (result.ending, list(result.contacts)) == ("finished", [])
    return result


def done(result):
    return {each.id for each in result.tasks if each.done}


def view(simulation):
    return simulation.allocator.mission.view()


def position(simulation, name):
    return simulation.fleet.robots[name].pose.position
