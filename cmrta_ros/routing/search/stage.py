"""What the stages of a scalarised search have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.kernels import KernelTraits, LocalSearch, RouteSolution, pick_key

# One particle's move, which returns its trajectory. The moves of an iteration run side by side, so
# none may change what another reads.
Move = Callable[[], list[RouteSolution]]


@dataclass(frozen=True)
class SearchState:
    """What a scalarised search knows at the start of an iteration.

    Attributes:
        best: The best solution so far for `balance`.
        leader: The swarm's leader in this iteration.
        positions, guides: Each particle's position, and the member drawn from its private front.
        longest_bound: A lower bound on the longest route.
        progress: The share of the run that has passed.
        work: The basic operations that each particle may spend on its move.
        run_work: An estimate of those that all particles of the search get in the whole run.
        traits: Those of the kernel.
    """

    balance: float
    best: RouteSolution
    leader: RouteSolution
    positions: Sequence[RouteSolution]
    guides: Sequence[RouteSolution]
    longest_bound: float
    progress: float
    work: int
    traits: KernelTraits
    run_work: float = 0.0


@dataclass(eq=False)
class Individual:
    """A member of a population.

    Attributes:
        current: The solution that its search goes on from, with `multipliers`.
        best: The best for the balance among its recent solutions.
    """

    current: RouteSolution
    best: RouteSolution
    multipliers: FloatArray | None = None

    def update(
        self, search: LocalSearch, balance: float, *, keep_best: bool
    ) -> list[RouteSolution]:
        """Take over the state of `search`, and return its trajectory.

        Without `keep_best`, `best` is chosen from that trajectory alone.
        """
        trajectory = search.trajectory()
        self.current, self.multipliers = trajectory[-1], search.multipliers
        candidates = [self.best, *trajectory] if keep_best else trajectory
        self.best = min(candidates, key=partial(pick_key, balance))
        return trajectory
