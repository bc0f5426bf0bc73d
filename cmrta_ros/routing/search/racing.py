"""The last stage of a scalarised search: a few solutions anneal, and the worse ones drop out."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.kernels import LocalSearch, RouteSolution, SearchParameters, pick_key
from cmrta_ros.routing.search.cooling import CoolingSchedule
from cmrta_ros.routing.search.stage import Individual, Move, SearchState

_AFTER_CROSSOVER = CoolingSchedule(temperatures=(0.65, 0.05), smoothings=(0.16, 0.003))
_WITHOUT_POPULATION = CoolingSchedule(temperatures=(1.4, 0.03), smoothings=(0.08, 0.001))
_INDIVIDUALS_PER_CANDIDATE = 5
# A shorter turn would go mostly into loading the solution and into crossover.
_MIN_WORK_PER_NODE = 300
# By this share of the stage, one candidate for each particle is left.
_LAST_ELIMINATION = 0.8
# At these shares of the stage, the best solution so far replaces the worst candidate.
_REPLACEMENTS = (0.55, 0.75, 0.9)
# From this share on, the costs of the least shortfall so far are what is left to improve.
_SHORTFALL_ANNEALING_END = 0.8


class RacingStage:
    """Anneals the best of the population in turns, and eliminates the worst after each round.

    Before its turn a candidate is crossed with one of the population, the leader and the best
    solution. Once each particle has only one candidate, as it has from the start if there is no
    population, that is its position. It then moves as in Eq. 12, by its guide as well.
    """

    def __init__(
        self, population: Sequence[Individual], searches: Sequence[LocalSearch], state: SearchState
    ) -> None:
        self._searches = searches
        self._parents = [individual.current for individual in population]
        self._cooling = _AFTER_CROSSOVER if population else _WITHOUT_POPULATION
        self._begin, self._last_progress = state.progress, 0.0
        self._uses_crossover = is_enabled("crossover")
        per_particle = len(population) / _INDIVIDUALS_PER_CANDIDATE / len(searches)
        self._first_per_particle = max(round(per_particle), 1)
        count = self._first_per_particle * len(searches)
        key = partial(pick_key, state.balance)
        ranked = sorted(population, key=lambda individual: key(individual.best))[:count]
        # An individual's current solution has the better edges, but may be too uneven to repair.
        starts = [each.current if rank % 2 else each.best for rank, each in enumerate(ranked)]
        if starts and key(state.best) < key(starts[0]):
            starts.insert(0, state.best)
        starts += [state.best] * count
        self._candidates = [Individual(start, start) for start in starts[:count]]
        self._waiting = deque(self._candidates)

    def moves(self, state: SearchState, rng: np.random.Generator) -> list[Move]:
        """Return each particle's move for this iteration."""
        progress = (state.progress - self._begin) / (1 - self._begin) if self._begin < 1 else 1.0
        anneals_shortfall = (
            state.traits.can_anneal_shortfall and progress < _SHORTFALL_ANNEALING_END
        )
        if not self._waiting:
            self._start_round(state, progress, anneals_shortfall)
        parameters = self._cooling.capped_parameters(state, progress)
        parameters = replace(parameters, anneals_shortfall=anneals_shortfall)
        max_turns = state.work // (_MIN_WORK_PER_NODE * state.best.position.instance.node_count)
        turn_count = max(min(len(self._waiting) // len(self._searches), max_turns), 1)
        moves: list[Move] = []
        for search, guide in zip(self._searches, state.guides, strict=True):
            turns = [
                (self._waiting.popleft(), self._draw_parents(state, guide, rng))
                for _ in range(turn_count)
            ]
            moves.append(partial(self._move, search, turns, state, parameters))
        return moves

    def _is_one_each(self) -> bool:
        return len(self._candidates) == len(self._searches)

    def _start_round(self, state: SearchState, progress: float, anneals_shortfall: bool) -> None:
        """Eliminate as many candidates as `progress` asks for, and queue the rest."""

        def key(candidate: Individual) -> tuple[object, ...]:
            return pick_key(state.balance, candidate.best)

        if self._is_one_each():
            for candidate, position in zip(self._candidates, state.positions, strict=True):
                candidate.current = position
        else:
            self._candidates.sort(key=key)
            exponent = max(1 - progress / _LAST_ELIMINATION, 0)
            del self._candidates[round(self._first_per_particle**exponent) * len(self._searches) :]
        if any(self._last_progress < share <= progress for share in _REPLACEMENTS):
            worst = max(self._candidates, key=key)
            worst.current, worst.multipliers = state.best, None
        self._last_progress = progress
        for candidate in self._candidates:
            if state.best.shortfall < candidate.current.shortfall and not anneals_shortfall:
                candidate.current = state.best
        self._waiting = deque(self._candidates)

    def _draw_parents(
        self, state: SearchState, guide: RouteSolution, rng: np.random.Generator
    ) -> list[RouteSolution]:
        """Return the solutions to cross a candidate with, in order."""
        if not self._uses_crossover or state.progress < state.traits.crossover_start:
            return []
        drawn = [self._parents[rng.integers(len(self._parents))]] if self._parents else []
        # Short turns have no work to spare for one more crossover.
        guides = [guide] if self._is_one_each() else []
        return [*drawn, state.leader, *guides, state.best]

    def _move(
        self,
        search: LocalSearch,
        turns: Sequence[tuple[Individual, Sequence[RouteSolution]]],
        state: SearchState,
        parameters: SearchParameters,
    ) -> list[RouteSolution]:
        """Give each (candidate, parents) of `turns` an equal share of the work."""
        work = state.work // len(turns)
        trajectory: list[RouteSolution] = []
        for candidate, parents in turns:
            if self._uses_crossover:
                # A hot solution is worse than the best as a whole, but better in places.
                search.start_from(state.best, self._cooling.capped_parameters(state, 1))
                search.crossover([candidate.current])
                trajectory += search.trajectory()
            stop = search.work + work
            search.start_from(candidate.current, parameters, candidate.multipliers)
            search.crossover(parents)
            search.anneal(max(stop - search.work, work // 2))
            trajectory += candidate.update(search, state.balance, keep_best=False)
        return trajectory
