"""The space that the tuned engine searches, and how its particles share the front."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from cmrta_ros.model.front import balanced_cost
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.tuned.first_plans import first_plans
from cmrta_ros.routing.tuned.particle import Aim, Particle
from cmrta_ros.routing.tuned.plan import RouteSolution
from cmrta_ros.routing.tuned.terrain import Terrain
from cmrta_ros.routing.workers import Workers

MOST_WORK = 1_000_000
WORK_PER_TASK = 4_000
SIDE = 0.12
T0 = 15.0
T1 = 0.2
T0_TOTAL = 1.5
T1_TOTAL = 0.05
WEIGHT = 15.0
CURVE = 0.0
UNDER = 0.03
UNDER1 = 0.001
JUMP = 0.8
WB = 2.0
ROVER_T = 0.5

_Job = Callable[[], list[RouteSolution]]


class TunedSpace:
    def __init__(
        self,
        instance: Instance,
        workers: Workers,
        *,
        balance: float,
        particles: int,
        front_size: int,
        longest_bound: float,
        warm_starts: Sequence[Routes],
        is_late: Callable[[], bool],
    ) -> None:
        self._terrain = Terrain(instance)
        self._instance = instance
        self._workers = workers
        self._balance = balance
        self._front_size = front_size
        self._bound = longest_bound
        self._warm_starts = warm_starts
        self._is_late = is_late
        self._work = min(MOST_WORK, WORK_PER_TASK * instance.task_count)
        ends = [end for end in (0.0, 1.0) if end != balance]
        self._aims: list[float | None] = [*[balance] * particles, *ends, *[None] * len(ends)]
        self._particles: list[Particle] = []
        self._best: dict[float, RouteSolution] = {}
        self._has_gathered = False

    def scatter(self, rng: np.random.Generator) -> list[list[RouteSolution]]:
        self._particles = [
            Particle(self._terrain, int(rng.integers(2**63)), self._front_size, self._balance)
            for _ in self._aims
        ]
        plans = first_plans(
            self._particles[0],
            self._instance,
            self._warm_starts,
            self._balance,
            self._bound,
            rng,
            self._is_late,
        )
        self._note_best(plans)
        return [[*plans, self._best[self._balance if aim is None else aim]] for aim in self._aims]

    def move(
        self,
        positions: Sequence[RouteSolution],
        leader: RouteSolution,
        guides: Sequence[RouteSolution],
        progress: float,
        rng: np.random.Generator,
    ) -> list[list[RouteSolution]]:
        gather = progress >= JUMP and not self._has_gathered
        self._has_gathered |= gather
        jobs = [
            self._rove(particle, leader, rng)
            if balance is None
            else self._pursue(particle, balance, position, progress, gather)
            for particle, balance, position in zip(
                self._particles, self._aims, positions, strict=True
            )
        ]
        trails = self._workers.run(jobs)
        self._note_best([solution for trail in trails for solution in trail])
        return trails

    def _rove(self, particle: Particle, leader: RouteSolution, rng: np.random.Generator) -> _Job:
        cap = leader.costs[1] * math.exp(rng.normal(0, 0.1) * rng.random())
        heat = ROVER_T * self._terrain.spacing * math.exp(rng.normal(0, 1.5))
        aim = Aim(max(cap, self._bound), WEIGHT)
        work = int(self._work * SIDE)
        return partial(particle.improve, leader, aim, work=work, temperature=heat, explore=True)

    def _pursue(
        self,
        particle: Particle,
        balance: float,
        position: RouteSolution,
        progress: float,
        gather: bool,
    ) -> _Job:
        best = self._best[balance]
        if gather or best.shortfall < position.shortfall:
            position = best
        weight = min(WEIGHT, WB * balance / max(1 - balance, 1e-9))
        if self._instance.robot_count == 1:
            weight = 0.0
        under = UNDER + (UNDER1 - UNDER) * progress
        cap = max(best.costs[1] * (1 - under), self._bound)
        aim = Aim(cap, weight, CURVE * weight / cap if cap else 0.0)
        mix = weight / WEIGHT
        hot, cold = T0_TOTAL + (T0 - T0_TOTAL) * mix, T1_TOTAL + (T1 - T1_TOTAL) * mix
        work = self._work
        if balance != self._balance:
            hot, work = max(hot * 0.3, cold), int(work * SIDE)
        heat = self._terrain.spacing * hot * (cold / hot) ** progress
        return partial(particle.improve, position, aim, work=work, temperature=heat)

    def _note_best(self, solutions: Sequence[RouteSolution]) -> None:
        for balance in {0.0, 1.0, self._balance}:
            known = [self._best[balance]] if balance in self._best else []
            self._best[balance] = min([*known, *solutions], key=partial(_rank, balance))


def _rank(balance: float, solution: RouteSolution) -> tuple[tuple[int, ...], float, float]:
    total, longest = solution.costs
    return solution.shortfall, balanced_cost(total, longest, balance), total + longest
