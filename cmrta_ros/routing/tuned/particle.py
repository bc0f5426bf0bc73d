"""A particle of the tuned engine: one search, and the part of the front that it aims at."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.routing.instance import Routes
from cmrta_ros.routing.tuned.plan import Plan, RouteSolution
from cmrta_ros.routing.tuned.search import Search
from cmrta_ros.routing.tuned.terrain import Terrain
from cmrta_ros.swarm import Solution

_LEAST_ARCHIVE_SIZE = 8


@dataclass(frozen=True)
class Aim:
    """Minimise the total, plus a penalty on each second that a route is over `cap`.

    The penalty for an excess of x is x * (`weight` + x * `curve`).
    """

    cap: float = 0.0
    weight: float = 0.0
    curve: float = 0.0


class Particle:
    """The swarm's view of a compiled search. Only one thread at a time may use it."""

    def __init__(self, terrain: Terrain, seed: int, front_size: int, balance: float) -> None:
        self._instance = terrain.instance
        self._search = Search(terrain, seed, max(front_size, _LEAST_ARCHIVE_SIZE), balance)

    def build(self, aim: Aim, routes: Routes, order: NDArray[np.int32]) -> RouteSolution:
        """Make a plan from what is valid of `routes`, and the other tasks in the given order."""
        self._search.aim(aim.cap, aim.weight, aim.curve)
        self._search.build(Plan.empty(self._instance).successors, routes, order)
        return self._solutions([self._search.plan()])[0]

    def improve(
        self,
        start: RouteSolution,
        aim: Aim,
        *,
        work: int,
        temperature: float,
        donors: Sequence[RouteSolution] = (),
        explore: bool = False,
    ) -> list[RouteSolution]:
        """Anneal from `start`. Return the best plans passed, and last the plan it stops on.

        With `explore`, plans that are tried and rejected may be among them, which is slower.
        """
        self._search.aim(aim.cap, aim.weight, aim.curve)
        self._search.jump(start.position.successors, True)
        self._search.anneal(work, temperature, explore)
        return self._solutions([*self._search.archive.take_new(), self._search.plan()])

    def _solutions(
        self, found: Sequence[tuple[NDArray[np.int32], float, float]]
    ) -> list[RouteSolution]:
        # The archive holds only plans that serve as much as the present one, which is last.
        shortfall = Plan(self._instance, found[-1][0]).shortfall()
        return [
            Solution(Plan(self._instance, successors), (total, longest), shortfall)
            for successors, total, longest in found
        ]
