"""Early races for a plan that meets the bound on the longest route."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels import LocalSearch
from cmrta_ros.routing.search.cooling import AT_BOUND
from cmrta_ros.routing.search.initial_population import PopulationBuilder
from cmrta_ros.routing.search.racing import RacingStage
from cmrta_ros.routing.search.stage import Move, SearchState

# Within this ratio of its bound, the longest route is worth an attempt.
_WITHIN_REACH = 1.01
_FIRST_WORK_PER_NODE = 60_000
_GROWTH = 1.5
# The share of the run that all attempts may take.
_MAX_SHARE = 0.14


class BoundAttempts:
    """Interrupts the building of a population with short races, each longer than the last.

    A long run would otherwise meet the bound only in its own race, near its end.
    """

    def __init__(self, instance: Instance, searches: Sequence[LocalSearch]) -> None:
        self._searches = searches
        self._race: RacingStage | None = None
        self._race_work = float(_FIRST_WORK_PER_NODE * instance.node_count)
        self._spent = self._spent_before_race = 0

    def moves(
        self, builders: Sequence[PopulationBuilder], state: SearchState, rng: np.random.Generator
    ) -> list[Move]:
        """Return each particle's move in an attempt, or none if no attempt is due."""
        bound = state.longest_bound
        if state.balance < 1 or state.best.costs[1] <= bound * AT_BOUND:
            return []
        if self._race is None:
            is_affordable = self._spent + self._race_work <= _MAX_SHARE * state.run_work
            if not is_affordable or state.best.costs[1] > bound * _WITHIN_REACH:
                return []
            population = [each for builder in builders for each in builder.individuals()]
            self._race = RacingStage(population, self._searches, replace(state, progress=0.0))
            self._spent_before_race = self._spent
        progress = (self._spent - self._spent_before_race) / self._race_work
        moves = self._race.moves(replace(state, progress=min(progress, 1.0)), rng)
        self._spent += state.work * len(self._searches)
        if progress >= 1:
            self._race, self._race_work = None, self._race_work * _GROWTH
        return moves
