"""The particle that finds routes where tasks can be served only by way of each other."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from cmrta_ros.routing.instance import Routes
from cmrta_ros.routing.kernels.linked.local_search import Trail
from cmrta_ros.routing.kernels.linked.penalty_annealer import PenaltySearch
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.solution import RouteSolution, rank, solutions_of

_ARCHIVE_SIZE = 20
# The weights of a round are drawn between these, in units of the temperature.
_TASK_WEIGHTS = (2.0, 8.0)
_LEG_WEIGHTS = (2.0, 15.0)
_PRIORITY_RATIOS = (1.0, 5.0)
# The share by which the penalty changes over as many steps as there are tasks.
_ADAPTATIONS = (0.02, 2.0)
_LEAST_LEG_WEIGHT = 0.1
_MOST_PRIORITY_RATIO = 1e3
_FOR_COSTS_CHANCE = 0.3
_AFRESH_CHANCE = 0.4
_ROUND_WORK_PER_TASK = 1_500
_ROUND_WORK_PER_PAIR = 100
_FIRST_ROUNDS = 8
_MOST_FIRST_WORK = 30_000_000
_WORK_BETWEEN_CLOCKS = 1_000_000


class PenaltyParticle:
    """Runs a `PenaltySearch` in rounds, each from a known plan and with weights of its own.

    No one setting suits every table, so they are drawn. A round may take several moves.
    """

    def __init__(self, terrain: Terrain, seed: int, balance: float) -> None:
        self._instance = instance = terrain.instance
        self._search = PenaltySearch(terrain, seed, _ARCHIVE_SIZE, balance)
        self._rng = np.random.default_rng(seed)
        self._balance = balance
        self._leg_seconds = terrain.spacing or 1.0
        count = instance.task_count
        self._round_work = _ROUND_WORK_PER_TASK * count + _ROUND_WORK_PER_PAIR * count**2
        self._work_left = 0
        self._adaptation = 0.0

    def extend(
        self, start: RouteSolution, is_late: Callable[[], bool], *, pinned: Routes | None = None
    ) -> RouteSolution:
        """Return `start`, or a plan that serves more.

        The tasks of `pinned`, which are routes within those of `start`, keep robot and order.
        """
        best = start
        self._search.pin(pinned or [])
        work = min(_FIRST_ROUNDS * self._round_work, _MOST_FIRST_WORK)
        while work > 0 and any(best.shortfall):
            if self._work_left <= 0:
                self._begin_round(self._for_more(best, pinned), for_costs=False)
            step = min(self._work_left, _WORK_BETWEEN_CLOCKS)
            found = [plan for plan in self._anneal(step) if plan.shortfall < start.shortfall]
            best = min([best, *found], key=partial(rank, self._balance))
            work -= step
            if is_late():
                break
        self._work_left = 0
        return best

    def move(self, front: Sequence[RouteSolution], work: int) -> Trail:
        """Search for `work` basic operations. New rounds set out from plans of `front`."""
        found: Trail = [front[0]]
        while work > 0:
            if self._work_left <= 0:
                start = front[int(self._rng.integers(len(front)))]
                if any(start.shortfall) and self._rng.random() >= _FOR_COSTS_CHANCE:
                    self._begin_round(self._for_more(start, None), for_costs=False)
                else:
                    self._begin_round(start.position.routes(), for_costs=True)
            step = min(self._work_left, work)
            found += self._anneal(step)
            work -= step
        return found

    def _for_more(self, best: RouteSolution, pinned: Routes | None) -> Routes:
        """Return routes to look for more tasks from. The best may have no way to the last few."""
        if self._rng.random() >= _AFRESH_CHANCE:
            return best.position.routes()
        return pinned or [[] for _ in self._instance.robots]

    def _begin_round(self, start: Routes, *, for_costs: bool) -> None:
        instance = self._instance
        leg_weight = self._draw(*_LEG_WEIGHTS) if for_costs else _LEAST_LEG_WEIGHT
        task_weight = self._draw(*_TASK_WEIGHTS) + 2 * leg_weight
        levels = max(instance.rank_count - 1, 1)
        ratio = min(self._draw(*_PRIORITY_RATIOS), _MOST_PRIORITY_RATIO ** (1 / levels))
        balance = self._rng.choice([0.0, self._balance, 1.0])
        per_second = leg_weight / self._leg_seconds
        self._search.weigh(
            task_weight * ratio ** (instance.rank_count - 1 - instance.ranks)
            + per_second * instance.service_times,
            task_weight,
            per_second * (1 - 0.9 * balance),
            per_second * balance * max(sum(map(bool, start)), 1),
            self._leg_seconds * float(instance.speeds.mean()),
        )
        self._search.stand_on(start, task_weight)
        self._adaptation = self._draw(*_ADAPTATIONS) / (instance.task_count + 10)
        self._work_left = self._round_work

    def _anneal(self, work: int) -> Trail:
        self._work_left -= work
        return solutions_of(self._instance, self._search.anneal(work, self._adaptation))

    def _draw(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._rng.random())
