"""The particles that fill in the front between its ends and the pick."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.routing.ablation import is_on
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels import parameters
from cmrta_ros.routing.kernels.linked.local_search import Particle, Trail
from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.kernels.solution import RouteSolution
from cmrta_ros.routing.search.sweep import swept_order

_DONORS = 3
_FRESH_CHANCE = 0.5
_FRESH_WORK_PER_TASK = 1500
# A fresh plan's cap, in longest routes of the plan that it sets out to beat.
_CAPS = (0.8, 1.05)
# Soft, so that tasks can change routes. A later hop mends what is over the cap.
_CAP_WEIGHT = 2.0
_HOT, _COLD = 3.0, 0.2


@dataclass
class _FreshPlan:
    plan: RouteSolution
    cap: float
    growth: float = 0.0

    def aim(self) -> Aim:
        return Aim(self.cap, _CAP_WEIGHT, _HOT * (_COLD / _HOT) ** self.growth)


class Rover:
    """Hops from a plan of the front to a neighbour, or grows a fresh plan beside it.

    Hops alone seldom change which robot serves which region. A fresh plan may take several moves.
    """

    def __init__(
        self, instance: Instance, particle: Particle, seed: int, hop_work: int, hops: int
    ) -> None:
        self._instance = instance
        self._particle = particle
        self._rng = np.random.default_rng(seed)
        self._hop_work, self._work = hop_work, hop_work * hops
        self._merges = is_on("merge")
        self._draws = is_on("leader draw")
        self._starts_afresh = hops > 1 and is_on("fresh starts")
        self._fresh: _FreshPlan | None = None

    def rove(self, leader: RouteSolution, front: Sequence[RouteSolution], bound: float) -> Trail:
        """Make one move. `bound` is a lower bound on the longest route."""
        particle, rng = self._particle, self._rng
        stop = particle.work + self._work
        start = leader
        found: Trail = []
        for _ in range(2 * self._work // self._hop_work):
            if not self._fresh and self._starts_afresh and rng.random() < _FRESH_CHANCE:
                self._fresh = self._sow(start, bound)
            if self._fresh:
                found += self._grow(self._fresh, front, stop - particle.work)
            else:
                aim = parameters.roving(start.costs[1], bound, rng)
                donors = [front[index] for index in rng.integers(len(front), size=_DONORS)]
                found += particle.improve(start, aim, self._hop_work, donors * self._merges)
            if particle.work + self._hop_work // 2 >= stop:
                break
            if self._draws:
                start = front[int(rng.integers(len(front)))]
        return found

    def _sow(self, beside: RouteSolution, bound: float) -> _FreshPlan | None:
        instance = self._instance
        total, longest = beside.costs
        cap = max(longest * self._rng.uniform(*_CAPS), bound)
        if cap == 0:
            return None
        petals = min(math.ceil(total / cap), instance.robot_count, instance.task_count)
        order = swept_order(instance, petals, self._rng)
        return _FreshPlan(self._particle.build(Aim(cap, 1.0), [], order, petals), cap)

    def _grow(self, fresh: _FreshPlan, front: Sequence[RouteSolution], most_work: int) -> Trail:
        whole_work = _FRESH_WORK_PER_TASK * self._instance.task_count
        work = max(min(most_work, math.ceil((1 - fresh.growth) * whole_work)), 0)
        self._particle.stand_on(fresh.plan, fresh.aim())
        fresh.growth += work / whole_work
        self._particle.anneal(work, fresh.aim())
        found = self._particle.trail()
        fresh.plan = found[-1]
        if fresh.growth > 0.99:
            self._fresh = None
            if self._merges:
                found += self._trade(fresh, front)
        return found

    def _trade(self, fresh: _FreshPlan, front: Sequence[RouteSolution]) -> Trail:
        """Merge a grown plan with its nearest on the front, and each of those with it."""
        particle = self._particle
        nearest = sorted(front, key=lambda plan: abs(plan.costs[1] - fresh.cap))[:_DONORS]
        particle.merge(nearest)
        found = particle.trail()
        merged = found[-1]
        for plan in nearest:
            particle.stand_on(plan, Aim(plan.costs[1], _CAP_WEIGHT))
            particle.merge([merged])
            found += particle.trail()
        return found
