"""The space that the tuned engine searches, and how its particles share the work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from cmrta_ros.model import InputError
from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.bounds import SimpleBounds
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.kernels import (
    LocalSearch,
    PenaltySearch,
    RouteSolution,
    kernel_for,
    pick_key,
)
from cmrta_ros.routing.search.construction import initial_solutions
from cmrta_ros.routing.search.front_explorer import FrontExplorer
from cmrta_ros.routing.search.scalarised import ScalarisedSearch
from cmrta_ros.routing.search.stage import Move, SearchState
from cmrta_ros.routing.workers import Workers
from cmrta_ros.swarm import FrontRules
from cmrta_ros.swarm.fronts import non_dominated

# One move takes some milliseconds: long against the swarm's bookkeeping, short against any limit.
_USUAL_WORK = 1_000_000
# Under a short limit moves are shorter, so that each stage has several and little is left over.
_WORK_PER_SECOND_OF_LIMIT = 4_000_000
_LEAST_WORK = 200_000
_MAX_WORK_PER_STOP = 4_000
_MIN_WORK_PER_STOP = 300
# A station may be visited on any leg, so it adds more choices than a task does.
_FURTHER_STOPS_PER_STATION = 3
# The share of that work for a particle at an end of the front, and for an explorer's step.
_MINOR_WORK_SHARE = 0.12
_MIN_STEP_WORK = 30_000
_STEPS_FOR_A_TRADE_OFF = 4
# Who asks for an end of the front has little use for the rest, and gets one step of this share.
_MINOR_WORK_SHARE_FOR_AN_END = 0.05
_ARCHIVE_RULES = FrontRules(40, keep_ends=True, by_area=True)
_PENALTY_PARTICLES = 2
_PENALTY_WORK_FACTOR = 3
# Bounds memory, since each particle stores a front of solutions over all nodes.
_MAX_STORED_NODES = 200_000_000
# A local search's arrays take about as much memory as this many solutions.
_SOLUTIONS_PER_SEARCH = 70


@dataclass(frozen=True)
class _Subswarm:
    """The particles of one scalarised search, and the work for each of their moves."""

    balance: float
    particle_count: int
    work: int


class TunedSpace:
    """A `Space` of routes whose particles move by a kernel's crossover and annealing.

    The particles are, in this order: `particles` in a scalarised search for `balance`, which get
    most of the work; one for each other end of the front; as many front explorers; and penalty
    searches, if the kernel needs them.

    Args:
        warm_starts: Routes to begin from. They may lack tasks or break constraints.
        time_limit: That of the run, if it has one.
        is_late: Once it returns True, no more initial solutions are built than are needed.
        is_nearly_over: Once it returns True, improving those stops after the present round.
    """

    def __init__(
        self,
        instance: Instance,
        bounds: SimpleBounds,
        workers: Workers,
        *,
        balance: float,
        particles: int,
        front_size: int,
        warm_starts: Sequence[Routes],
        time_limit: float | None = None,
        is_late: Callable[[], bool],
        is_nearly_over: Callable[[], bool] = lambda: False,
    ) -> None:
        stops = instance.node_count - 2 * instance.robot_count
        stops += _FURTHER_STOPS_PER_STATION * len(instance.stations)
        # Under order-dependent rules shorter moves did worse.
        work = _work_per_move(stops, None if instance.is_order_dependent else time_limit)
        is_end = balance in (0.0, 1.0)
        minor_work = int(work * (_MINOR_WORK_SHARE_FOR_AN_END if is_end else _MINOR_WORK_SHARE))
        ends = [_Subswarm(end, 1, minor_work) for end in (0.0, 1.0) if end != balance]
        together = [_Subswarm(balance, particles, work)]
        alone = [_Subswarm(balance, 1, work)] * particles
        self._subswarms = [*(together if is_enabled("swarm") else alone), *ends]
        self._explorer_count, self._step_work = len(ends), max(minor_work, _MIN_STEP_WORK)
        self._steps = 1 if is_end else _STEPS_FOR_A_TRADE_OFF
        self._penalty_work = _PENALTY_WORK_FACTOR * work
        stored_solutions = (particles + 2 * len(ends)) * (front_size + _SOLUTIONS_PER_SEARCH)
        if stored_solutions * instance.node_count > _MAX_STORED_NODES:
            raise InputError(
                f"{particles:,} particles with fronts of {front_size:,} need too much memory on "
                f"{instance.task_count:,} tasks: lower particles or front_size"
            )
        self._kernel = kernel_for(instance)
        self._bounds = bounds
        self._workers = workers
        self._balance = balance
        self._front_size = front_size
        self._warm_starts = warm_starts
        self._is_late = is_late
        self._is_nearly_over = is_nearly_over
        self._scalarised: list[ScalarisedSearch] = []
        self._explorers: list[FrontExplorer] = []
        self._penalty_searches: list[PenaltySearch] = []
        self._archive: list[RouteSolution] = []
        self._best: list[RouteSolution] = []

    def initialise(self, rng: np.random.Generator) -> list[list[RouteSolution]]:
        """Return each particle's first trajectory: all initial solutions, and last its own."""
        instance = self._kernel.instance
        self._scalarised = [
            ScalarisedSearch(
                instance,
                self._local_searches(subswarm.particle_count, rng),
                is_warm=bool(self._warm_starts),
            )
            for subswarm in self._subswarms
        ]
        searches = self._local_searches(self._explorer_count, rng)
        self._explorers = [
            FrontExplorer(instance, search, int(rng.integers(2**63)), self._step_work, self._steps)
            for search in searches
        ]
        solutions = initial_solutions(
            instance,
            searches[0],
            rng,
            warm_starts=self._warm_starts,
            balance=self._balance,
            descent_work=self._subswarms[0].work,
            longest_bound=self._longest_bound,
            is_late=self._is_late,
            is_nearly_over=self._is_nearly_over,
        )
        seeds = (int(rng.integers(2**63)) for _ in range(_PENALTY_PARTICLES))
        self._penalty_searches = self._kernel.penalty_searches(seeds, balance=self._balance)
        if self._penalty_searches:
            best = min(solutions, key=partial(pick_key, self._balance))
            solutions.append(self._penalty_searches[0].serve_more(best, self._is_late))
        self._archive = _ARCHIVE_RULES.refine(solutions)
        self._best = [
            min(solutions, key=partial(pick_key, subswarm.balance)) for subswarm in self._subswarms
        ]
        return [[*solutions, start] for start in self._best_by_particle()]

    def move(
        self,
        positions: Sequence[RouteSolution],
        leader: RouteSolution,
        guides: Sequence[RouteSolution],
        progress: float,
        rng: np.random.Generator,
    ) -> list[list[RouteSolution]]:
        """Move every particle once, on the workers' threads. Return each one's trajectory."""
        longest_bound = self._longest_bound(leader)
        if not is_enabled("leader draw"):
            leader = self._best[0]
        leaders = [leader] * len(guides) if is_enabled("swarm") else guides
        if not is_enabled("position"):
            positions = self._best_by_particle()
        if not is_enabled("private guide"):
            guides = leaders
        moves: list[Move] = []
        for subswarm, search, best in zip(
            self._subswarms, self._scalarised, self._best, strict=True
        ):
            own = slice(len(moves), len(moves) + subswarm.particle_count)
            state = SearchState(
                balance=subswarm.balance,
                best=best,
                leader=leaders[own.start],
                positions=positions[own],
                guides=guides[own],
                longest_bound=longest_bound,
                progress=progress,
                work=subswarm.work,
                traits=self._kernel.traits_near(best),
            )
            moves += search.moves(state, rng)
        for index, explorer in enumerate(self._explorers, start=len(moves)):
            front = self._archive if is_enabled("swarm") else [leaders[index]]
            particle = positions[index], leaders[index], guides[index]
            moves.append(partial(explorer.move, *particle, front, longest_bound))
        for penalty_search in self._penalty_searches:
            moves.append(partial(penalty_search.search, self._archive, self._penalty_work))
        trajectories = self._workers.run(moves)
        self._record(trajectories)
        return trajectories

    def _local_searches(self, count: int, rng: np.random.Generator) -> list[LocalSearch]:
        return [
            self._kernel.local_search(
                int(seed), archive_size=self._front_size, balance=self._balance
            )
            for seed in rng.integers(2**63, size=count)
        ]

    def _best_by_particle(self) -> list[RouteSolution]:
        """Return each particle's subswarm's best solution; the pick for those in no subswarm."""
        best = [
            solution
            for subswarm, solution in zip(self._subswarms, self._best, strict=True)
            for _ in range(subswarm.particle_count)
        ]
        return best + best[:1] * (self._explorer_count + len(self._penalty_searches))

    def _longest_bound(self, solution: RouteSolution) -> float:
        return self._bounds.for_served(solution.position.served_count()).longest

    def _record(self, trajectories: Sequence[Sequence[RouteSolution]]) -> None:
        """Update the archive, and each subswarm's best solution."""
        front = non_dominated([solution for each in trajectories for solution in each], ())
        self._archive = _ARCHIVE_RULES.refine(front, self._archive)
        for index, subswarm in enumerate(self._subswarms):
            seen = front if is_enabled("swarm") else trajectories[index]
            key = partial(pick_key, subswarm.balance)
            self._best[index] = min([self._best[index], *seen], key=key)


def _work_per_move(stops: int, time_limit: float | None) -> int:
    """Return the basic operations for one move of a particle that aims at the balance."""
    usual: float = _USUAL_WORK
    if time_limit is not None:
        usual = min(usual, max(time_limit * _WORK_PER_SECOND_OF_LIMIT, _LEAST_WORK))
    return int(min(max(usual, _MIN_WORK_PER_STOP * stops), _MAX_WORK_PER_STOP * stops))
