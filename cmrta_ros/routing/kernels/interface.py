"""All that the tuned engine's particles and stages know of a kernel.

A kernel owns the form of a route, the rules that it must keep, and the operators on it. Its
searches return only feasible solutions. They measure effort in basic operations and not in time, so
the same seed and calls give the same solutions. Each is used by one thread at a time, and releases
the interpreter lock while it works.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.routing.kernels.parameters import SearchParameters
from cmrta_ros.routing.kernels.solution import RouteSolution

DEFAULT_MAX_CYCLES = 100
MIN_ARCHIVE_SIZE = 8


@dataclass(frozen=True, kw_only=True)
class KernelTraits:
    """How a kernel's searches are best used.

    Attributes:
        is_constrained: Some rule binds, so that most children of a crossover would break it.
        has_equal_robots: Any robot could drive any other's route, in the same time. It may be left
            False where no rule binds.
        can_anneal_shortfall: Its local searches heed `SearchParameters.anneals_shortfall`.
        crossover_start: The share of a run before which an annealing solution is not crossed with
            better ones. A crossover that takes whole routes would undo its exploration.
    """

    is_constrained: bool
    has_equal_robots: bool = False
    can_anneal_shortfall: bool = False
    crossover_start: float = 0.0


class LocalSearch(Protocol):
    """A current solution, the operators that change it, and an archive of what they found."""

    @property
    def work(self) -> int:
        """The number of basic operations done so far."""

    @property
    def multipliers(self) -> FloatArray:
        """Each route's learnt share of `longest_weight`. Pass them to `start_from` to resume."""

    def construct(
        self,
        parameters: SearchParameters,
        order: NDArray[np.int32],
        *,
        routes: Routes | None = None,
        route_count: int = 0,
    ) -> RouteSolution:
        """Build a solution by greedy insertion, make it the current one, and return it.

        Args:
            order: The tasks to insert, in order. Those that fit nowhere stay unassigned.
            routes: Routes to begin with, of which only what is feasible is kept.
            route_count: How many of the first tasks of `order` each go to an idle robot.
        """

    def start_from(
        self,
        solution: RouteSolution,
        parameters: SearchParameters,
        multipliers: FloatArray | None = None,
    ) -> None:
        """Make `solution` the current one, set what is minimised, and empty the archive."""

    def crossover(
        self,
        parents: Sequence[RouteSolution],
        *,
        max_cycles: int = DEFAULT_MAX_CYCLES,
        population_edges: NDArray[np.int32] | None = None,
    ) -> int:
        """Cross the current solution with each parent in turn. Return how many improved it.

        Args:
            max_cycles: The most separate differences (AB-cycles) to take from one parent.
            population_edges: A column of successors for each individual of a population. Children
                that keep it diverse are then preferred.
        """

    def anneal(self, work: int, final: SearchParameters | None = None) -> None:
        """Anneal for `work` basic operations, while temperature and smoothing go to `final`'s."""

    def trajectory(self) -> list[RouteSolution]:
        """Return the archive's non-dominated solutions, and last the current solution."""


class PenaltySearch(Protocol):
    """A search through infeasible solutions, for routes that insertion alone cannot build."""

    def serve_more(
        self, start: RouteSolution, is_late: Callable[[], bool], *, pinned: Routes | None = None
    ) -> RouteSolution:
        """Return a solution that serves more than `start`, or else `start`.

        Args:
            is_late: Asked now and then. The search ends when it returns True.
            pinned: Parts of the routes of `start`, whose tasks keep their robot and order.
        """

    def search(self, starts: Sequence[RouteSolution], work: int) -> list[RouteSolution]:
        """Search for `work` basic operations, restarting from `starts`. Return what was found."""


class Kernel(Protocol):
    """One instance, prepared for searching. Threads may share it."""

    @property
    def instance(self) -> Instance:
        """The instance that is searched."""

    def traits_near(self, solution: RouteSolution) -> KernelTraits:
        """Return what the stages must know of searches near a solution. For one thread only."""

    def local_search(self, seed: int, *, archive_size: int, balance: float) -> LocalSearch:
        """Return a new local search. Its archive never drops the pick for `balance`."""

    def penalty_searches(self, seeds: Iterable[int], *, balance: float) -> list[PenaltySearch]:
        """Return a new penalty search for each seed, or none if the instance needs none."""
