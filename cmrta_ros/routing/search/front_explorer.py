"""The particles that fill in the front between its ends and the pick."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels import LocalSearch, RouteSolution, SearchParameters
from cmrta_ros.routing.search.sweep import sweep_order

# How many members of the front count as near a cap.
_NEIGHBOURS = 3
# How many of those take edges from the result of a step.
_SHARED_WITH = 2
_STEP_TEMPERATURE = 0.5
_RESTART_PROBABILITY = 0.3
_RESTART_WORK_PER_TASK = 1500
# A restart's cap, in longest routes of the solution that it sets out to beat.
_RESTART_CAPS = (0.8, 1.05)
# Low, so that tasks can change routes. A later step repairs what is over the cap.
_SOFT_CAP_WEIGHT = 2.0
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
        return SearchParameters(cap=self.cap, cap_weight=_SOFT_CAP_WEIGHT, temperature=temperature)


class FrontExplorer:
    """A particle that moves by Eq. 12: x' = improve(merge(merge(x, leader), guide)).

    Each step minimises the total under a random cap near the leader's longest route. The merge is a
    crossover, and the improvement is annealing. Steps seldom change which robot serves which
    region, so now and then the particle restarts from a new solution, which may take several moves.

    Args:
        step_work: The basic operations for one step's annealing.
        steps: How many times that one move may spend.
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
        self._uses_position = is_enabled("position")
        self._may_restart = steps > 1 and is_enabled("restarts")
        self._restart: _Restart | None = None

    def move(
        self,
        position: RouteSolution,
        leader: RouteSolution,
        guide: RouteSolution,
        front: Sequence[RouteSolution],
        longest_bound: float,
    ) -> list[RouteSolution]:
        """Make steps from `position` until the move's work is spent. Return the trajectory.

        The first step follows `leader`, and each later one a random member of `front`.
        """
        search, rng = self._search, self._rng
        stop = search.work + self._work
        trajectory: list[RouteSolution] = []
        for _ in range(2 * self._work // self._step_work):
            if not self._restart and self._may_restart and rng.random() < _RESTART_PROBABILITY:
                self._restart = self._begin_restart(leader, longest_bound)
            if self._restart:
                trajectory += self._continue_restart(self._restart, front, stop - search.work)
            else:
                parameters = self._draw_parameters(leader.costs[1], longest_bound)
                trajectory += self._step(position, leader, guide, parameters, front)
            if self._uses_position:
                position = trajectory[-1]
            if search.work + self._step_work // 2 >= stop:
                break
            if self._draws_leaders:
                leader = front[int(rng.integers(len(front)))]
        return trajectory

    def _step(
        self,
        position: RouteSolution,
        leader: RouteSolution,
        guide: RouteSolution,
        parameters: SearchParameters,
        front: Sequence[RouteSolution],
    ) -> list[RouteSolution]:
        """Apply Eq. 12 once, with one more parent from `front`. Return the trajectory."""
        # A crossover takes over only a few edges, so the better of the two is the one to keep.
        better, worse = sorted((position, leader), key=partial(_capped_cost, parameters))
        self._search.start_from(better, parameters)
        nearest = _nearest(front, parameters.cap)
        if self._uses_crossover:
            others = [member for member in nearest if member not in (position, leader)]
            self._search.crossover([worse, guide, *others[:1]])
        self._search.anneal(self._step_work)
        return self._share(nearest[:_SHARED_WITH])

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
        if restart.progress <= 0.99:
            trajectory = self._search.trajectory()
            restart.solution = trajectory[-1]
            return trajectory
        self._restart = None
        nearest = _nearest(front, restart.cap)
        if self._uses_crossover:
            self._search.crossover(nearest)
        return self._share(nearest)

    def _share(self, members: Sequence[RouteSolution]) -> list[RouteSolution]:
        """Cross each of `members` with the current solution. Return the children and trajectory.

        The current solution may be dominated as a whole, and yet be better in places.
        """
        search = self._search
        trajectory = search.trajectory()
        children: list[RouteSolution] = []
        for member in members if self._uses_crossover else []:
            parameters = SearchParameters(cap=member.costs[1], cap_weight=_SOFT_CAP_WEIGHT)
            search.start_from(member, parameters)
            if search.crossover(trajectory[-1:]):
                children += search.trajectory()
        return children + trajectory


def _nearest(front: Sequence[RouteSolution], longest: float) -> list[RouteSolution]:
    """Return the few members of `front` whose longest routes are nearest to `longest`."""
    return sorted(front, key=lambda solution: abs(solution.costs[1] - longest))[:_NEIGHBOURS]


def _capped_cost(
    parameters: SearchParameters, solution: RouteSolution
) -> tuple[tuple[int, ...], float]:
    """Return a sort key: the shortfall, then the total plus the longest route's cap penalty."""
    total, longest = solution.costs
    return solution.shortfall, total + parameters.cap_weight * max(longest - parameters.cap, 0)
