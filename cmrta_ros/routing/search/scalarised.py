"""The search for the best solution at one balance, in as many stages as its work allows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels import LocalSearch
from cmrta_ros.routing.search.bound_attempts import BoundAttempts
from cmrta_ros.routing.search.crossover import CrossoverStage
from cmrta_ros.routing.search.initial_population import PopulationBuilder
from cmrta_ros.routing.search.racing import RacingStage
from cmrta_ros.routing.search.stage import Individual, Move, SearchState

# The shares of the run by which these stages end.
_INITIAL_POPULATION_END = 0.23
_CROSSOVER_END = 0.7
# A population under this size soon has little left to share, and is crossed for less long.
_SIZE_FOR_FULL_CROSSOVER = 25
# The population's size and the work for each individual both grow as the root of the work per node.
_INDIVIDUALS_PER_ROOT = 0.095
_MIN_POPULATION = 2
# A small population is no match for a warm start.
_MIN_POPULATION_IF_WARM = 8
_MAX_POPULATION = 150
# Bounds memory.
_MAX_POPULATION_NODES = 5_000_000


class ScalarisedSearch:
    """Builds a population, improves it by crossover, and races its best individuals.

    It has one particle for each of `searches`. Their first move only anneals the best solution,
    which shows how much work the run has room for. If that is too little for a population, the
    annealing simply goes on. So it does while constraints bind, as most children would break them.

    Args:
        is_warm: The search has a warm start.
    """

    def __init__(
        self, instance: Instance, searches: Sequence[LocalSearch], *, is_warm: bool = False
    ) -> None:
        self._min_size = _MIN_POPULATION_IF_WARM if is_warm else _MIN_POPULATION
        self._instance = instance
        self._searches = searches
        self._builders: list[PopulationBuilder] = []
        self._population: list[Individual] = []
        self._crossover: CrossoverStage | None = None
        self._racing: RacingStage | None = None
        self._bound_attempts = BoundAttempts(instance, searches)
        self._work_done = 0
        self._may_build = is_enabled("swarm")

    def moves(self, state: SearchState, rng: np.random.Generator) -> list[Move]:
        """Return each particle's move for this iteration. All must run before the next call."""
        run_work = self._work_done / state.progress if state.progress else 0.0
        state = replace(state, run_work=run_work)
        self._work_done += state.work * len(self._searches)
        size = self._population_size(run_work)
        is_time_to_build = size > 0 and state.progress < _INITIAL_POPULATION_END
        if is_time_to_build and self._may_build and not state.traits.is_constrained:
            self._may_build = False
            self._builders = [
                PopulationBuilder(self._instance, search, int(rng.integers(2**63)))
                for search in self._searches
            ]
        if self._builders and (moves := self._bound_attempts.moves(self._builders, state, rng)):
            return moves
        if is_time_to_build and self._builders:
            work_per_individual = math.ceil(run_work * _INITIAL_POPULATION_END / size)
            work_left = run_work * (_INITIAL_POPULATION_END - state.progress) / len(self._builders)
            work_left = math.ceil(work_left / state.work) * state.work
            return [
                partial(each.move, state, work_per_individual, work_left) for each in self._builders
            ]
        if self._builders:
            self._collect_population()
        share = min(len(self._population) / _SIZE_FOR_FULL_CROSSOVER, 1)
        end = _INITIAL_POPULATION_END + share * (_CROSSOVER_END - _INITIAL_POPULATION_END)
        is_time_to_cross = state.progress < end
        if self._crossover and is_time_to_cross and not self._crossover.has_converged():
            return self._crossover.moves(state, rng)
        self._crossover = None
        self._racing = self._racing or RacingStage(self._population, self._searches, state)
        return self._racing.moves(state, rng)

    def _population_size(self, run_work: float) -> int:
        """Return the size that suits a run of this much work, or 0 if too small to be worth it."""
        nodes = self._instance.node_count
        size = _INDIVIDUALS_PER_ROOT * math.sqrt(run_work / nodes)
        size = min(size, _MAX_POPULATION, _MAX_POPULATION_NODES / nodes)
        return int(size) if size >= self._min_size else 0

    def _collect_population(self) -> None:
        self._population = [each for builder in self._builders for each in builder.individuals()]
        self._builders, self._racing = [], None
        if len(self._population) > 1 and is_enabled("crossover"):
            self._crossover = CrossoverStage(self._population, self._searches)
