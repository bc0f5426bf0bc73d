"""The second stage of a scalarised search: crossover within the population."""

from collections import deque
from collections.abc import Sequence
from functools import partial

import numpy as np

from cmrta_ros.routing.kernels import LocalSearch, RouteSolution, SearchParameters
from cmrta_ros.routing.search.cooling import longest_weight_for, smoothing_unit
from cmrta_ros.routing.search.stage import Individual, Move, SearchState

# As a share of the `smoothing_unit`. A crossover moves long segments between routes, and nearly all
# would fail if routes had to stay equal.
_SMOOTHING = 0.11
_PARENTS_PER_TURN = 3
# Small steps keep the population diverse for longer.
_MAX_CYCLES = 2
# The population has converged when fewer than this share of recent crossovers gave a better child.
_MIN_SUCCESS_RATE = 0.03


class CrossoverStage:
    """Crosses each individual in turn with a few others, and replaces it by a better child.

    Each particle has a fixed share of the population, and one of `searches`.
    """

    def __init__(self, population: Sequence[Individual], searches: Sequence[LocalSearch]) -> None:
        self._population = population
        self._searches = searches
        self._parents = [individual.current for individual in population]
        # A column for each individual, so that an edge's frequency is counted along one row.
        # Only a kernel without constraints gets here, and its encoding is a successor array.
        self._edges = np.column_stack([parent.position.encoding for parent in self._parents])
        shares = np.array_split(np.arange(len(population)), len(searches))
        self._queues = [deque(share.tolist()) for share in shares]
        self._success_rates = np.ones(len(population))

    def has_converged(self) -> bool:
        """Return whether crossover has all but stopped improving the population."""
        return bool(self._success_rates.mean() < _MIN_SUCCESS_RATE)

    def moves(self, state: SearchState, rng: np.random.Generator) -> list[Move]:
        """Return each particle's move for this iteration."""
        # Moves change their own individuals, so they read the others from this copy.
        for index, individual in enumerate(self._population):
            if individual.current is not self._parents[index]:
                self._parents[index] = individual.current
                self._edges[:, index] = individual.current.position.encoding
        return [
            partial(self._move, search, queue, state, int(rng.integers(2**63)))
            for search, queue in zip(self._searches, self._queues, strict=True)
        ]

    def _move(
        self, search: LocalSearch, queue: deque[int], state: SearchState, seed: int
    ) -> list[RouteSolution]:
        rng = np.random.default_rng(seed)
        parameters = SearchParameters(
            longest_weight=longest_weight_for(state.balance),
            smoothing=_SMOOTHING * smoothing_unit(state),
        )
        stop = search.work + state.work
        size = len(self._population)
        trajectory: list[RouteSolution] = []
        # Parents are as they were before the move, so a second turn for each would gain little.
        for offsets in rng.integers(1, size, (len(queue), _PARENTS_PER_TURN)).tolist():
            index = queue[0]
            queue.rotate(-1)
            individual = self._population[index]
            parents = [self._parents[(index + offset) % size] for offset in offsets]
            search.start_from(individual.current, parameters, individual.multipliers)
            gains = search.crossover(parents, max_cycles=_MAX_CYCLES, population_edges=self._edges)
            self._success_rates[index] += (gains / len(parents) - self._success_rates[index]) / 2
            if gains:
                trajectory += individual.update(search, state.balance, keep_best=True)
            if search.work >= stop:
                break
        return trajectory or [state.best]
