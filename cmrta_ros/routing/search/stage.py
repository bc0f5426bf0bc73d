"""What the stages of a pursuit have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.kernels.linked.local_search import Particle, Trail
from cmrta_ros.routing.kernels.solution import RouteSolution, rank

# One particle's share of a move. Jobs run side by side, so none may change what another reads.
Job = Callable[[], Trail]


@dataclass(frozen=True)
class Situation:
    """What a pursuit knows at the start of a move.

    Attributes:
        best: The best plan so far for `balance`.
        bound: A lower bound on the longest route.
        work: The basic operations that each particle may spend on the move.
        is_limited: As in `Terrain`.
    """

    balance: float
    best: RouteSolution
    leader: RouteSolution
    bound: float
    progress: float
    work: int
    is_limited: bool


@dataclass(eq=False)
class Member:
    """A plan that is being worked on, and the best for the balance that it has been of late."""

    plan: RouteSolution
    best: RouteSolution
    urgencies: FloatArray | None = None

    def follow(self, particle: Particle, balance: float, *, remembers: bool) -> Trail:
        """Become what `particle` has made of this plan, and return the particle's trail."""
        trail = particle.trail()
        self.plan, self.urgencies = trail[-1], particle.urgencies
        self.best = min([self.best, *trail] if remembers else trail, key=partial(rank, balance))
        return trail
