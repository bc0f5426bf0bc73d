"""The swarm's view of one compiled search."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.routing.instance import Routes
from cmrta_ros.routing.tuned.aims import Aim
from cmrta_ros.routing.tuned.plan import Plan, RouteSolution
from cmrta_ros.routing.tuned.search import Search
from cmrta_ros.routing.tuned.terrain import Terrain
from cmrta_ros.swarm import Solution

_LEAST_ARCHIVE_SIZE = 8
_MERGE_SHARE = 0.03


class Particle:
    """Turns aims into plans. Only one thread at a time may use it."""

    def __init__(self, terrain: Terrain, seed: int, front_size: int, balance: float) -> None:
        self._terrain = terrain
        self._search = Search(terrain, seed, max(front_size, _LEAST_ARCHIVE_SIZE), balance)

    def build(self, aim: Aim, routes: Routes, order: NDArray[np.int32]) -> RouteSolution:
        """Make a plan from what is valid of `routes`, and the other tasks in the given order."""
        self._search.aim(aim)
        self._search.build(Plan.empty(self._terrain.instance).successors, routes, order)
        return self._trail()[-1]

    def improve(
        self, start: RouteSolution, aim: Aim, work: int, donors: Sequence[RouteSolution] = ()
    ) -> list[RouteSolution]:
        """Merge `start` with each donor and anneal. Return the best plans passed, then the last."""
        temperature = aim.temperature * self._terrain.spacing
        self._search.aim(aim)
        self._search.stand_on(start.position.successors)
        for donor in donors:
            self._search.merge_with(
                donor.position.successors, int(work * _MERGE_SHARE), temperature
            )
        self._search.anneal(work, temperature)
        return self._trail()

    def route_costs(self) -> np.ndarray:
        return self._search.route_costs()

    def _trail(self) -> list[RouteSolution]:
        instance = self._terrain.instance
        found = [*self._search.archive.plans_held(), self._search.plan()]
        # The archive holds only plans that serve as much as the present one.
        shortfall = Plan(instance, found[-1][0]).shortfall()
        return [
            Solution(Plan(instance, successors), (total, longest), shortfall)
            for successors, total, longest in found
        ]
