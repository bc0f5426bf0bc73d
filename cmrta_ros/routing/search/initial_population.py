"""The first stage of a scalarised search: many different solutions, each annealed briefly."""

import numpy as np

from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels import LocalSearch, RouteSolution, SearchParameters
from cmrta_ros.routing.search.cooling import CoolingSchedule, longest_weight_for
from cmrta_ros.routing.search.stage import Individual, SearchState
from cmrta_ros.routing.search.sweep import sweep_order

_COOLING = CoolingSchedule(temperatures=(1.0, 0.05), smoothings=(0.1, 0.01))
_CONSTRUCTION_MAX_LONGEST_WEIGHT = 1.0
_CONSTRUCTION_SMOOTHING = 0.3
_NO_SWEEP_PROBABILITY = 0.1


class PopulationBuilder:
    """Builds one particle's share of the initial population. An individual may take several moves.

    Attributes:
        individuals: Those that are finished.
    """

    def __init__(self, instance: Instance, search: LocalSearch, seed: int) -> None:
        self.individuals: list[Individual] = []
        self._instance = instance
        self._search = search
        self._rng = np.random.default_rng(seed)
        self._uses_sweep = is_enabled("sweep")
        self._unfinished: Individual | None = None
        self._progress = 0.0

    def move(self, state: SearchState, work_per_individual: int) -> list[RouteSolution]:
        """Construct and anneal individuals for about `state.work`. Return the trajectory."""
        search = self._search
        stop = search.work + state.work
        trajectory: list[RouteSolution] = []
        while not trajectory or search.work + state.work // 20 < stop:
            individual = self._unfinished or self._construct(state)
            work = max(min(stop - search.work, (1 - self._progress) * work_per_individual), 0)
            progress = self._progress + work / work_per_individual
            parameters = _COOLING.parameters(state, self._progress)
            search.start_from(individual.current, parameters, individual.multipliers)
            search.anneal(int(work), _COOLING.parameters(state, progress))
            trajectory += individual.update(search, state.balance, keep_best=False)
            self._unfinished, self._progress = individual, progress
            if progress > 0.99:
                self.individuals.append(individual)
                self._unfinished, self._progress = None, 0.0
        return trajectory

    def _construct(self, state: SearchState) -> Individual:
        route_count = self._draw_route_count(state)
        parameters = SearchParameters(
            longest_weight=min(longest_weight_for(state.balance), _CONSTRUCTION_MAX_LONGEST_WEIGHT),
            smoothing=_CONSTRUCTION_SMOOTHING * state.best.costs[1],
        )
        order = sweep_order(self._instance, route_count, self._rng)
        solution = self._search.construct(parameters, order, route_count=route_count)
        return Individual(solution, solution)

    def _draw_route_count(self, state: SearchState) -> int:
        """Return how many routes to open at once: mostly as many as the best has, or more."""
        if not self._uses_sweep or state.balance == 0 or self._rng.random() < _NO_SWEEP_PROBABILITY:
            return 0
        max_count = min(self._instance.robot_count, self._instance.task_count)
        if state.balance == 1:
            return max_count
        used = state.best.position.used_robot_count()
        return int(np.clip(round(used * self._rng.uniform(0.7, 1.6)), 1, max_count))
