"""The swarm's view of one compiled search."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.instance import Routes
from cmrta_ros.routing.kernels.linked.annealer import Search
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.kernels.solution import Plan, RouteSolution, solutions_of
from cmrta_ros.routing.valid_routes import valid_part
from cmrta_ros.swarm import Solution

_LEAST_ARCHIVE_SIZE = 8
_MOST_CYCLES = 100

# The best plans that were passed, and then the last.
Trail = list[RouteSolution]


class Particle:
    """Turns aims into plans. Only one thread at a time may use it."""

    def __init__(self, terrain: Terrain, seed: int, front_size: int, balance: float) -> None:
        self._instance = terrain.instance
        self._needs_chains = terrain.needs_chains
        self._empty = Plan.empty(terrain.instance).successors
        self._search = Search(terrain, seed, max(front_size, _LEAST_ARCHIVE_SIZE), balance)

    @property
    def work(self) -> int:
        """The basic operations done so far."""
        return self._search.work()

    @property
    def urgencies(self) -> FloatArray:
        """How much of the pull each route has been found to need. It belongs with the plan."""
        return self._search.urgencies()

    def build(
        self, aim: Aim, routes: Routes, order: NDArray[np.int32], petals: int = 0
    ) -> RouteSolution:
        """Make a plan from what is valid of `routes`, and the other tasks in the given order.

        The first `petals` of those go to idle robots.
        """
        self._search.aim(aim)
        if routes and self._needs_chains:
            # The search would take the tasks one by one, and reject the first of each chain.
            valid = [valid_part(self._instance, *numbered) for numbered in enumerate(routes)]
            self._search.build(Plan.of(self._instance, valid).successors, [], order, petals)
        else:
            self._search.build(self._empty, routes, order, petals)
        return self.trail()[-1]

    def stand_on(self, start: RouteSolution, aim: Aim, urgencies: FloatArray | None = None) -> None:
        self._search.aim(aim)
        self._search.stand_on(start.position.successors, urgencies)

    def merge(self, donors: Sequence[RouteSolution]) -> None:
        """Take over all that helps from each donor."""
        for donor in donors:
            self._search.merge_with(donor.position.successors, _MOST_CYCLES)

    def breed(self, legs: NDArray[np.int32], donors: Sequence[RouteSolution], cycles: int) -> int:
        """Take a few cycles from each donor, sparing the variety of `legs`. Count who gave."""
        return sum(
            self._search.merge_with(donor.position.successors, cycles, legs) for donor in donors
        )

    def anneal(self, work: int, last: Aim | None = None) -> None:
        """Anneal for `work` basic operations, while temperature and width go to those of `last`."""
        self._search.anneal(work, last)

    def improve(
        self, start: RouteSolution, aim: Aim, work: int, donors: Sequence[RouteSolution] = ()
    ) -> Trail:
        """Merge `start` with each donor, and anneal."""
        self.stand_on(start, aim)
        self.merge(donors)
        self.anneal(work)
        return self.trail()

    def trail(self) -> Trail:
        """Return what was found since the last `stand_on` or `build`."""
        found = [*self._search.archive.plans_held(), self._search.plan()]
        if self._needs_chains:
            return solutions_of(self._instance, found)
        # The archive holds only plans that serve as much as the present one.
        shortfall = Plan(self._instance, found[-1][0]).shortfall()
        return [
            Solution(Plan(self._instance, successors), (total, longest), shortfall)
            for successors, total, longest in found
        ]
