"""Gives a scenario's commands at their times, as an operator would."""

import warnings
from collections.abc import Iterable
from functools import partial

from cmrta_ros.mission import commands
from cmrta_ros.model import InputError, InputWarning
from cmrta_ros.sim.headless.allocator import SimulatedAllocator
from cmrta_ros.sim.headless.robot import SimulatedRobot
from cmrta_ros.sim.headless.scenario import TimedCommand
from cmrta_ros.sim.headless.simulation import Simulation


class SimulatedOperator:
    """A command waits while the allocator is down, and one that is refused gives a warning."""

    def __init__(
        self,
        simulation: Simulation,
        allocator: SimulatedAllocator,
        robots: Iterable[SimulatedRobot],
    ) -> None:
        self._simulation = simulation
        self._allocator = allocator
        self._robots = list(robots)

    def schedule(self, timed_commands: Iterable[TimedCommand]) -> None:
        """Have each command given at its time."""
        for timed in timed_commands:
            self._simulation.schedule(timed.at, partial(self._give, timed))

    def _give(self, timed: TimedCommand) -> None:
        command = timed.command
        if isinstance(command, commands.RetryTasks) and command.load_removed:
            for robot in self._robots:
                robot.cargo.remove(command.ids or ())
        self._allocator.submit(command, on_refusal=partial(_warn_of_refusal, timed.at))


def _warn_of_refusal(time: float, error: InputError) -> None:
    warnings.warn(f"the command at {time:g} s was refused: {error}", InputWarning, stacklevel=2)
