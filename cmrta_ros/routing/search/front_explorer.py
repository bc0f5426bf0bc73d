"""The particles that fill in the front between its ends and the pick."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels import LocalSearch, RouteSolution, SearchParameters
from cmrta_ros.routing.search.sweep import sweep_order

_PARENTS = 3
_STEP_TEMPERATURE = 0.5
_RESTART_PROBABILITY = 0.5
_RESTART_WORK_PER_TASK = 1500
# A restart's cap, in longest routes of the solution that it sets out to beat.
_RESTART_CAPS = (0.8, 1.05)
# Low, so that tasks can change routes. A later step repairs what is over the cap.
_RESTART_CAP_WEIGHT = 2.0
_RESTART_TEMPERATURES = (3.0, 0.2)


@dataclass
class _Restart:
    """A newly constructed solution, and the share of its annealing that is done."""

    solution: RouteSolution
    cap: float
    progress: float = 0.0

    def parameters(self) -> SearchParameters:
        first, last = _RESTART_TEMPERATURES
        temperature = first * (last / first) ** self.progress
        return SearchParameters(
            cap=self.cap, cap_weight=_RESTART_CAP_WEIGHT, temperature=temperature
        )


class FrontExplorer:
    """Steps from a solution of the front to a neighbour, or restarts from a new one beside it.

    Steps alone seldom change which robot serves which region. A restart may take several moves.

    Args:
        step_work: The basic operations for one step.
        steps: How many steps' work one move has.
    """

    def __init__(
        self, instance: Instance, search: LocalSearch, seed: int, step_work: int, steps: int
    ) -> None:
        self._instance = instance
        self._search = search
        self._rng = np.random.default_rng(seed)
        self._step_work, self._work = step_work, step_work * steps
        self._uses_crossover = is_enabled("crossover")
        self._draws_leaders = is_enabled("leader draw")
        self._may_restart = steps > 1 and is_enabled("restarts")
        self._restart: _Restart | None = None

    def move(
        self, leader: RouteSolution, front: Sequence[RouteSolution], longest_bound: float
    ) -> list[RouteSolution]:
        """Step from the leader, and then from members of `front`. Return the trajectory."""
        search, rng = self._search, self._rng
        stop = search.work + self._work
        start = leader
        trajectory: list[RouteSolution] = []
        for _ in range(2 * self._work // self._step_work):
            if not self._restart and self._may_restart and rng.random() < _RESTART_PROBABILITY:
                self._restart = self._begin_restart(start, longest_bound)
            if self._restart:
                trajectory += self._continue_restart(self._restart, front, stop - search.work)
            else:
                parameters = self._draw_parameters(start.costs[1], longest_bound)
                parents = [front[index] for index in rng.integers(len(front), size=_PARENTS)]
                search.start_from(start, parameters)
                search.crossover(parents * self._uses_crossover)
                search.anneal(self._step_work)
                trajectory += search.trajectory()
            if search.work + self._step_work // 2 >= stop:
                break
            if self._draws_leaders:
                start = front[int(rng.integers(len(front)))]
        return trajectory

    def _draw_parameters(self, longest: float, longest_bound: float) -> SearchParameters:
        """Return random parameters with a cap near `longest`, mostly under it.

        Each is drawn over a wide range, because neighbours lie at every distance and slope.
        """
        rng = self._rng
        factor = (1 + 10 ** rng.uniform(-3, -0.5)) ** (-1, -1, 0, 1)[rng.integers(4)]
        return SearchParameters(
            cap=max(longest * factor, longest_bound),
            cap_weight=10 ** rng.uniform(0.5, 3),
            temperature=_STEP_TEMPERATURE * math.exp(rng.normal(0, 1.5)),
            blink_interval=int(2 ** rng.uniform(1, 6)),
            archives_rejected=True,
        )

    def _begin_restart(self, target: RouteSolution, longest_bound: float) -> _Restart | None:
        """Construct a solution under a cap near the longest route of `target`, unless that is 0."""
        instance = self._instance
        total, longest = target.costs
        cap = max(longest * self._rng.uniform(*_RESTART_CAPS), longest_bound)
        if cap == 0:
            return None
        route_count = min(math.ceil(total / cap), instance.robot_count, instance.task_count)
        order = sweep_order(instance, route_count, self._rng)
        parameters = SearchParameters(cap=cap, cap_weight=1.0)
        return _Restart(self._search.construct(parameters, order, route_count=route_count), cap)

    def _continue_restart(
        self, restart: _Restart, front: Sequence[RouteSolution], max_work: int
    ) -> list[RouteSolution]:
        """Anneal the restart for up to `max_work` basic operations. Return the trajectory."""
        restart_work = _RESTART_WORK_PER_TASK * self._instance.task_count
        work = max(min(max_work, math.ceil((1 - restart.progress) * restart_work)), 0)
        self._search.start_from(restart.solution, restart.parameters())
        restart.progress += work / restart_work
        self._search.anneal(work, restart.parameters())
        trajectory = self._search.trajectory()
        restart.solution = trajectory[-1]
        if restart.progress > 0.99:
            self._restart = None
            if self._uses_crossover:
                trajectory += self._cross_with_nearest(restart.cap, front)
        return trajectory

    def _cross_with_nearest(
        self, cap: float, front: Sequence[RouteSolution]
    ) -> list[RouteSolution]:
        """Cross the current solution with those of `front` nearest to `cap`, and them with it."""
        search = self._search
        nearest = sorted(front, key=lambda solution: abs(solution.costs[1] - cap))[:_PARENTS]
        search.crossover(nearest)
        trajectory = search.trajectory()
        child = trajectory[-1]
        for solution in nearest:
            parameters = SearchParameters(cap=solution.costs[1], cap_weight=_RESTART_CAP_WEIGHT)
            search.start_from(solution, parameters)
            search.crossover([child])
            trajectory += search.trajectory()
        return trajectory
