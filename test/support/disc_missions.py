"""Missions of robots with bodies, which a test steps and interferes with."""

from contextlib import closing

from cmrta_ros.mission import Settings
from cmrta_ros.sim.headless import Scenario
from cmrta_ros.sim.headless.scenario_simulation import ScenarioSimulation
from cmrta_ros.sim.random_problem import ALLOCATOR_SETTINGS


def start_mission(problem, **settings):
    """Return the simulation of `problem` at its first plan."""
    settings = Settings(threads=1, **ALLOCATOR_SETTINGS | settings)
    simulation = ScenarioSimulation(Scenario(problem, settings=settings))
    simulation.run_until(lambda: simulation.allocator.mission.view().plan)
    return simulation


def finish(simulation):
    with closing(simulation):
        return simulation.run_to_end()
