"""The space that the tuned engine searches, and how its particles share the front."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cmrta_ros.model import InputError
from cmrta_ros.routing.ablation import is_on
from cmrta_ros.routing.bounds import LowerBounds
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.kernels.linked.local_search import Particle, Trail
from cmrta_ros.routing.kernels.linked.penalty_search import PenaltyParticle
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.solution import RouteSolution, rank
from cmrta_ros.routing.search.construction import first_plans
from cmrta_ros.routing.search.front_explorer import Rover
from cmrta_ros.routing.search.scalarised import Pursuit
from cmrta_ros.routing.search.stage import Job, Situation
from cmrta_ros.routing.workers import Workers
from cmrta_ros.swarm import FrontRules
from cmrta_ros.swarm.fronts import non_dominated

# One move takes some milliseconds: long against the swarm's bookkeeping, short against any limit.
_USUAL_WORK = 1_000_000
_MOST_WORK_PER_TASK = 4_000
_LEAST_WORK_PER_TASK = 300
_SIDE_SHARE = 0.12
_LEAST_HOP_WORK = 30_000
# Who asks for an end of the front has little use for the rest, and gets one hop in each move.
_HOPS_FOR_A_TRADE_OFF = 4
_ROVERS_FRONT = FrontRules(40, keep_ends=True, by_area=True)
_PENALTY_PARTICLES = 2
_PENALTY_SHARE = 3
# Bounds memory, since each particle stores a front of plans over all nodes.
_MOST_STORED_NODES = 200_000_000
# A particle's working arrays take about as much memory as this many plans.
_PLANS_IN_A_SEARCH = 70


@dataclass(frozen=True)
class _Role:
    balance: float
    particle_count: int
    work: int


class TunedSpace:
    """Most work goes to `particles` that pursue the balance asked for. One more pursues each end
    of the front, and rovers fill it in: each move, they set out from the leader. Where tasks can
    be served only by way of each other, penalty particles search beside them.

    Args:
        warm_starts: Plans to begin from. They may lack tasks or break constraints.
        is_late: Once it says yes, no more first plans are made than are needed.
    """

    def __init__(
        self,
        instance: Instance,
        bounds: LowerBounds,
        workers: Workers,
        *,
        balance: float,
        particles: int,
        front_size: int,
        warm_starts: Sequence[Routes],
        is_late: Callable[[], bool],
    ) -> None:
        work = max(_USUAL_WORK, _LEAST_WORK_PER_TASK * instance.task_count)
        work = min(work, _MOST_WORK_PER_TASK * instance.task_count)
        side_work = int(work * _SIDE_SHARE)
        ends = [_Role(end, 1, side_work) for end in (0.0, 1.0) if end != balance]
        team = [_Role(balance, particles, work)]
        alone = [_Role(balance, 1, work)] * particles
        self._roles = [*(team if is_on("swarm") else alone), *ends]
        self._rover_count, self._hop_work = len(ends), max(side_work, _LEAST_HOP_WORK)
        self._penalty_work = _PENALTY_SHARE * work
        self._hops = 1 if balance in (0.0, 1.0) else _HOPS_FOR_A_TRADE_OFF
        stored_plans = (particles + 2 * len(ends)) * (front_size + _PLANS_IN_A_SEARCH)
        if stored_plans * instance.node_count > _MOST_STORED_NODES:
            raise InputError(
                f"{particles:,} particles with fronts of {front_size:,} need too much memory on "
                f"{instance.task_count:,} tasks: lower particles or front_size"
            )
        self._terrain = Terrain(instance)
        self._bounds = bounds
        self._workers = workers
        self._balance = balance
        self._front_size = front_size
        self._warm_starts = warm_starts
        self._is_late = is_late
        self._pursuits: list[Pursuit] = []
        self._rovers: list[Rover] = []
        self._penalised: list[PenaltyParticle] = []
        self._front: list[RouteSolution] = []
        self._best: list[RouteSolution] = []

    def scatter(self, rng: np.random.Generator) -> list[Trail]:
        def particles(count: int) -> list[Particle]:
            return [
                Particle(self._terrain, int(seed), self._front_size, self._balance)
                for seed in rng.integers(2**63, size=count)
            ]

        instance = self._terrain.instance
        self._pursuits = [Pursuit(instance, particles(r.particle_count)) for r in self._roles]
        roving = particles(self._rover_count)
        self._rovers = [
            Rover(instance, particle, int(rng.integers(2**63)), self._hop_work, self._hops)
            for particle in roving
        ]
        plans = first_plans(
            roving[0],
            instance,
            self._warm_starts,
            self._balance,
            self._longest_bound,
            rng,
            self._is_late,
        )
        if self._terrain.needs_chains:
            self._penalised = [
                PenaltyParticle(self._terrain, int(seed), self._balance)
                for seed in rng.integers(2**63, size=_PENALTY_PARTICLES)
            ]
            best = min(plans, key=partial(rank, self._balance))
            plans.append(self._penalised[0].extend(best, self._is_late))
        self._front = _ROVERS_FRONT.refine(plans)
        self._best = [min(plans, key=partial(rank, role.balance)) for role in self._roles]
        starts = [
            best
            for role, best in zip(self._roles, self._best, strict=True)
            for _ in range(role.particle_count)
        ]
        starts += starts[:1] * (self._rover_count + len(self._penalised))
        return [[*plans, start] for start in starts]

    def move(
        self,
        positions: Sequence[RouteSolution],
        leader: RouteSolution,
        guides: Sequence[RouteSolution],
        progress: float,
        rng: np.random.Generator,
    ) -> list[Trail]:
        bound = self._longest_bound(leader)
        if not is_on("leader draw"):
            leader = self._best[0]
        leaders = [leader] * len(guides) if is_on("swarm") else guides
        jobs: list[Job] = []
        for role, pursuit, best in zip(self._roles, self._pursuits, self._best, strict=True):
            now = Situation(
                balance=role.balance,
                best=best,
                leader=leaders[len(jobs)],
                bound=bound,
                progress=progress,
                work=role.work,
                is_limited=self._terrain.is_limited,
            )
            jobs += pursuit.jobs(now, rng)
        for number, rover in enumerate(self._rovers, start=len(jobs)):
            front = self._front if is_on("swarm") else [guides[number]]
            jobs.append(partial(rover.rove, leaders[number], front, bound))
        jobs += [partial(each.move, self._front, self._penalty_work) for each in self._penalised]
        trails = self._workers.run(jobs)
        self._note_best(trails)
        return trails

    def _longest_bound(self, solution: RouteSolution) -> float:
        return self._bounds.serving(solution.position.served_count()).longest

    def _note_best(self, trails: Sequence[Trail]) -> None:
        front = non_dominated([solution for trail in trails for solution in trail], ())
        self._front = _ROVERS_FRONT.refine(front, self._front)
        for number, role in enumerate(self._roles):
            seen = front if is_on("swarm") else trails[number]
            self._best[number] = min([self._best[number], *seen], key=partial(rank, role.balance))
