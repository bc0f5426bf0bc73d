"""The space that the tuned engine searches, and how its particles share the front."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cmrta_ros.model import InputError
from cmrta_ros.model.front import balanced_cost
from cmrta_ros.routing.bounds import LowerBounds
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.tuned import aims
from cmrta_ros.routing.tuned.first_plans import first_plans
from cmrta_ros.routing.tuned.particle import Particle
from cmrta_ros.routing.tuned.parts import is_on
from cmrta_ros.routing.tuned.plan import RouteSolution
from cmrta_ros.routing.tuned.terrain import Terrain
from cmrta_ros.routing.workers import Workers

# One move takes some milliseconds: long against the swarm's bookkeeping, short against any limit.
_MOST_WORK = 1_000_000
_WORK_PER_TASK = 4_000
_SIDE_SHARE = 0.12
_LEAST_ROVER_WORK = 30_000
# At these shares of the run, a particle that has wandered off returns to the best for its aim.
_GATHERINGS = (0.55, 0.75, 0.9)
# Bounds memory, since each particle stores a front of plans over all nodes.
_MOST_STORED_NODES = 200_000_000


@dataclass(frozen=True)
class _Role:
    balance: float | None  # None for a rover
    work: int


class TunedSpace:
    """Most work goes to `particles` that pursue the balance asked for. One more pursues each end
    of the front, and rovers fill it in: each move, they start from the leader.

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
        work = min(_MOST_WORK, _WORK_PER_TASK * instance.task_count)
        side_work = int(work * _SIDE_SHARE)
        ends = [end for end in (0.0, 1.0) if end != balance]
        self._roles = [
            *[_Role(balance, work)] * particles,
            *[_Role(end, side_work) for end in ends],
            *[_Role(None, max(side_work, _LEAST_ROVER_WORK))] * len(ends),
        ]
        if len(self._roles) * (front_size + 20) * instance.node_count > _MOST_STORED_NODES:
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
        self._particles: list[Particle] = []
        self._best: dict[float, RouteSolution] = {}
        self._last_progress = 0.0

    def scatter(self, rng: np.random.Generator) -> list[list[RouteSolution]]:
        self._particles = [
            Particle(self._terrain, int(rng.integers(2**63)), self._front_size, self._balance)
            for _ in self._roles
        ]
        plans = first_plans(
            self._particles[0],
            self._terrain.instance,
            self._warm_starts,
            self._balance,
            self._longest_bound,
            rng,
            self._is_late,
        )
        self._note_best(plans)
        return [
            [*plans, self._best[self._balance if role.balance is None else role.balance]]
            for role in self._roles
        ]

    def move(
        self,
        positions: Sequence[RouteSolution],
        leader: RouteSolution,
        guides: Sequence[RouteSolution],
        progress: float,
        rng: np.random.Generator,
    ) -> list[list[RouteSolution]]:
        is_gathering = any(self._last_progress < share <= progress for share in _GATHERINGS)
        self._last_progress = progress
        bound = self._longest_bound(leader)
        if not is_on("leader draw"):
            leader = self._best[self._balance]
        merges = is_on("merge")
        jobs = []
        for role, particle, position, guide in zip(
            self._roles, self._particles, positions, guides, strict=True
        ):
            if not is_on("swarm"):
                leader = guide
            if role.balance is None:
                aim = aims.roving(leader.costs[1], bound, rng)
                jobs.append(partial(particle.improve, leader, aim, role.work, [guide] * merges))
                continue
            best = self._best[role.balance]
            if not is_on("swarm"):
                best = min(position, guide, key=partial(_rank, role.balance))
            start = best if is_gathering or best.shortfall < position.shortfall else position
            aim = aims.pursuing(
                role.balance, best.costs[1], bound, particle.route_costs(), progress
            )
            donors = [leader, guide] * merges
            jobs.append(partial(particle.improve, start, aim, role.work, donors))
        trails = self._workers.run(jobs)
        self._note_best([solution for trail in trails for solution in trail])
        return trails

    def _longest_bound(self, solution: RouteSolution) -> float:
        return self._bounds.serving(solution.position.served_count()).longest

    def _note_best(self, solutions: Sequence[RouteSolution]) -> None:
        for balance in {0.0, 1.0, self._balance}:
            known = [self._best[balance]] if balance in self._best else []
            self._best[balance] = min([*known, *solutions], key=partial(_rank, balance))


def _rank(balance: float, solution: RouteSolution) -> tuple[tuple[int, ...], float, float]:
    total, longest = solution.costs
    # Costs that differ only by rounding must tie, so that the other cost decides.
    cost = float(f"{balanced_cost(total, longest, balance):.10e}")
    return solution.shortfall, cost, total + longest
