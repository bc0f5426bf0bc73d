"""The second stage of a pursuit: the plans of a flock take over each other's best legs."""

from collections import deque
from collections.abc import Sequence
from functools import partial

import numpy as np

from cmrta_ros.routing.kernels.linked.local_search import Particle, Trail
from cmrta_ros.routing.kernels.parameters import Aim
from cmrta_ros.routing.search.cooling import pull_for
from cmrta_ros.routing.search.stage import Job, Member, Situation

# A merge moves long runs between routes, and nearly all would fail under a strict balance.
_WIDTH_IN_LONGEST_ROUTES = 0.09
_DONORS_IN_A_ROW = 3
# Small steps keep the flock varied for longer.
_CYCLES = 2
# The flock has settled when fewer than this share of recent merges changed a plan.
_LEAST_YIELD = 0.03


class Breeding:
    """Each member in turn merges with a few others, drawn at random."""

    def __init__(self, flock: Sequence[Member], particles: Sequence[Particle]) -> None:
        self._flock = flock
        self._particles = particles
        # A column of successors for each member, so that a leg's holders are counted in one row.
        self._legs = np.column_stack([member.plan.position.successors for member in flock])
        shares = np.array_split(np.arange(len(flock)), len(particles))
        self._turns = [deque(share.tolist()) for share in shares]
        self._yields = np.ones(len(flock))
        self._plans = [member.plan for member in flock]

    def is_settled(self) -> bool:
        return bool(self._yields.mean() < _LEAST_YIELD)

    def jobs(self, now: Situation, rng: np.random.Generator) -> list[Job]:
        # Jobs change their own members, so they read the others from this copy.
        for number, member in enumerate(self._flock):
            if member.plan is not self._plans[number]:
                self._plans[number] = member.plan
                self._legs[:, number] = member.plan.position.successors
        return [
            partial(self._breed, particle, turns, now, int(rng.integers(2**63)))
            for particle, turns in zip(self._particles, self._turns, strict=True)
        ]

    def _breed(self, particle: Particle, turns: deque[int], now: Situation, seed: int) -> Trail:
        rng = np.random.default_rng(seed)
        aim = Aim(pull=pull_for(now.balance), width=_WIDTH_IN_LONGEST_ROUTES * now.best.costs[1])
        stop = particle.work + now.work
        size = len(self._flock)
        found: Trail = []
        # Donors are as they were before the move, so more than one round would gain little.
        for steps in rng.integers(1, size, (len(turns), _DONORS_IN_A_ROW)).tolist():
            number = turns[0]
            turns.rotate(-1)
            member = self._flock[number]
            donors = [self._plans[(number + step) % size] for step in steps]
            particle.stand_on(member.plan, aim, member.urgencies)
            gifts = particle.breed(self._legs, donors, _CYCLES)
            self._yields[number] += (gifts / len(donors) - self._yields[number]) / 2
            if gifts:
                found += member.follow(particle, now.balance, remembers=True)
            if particle.work >= stop:
                break
        return found or [now.best]
