"""The last stage of a pursuit: a few plans anneal side by side, and the worse ones drop out."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cmrta_ros.routing.ablation import is_on
from cmrta_ros.routing.kernels.linked.local_search import Particle, Trail
from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.kernels.solution import RouteSolution, rank
from cmrta_ros.routing.search.cooling import Cooling
from cmrta_ros.routing.search.stage import Job, Member, Situation

_AFTER_BREEDING = Cooling(hot=0.7, cold=0.03, wide=0.05, narrow=0.001)
_FROM_SCRATCH = Cooling(hot=1.4, cold=0.03, wide=0.08, narrow=0.001)
_MEMBERS_PER_RIVAL = 6
# A shorter turn would go mostly into taking up the plan and merging.
_LEAST_WORK_PER_NODE = 300
# By this share of the contest, one rival for each particle is left.
_LAST_DROP = 0.8
# At these shares of the contest, the best plan so far takes the place of the worst rival.
_GATHERINGS = (0.55, 0.75, 0.9)


class Contest:
    """The rivals take turns. Each merges with the leader, the best plan and one of the flock."""

    def __init__(
        self, flock: Sequence[Member], particles: Sequence[Particle], now: Situation
    ) -> None:
        self._particles = particles
        self._donors = [member.plan for member in flock]
        self._cooling = _AFTER_BREEDING if flock else _FROM_SCRATCH
        self._begin, self._last_progress = now.progress, 0.0
        self._merges = is_on("merge")
        self._first_turns = max(round(len(flock) / _MEMBERS_PER_RIVAL / len(particles)), 1)
        count = self._first_turns * len(particles)
        ranked = sorted(flock, key=lambda member: rank(now.balance, member.best))[:count]
        # A member's last plan has the better legs, but may be too unbalanced to mend.
        plans = [member.plan if n % 2 else member.best for n, member in enumerate(ranked)]
        if plans and rank(now.balance, now.best) < rank(now.balance, plans[0]):
            plans.insert(0, now.best)
        self._rivals = [Member(plan, plan) for plan in [*plans, *[now.best] * count][:count]]
        self._waiting = list(self._rivals)

    def jobs(self, now: Situation, rng: np.random.Generator) -> list[Job]:
        progress = (now.progress - self._begin) / (1 - self._begin) if self._begin < 1 else 1.0
        if not self._waiting:
            self._start_round(now, progress)
        aim = self._cooling.aim_at_bound(now, progress)
        most_turns = now.work // (_LEAST_WORK_PER_NODE * len(now.best.position.successors))
        turns = max(min(len(self._waiting) // len(self._particles), most_turns), 1)
        jobs: list[Job] = []
        for particle in self._particles:
            rivals = [(self._waiting.pop(), self._draw_donors(now, rng)) for _ in range(turns)]
            jobs.append(partial(self._compete, particle, rivals, now, aim))
        return jobs

    def _start_round(self, now: Situation, progress: float) -> None:
        self._rivals.sort(key=lambda rival: rank(now.balance, rival.best))
        turns = round(self._first_turns ** max(1 - progress / _LAST_DROP, 0))
        del self._rivals[turns * len(self._particles) :]
        if any(self._last_progress < share <= progress for share in _GATHERINGS):
            self._rivals[-1] = Member(now.best, now.best)
        self._last_progress = progress
        for rival in self._rivals:
            if now.best.shortfall < rival.plan.shortfall:
                rival.plan = now.best
        self._waiting = list(self._rivals)

    def _draw_donors(self, now: Situation, rng: np.random.Generator) -> list[RouteSolution]:
        if not self._merges:
            return []
        drawn = [self._donors[rng.integers(len(self._donors))]] if self._donors else []
        return [*drawn, now.leader, now.best]

    def _compete(
        self,
        particle: Particle,
        rivals: Sequence[tuple[Member, Sequence[RouteSolution]]],
        now: Situation,
        aim: Aim,
    ) -> Trail:
        found: Trail = []
        for rival, donors in rivals:
            if self._merges:
                # A hot plan is worse as a whole than the best, but better in places.
                particle.stand_on(now.best, self._cooling.aim_at_bound(now, 1))
                particle.merge([rival.plan])
                found += particle.trail()
            stop = particle.work + now.work // len(rivals)
            particle.stand_on(rival.plan, aim, rival.urgencies)
            particle.merge(donors)
            particle.anneal(max(stop - particle.work, now.work // len(rivals) // 2))
            found += rival.follow(particle, now.balance, remembers=False)
        return found
