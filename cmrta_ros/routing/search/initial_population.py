"""The first stage of a pursuit: making many different plans, each annealed briefly."""

from dataclasses import replace

import numpy as np

from cmrta_ros.routing.ablation import is_on
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels.linked.local_search import Particle, Trail
from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.search.cooling import Cooling, pull_for
from cmrta_ros.routing.search.stage import Member, Situation
from cmrta_ros.routing.search.sweep import swept_order

_COOLING = Cooling(hot=1.0, cold=0.05, wide=0.1, narrow=0.01)
_BUILDING = Aim(pull=1.0, width=0.3)
_PLAIN_CHANCE = 0.1


class Sower:
    """One particle's share of the sowing. A plan may take several moves.

    Attributes:
        grown: The plans that are finished.
    """

    def __init__(self, instance: Instance, particle: Particle, seed: int) -> None:
        self.grown: list[Member] = []
        self._instance = instance
        self._particle = particle
        self._rng = np.random.default_rng(seed)
        self._sweeps = is_on("sweep")
        self._growing: Member | None = None
        self._growth = 0.0

    def sow(self, now: Situation, work_per_plan: int) -> Trail:
        particle = self._particle
        stop = particle.work + now.work
        found: Trail = []
        while not found or particle.work + now.work // 20 < stop:
            member = self._growing or self._new_member(now)
            work = max(min(stop - particle.work, (1 - self._growth) * work_per_plan), 0)
            growth = self._growth + work / work_per_plan
            aim = _COOLING.aim(now, self._growth)
            particle.stand_on(member.plan, aim, member.urgencies)
            particle.anneal(int(work), _COOLING.aim(now, growth))
            found += member.follow(particle, now.balance, remembers=False)
            self._growing, self._growth = member, growth
            if growth > 0.99:
                self.grown.append(member)
                self._growing, self._growth = None, 0.0
        return found

    def _new_member(self, now: Situation) -> Member:
        petals = self._petal_count(now)
        pull = min(pull_for(now.balance), _BUILDING.pull)
        aim = replace(_BUILDING, pull=pull, width=_BUILDING.width * now.best.costs[1])
        order = swept_order(self._instance, petals, self._rng)
        plan = self._particle.build(aim, [], order, petals)
        return Member(plan, plan)

    def _petal_count(self, now: Situation) -> int:
        """Draw how many robots start at work: mostly as many as in the best plan, or more."""
        if not self._sweeps or now.balance == 0 or self._rng.random() < _PLAIN_CHANCE:
            return 0
        most = min(self._instance.robot_count, self._instance.task_count)
        if now.balance == 1:
            return most
        working = now.best.position.working_count()
        return int(np.clip(round(working * self._rng.uniform(0.7, 1.6)), 1, most))
