"""The search for one balance, which goes through as many stages as its work allows."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from cmrta_ros.routing.ablation import is_on
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.kernels.linked.local_search import Particle
from cmrta_ros.routing.search.crossover import Breeding
from cmrta_ros.routing.search.initial_population import Sower
from cmrta_ros.routing.search.racing import Contest
from cmrta_ros.routing.search.stage import Job, Member, Situation

# The shares of the run by which these stages end.
_SOWN = 0.3
_BRED = 0.7
# A flock's size and the care for each of its plans both grow as the root of the work per task.
_MEMBERS_PER_ROOT = 0.07
_LEAST_MEMBERS = 8
_MOST_MEMBERS = 150
# Bounds memory.
_MOST_FLOCK_NODES = 5_000_000


class Pursuit:
    """Sows a flock of plans, breeds it, and lets the best of it compete.

    The first move only anneals the best plan, which shows how much work the run has room for. If
    that is too little for a flock, the annealing simply goes on. So it does for a fleet with
    limits, which most merges would break.
    """

    def __init__(self, instance: Instance, particles: Sequence[Particle]) -> None:
        self._instance = instance
        self._particles = particles
        self._sowers: list[Sower] = []
        self._flock: list[Member] = []
        self._breeding: Breeding | None = None
        self._contest: Contest | None = None
        self._work_done = 0
        self._may_sow = is_on("swarm")

    def jobs(self, now: Situation, rng: np.random.Generator) -> list[Job]:
        """Return a job for each particle. All must have run before the next call."""
        whole_work = self._work_done / now.progress if now.progress else 0.0
        self._work_done += now.work * len(self._particles)
        size = self._flock_size(whole_work)
        is_time_to_sow = size > 0 and now.progress < _SOWN
        if is_time_to_sow and self._may_sow and not now.is_limited:
            self._may_sow = False
            self._sowers = [
                Sower(self._instance, particle, int(rng.integers(2**63)))
                for particle in self._particles
            ]
        if is_time_to_sow and self._sowers:
            work_per_plan = math.ceil(whole_work * _SOWN / size)
            return [partial(sower.sow, now, work_per_plan) for sower in self._sowers]
        if self._sowers:
            self._harvest()
        if self._breeding and now.progress < _BRED and not self._breeding.is_settled():
            return self._breeding.jobs(now, rng)
        self._breeding = None
        self._contest = self._contest or Contest(self._flock, self._particles, now)
        return self._contest.jobs(now, rng)

    def _flock_size(self, whole_work: float) -> int:
        """Return how many plans to sow, or 0 if too few to be worth it."""
        nodes = self._instance.node_count
        size = _MEMBERS_PER_ROOT * math.sqrt(whole_work / nodes)
        size = min(size, _MOST_MEMBERS, _MOST_FLOCK_NODES / nodes)
        return int(size) if size >= _LEAST_MEMBERS else 0

    def _harvest(self) -> None:
        self._flock = [member for sower in self._sowers for member in sower.grown]
        self._sowers, self._contest = [], None
        if len(self._flock) > 1 and is_on("merge"):
            self._breeding = Breeding(self._flock, self._particles)
