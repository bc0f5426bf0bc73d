"""Missions of robots with bodies, which a test steps and interferes with."""

from contextlib import closing

from cmrta_ros.mission import Settings
from cmrta_ros.model import Problem, StraightLines
from cmrta_ros.sim.headless import Scenario, simulate
from cmrta_ros.sim.headless.scenario_simulation import ScenarioSimulation
from cmrta_ros.sim.random_problem import ALLOCATOR_SETTINGS

# A search of one iteration, and short waits, keep the runs short.
QUICK = {"time_limit": 0.04, "threads": 1, "robot_timeout": 2.0}


def quick_scenario(robots, tasks, *, metric=None, stations=(), settings=None, **fields):
    problem = Problem(robots, tasks, metric=metric or StraightLines(), stations=stations)
    return Scenario(problem, settings=Settings(**QUICK | (settings or {})), **fields)


def quick_run(robots, tasks, **fields):
    return simulate(quick_scenario(robots, tasks, **fields))


def position_at(result, robot, time):
    return tuple(result.trace.track(robot)[round(time * 10)])


def start_mission(problem, **settings):
    """Return the simulation of `problem` at its first plan."""
    settings = Settings(threads=1, **ALLOCATOR_SETTINGS | settings)
    simulation = ScenarioSimulation(Scenario(problem, settings=settings))
    simulation.run_until(lambda: simulation.allocator.mission.view().plan)
    return simulation


def finish(simulation):
    with closing(simulation):
        return simulation.run_to_end()
