"""The first stage of a scalarised search: many different solutions, each annealed briefly."""

import numpy as np

from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels import LocalSearch, RouteSolution
from cmrta_ros.routing.search.cooling import CoolingSchedule
from cmrta_ros.routing.search.stage import Individual, SearchState
from cmrta_ros.routing.search.sweep import swept_solution

_COOLING = CoolingSchedule(temperatures=(0.8, 0.12), smoothings=(0.2, 0.03))
_NO_SWEEP_PROBABILITY = 0.05
# On an even floor a route had best begin at its sector's most remote task. Among clusters, one that
# stays near may be better.
_SHARES_OF_SECTOR = (1.0, 1.0, 0.25, 0.25, 0.01)
# Such a route, or no sweep at all, is mostly far worse, which a small population cannot afford.
_FIRST_INDIVIDUALS = 4
_FIRST_SHARES_OF_SECTOR = (1.0, 0.25, 0.25)
_NEARLY_FINISHED = 0.6


class PopulationBuilder:
    """Builds one particle's share of the initial population. An individual may take many moves."""

    def __init__(self, instance: Instance, search: LocalSearch, seed: int) -> None:
        self._finished: list[Individual] = []
        self._instance = instance
        self._search = search
        self._rng = np.random.default_rng(seed)
        self._uses_sweep = is_enabled("sweep")
        self._unfinished: Individual | None = None
        self._progress = 0.0

    def individuals(self) -> list[Individual]:
        """Return those that are finished, and the one at hand if it nearly is."""
        is_useful = self._progress > _NEARLY_FINISHED or not self._finished
        return self._finished + ([self._unfinished] if self._unfinished and is_useful else [])

    def move(self, state: SearchState, usual_work: int, work_left: int) -> list[RouteSolution]:
        """Construct and anneal individuals for about `state.work`. Return the trajectory.

        Args:
            usual_work: About how much work each individual should get.
            work_left: That of this move and of the stage's later ones, for whole individuals.
        """
        search = self._search
        stop, stage_stop = search.work + state.work, search.work + work_left
        trajectory: list[RouteSolution] = []
        while not trajectory or search.work + state.work // 20 < stop:
            individual = self._unfinished or self._construct(state)
            left = max(stage_stop - search.work, 1)
            individuals_left = max(round(left / usual_work + self._progress), 1) - self._progress
            work_per_individual = left / individuals_left
            work = max(min(stop - search.work, (1 - self._progress) * work_per_individual), 0)
            progress = self._progress + work / work_per_individual
            parameters = _COOLING.parameters(state, self._progress)
            search.start_from(individual.current, parameters, individual.multipliers)
            search.anneal(int(work), _COOLING.parameters(state, progress))
            trajectory += individual.update(search, state.balance, keep_best=False)
            self._unfinished, self._progress = individual, progress
            if progress > 0.99:
                self._finished.append(individual)
                self._unfinished, self._progress = None, 0.0
        return trajectory

    def _construct(self, state: SearchState) -> Individual:
        route_count = self._draw_route_count(state)
        shares = _FIRST_SHARES_OF_SECTOR if self._is_among_first() else _SHARES_OF_SECTOR
        solution = swept_solution(
            self._instance,
            self._search,
            self._rng,
            state.balance,
            route_count,
            state.best.costs[1],
            longest_bound=state.longest_bound,
            share_of_sector=self._rng.choice(shares),
        )
        return Individual(solution, solution)

    def _is_among_first(self) -> bool:
        return len(self._finished) < _FIRST_INDIVIDUALS

    def _draw_route_count(self, state: SearchState) -> int:
        """Return how many routes to open at once: mostly as many as the best has, or more."""
        if not self._uses_sweep or state.balance == 0:
            return 0
        if not self._is_among_first() and self._rng.random() < _NO_SWEEP_PROBABILITY:
            return 0
        max_count = min(self._instance.robot_count, self._instance.task_count)
        if state.balance == 1:
            return max_count
        used = state.best.position.used_robot_count()
        return int(np.clip(round(used * self._rng.uniform(0.7, 1.6)), 1, max_count))
