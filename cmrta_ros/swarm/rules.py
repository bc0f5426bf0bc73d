"""How fronts are kept small, and how the leader is drawn from one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.swarm import fronts
from cmrta_ros.swarm.solution import Position, Solution


@dataclass(frozen=True)
class FrontRules:
    """The rules of refinement (Alg. 1) and of the leader draw (Eq. 11).

    Attributes:
        size: The most solutions that a refined front holds.
        keep_ends: Never thin out the best solution of an objective.
        preferred: Given a front's costs, returns the index of one more member to keep.
        by_distance: In place of Eq. 10, a member's crowded value is the product of the distances
            to its two nearest neighbours (Kukkonen and Deb, 2006), which spreads a front evenly.
        by_area: For two objectives, thin out the member whose loss costs the least dominated
            area. That keeps the corners of a front that has steps.
    """

    size: int
    keep_ends: bool = False
    preferred: Callable[[Sequence[Sequence[float]]], int] | None = None
    by_distance: bool = False
    by_area: bool = False

    def non_dominated(
        self, solutions: Sequence[Solution[Position]], front: Sequence[Solution[Position]] = ()
    ) -> list[Solution[Position]]:
        """Return those that no other dominates (Eq. 5), sorted by cost, each cost only once.

        `front` is an earlier answer of this method or of `refine`, which `solutions` join.
        """
        return fronts.non_dominated(solutions, front)

    def refine(
        self, solutions: Sequence[Solution[Position]], front: Sequence[Solution[Position]] = ()
    ) -> list[Solution[Position]]:
        """Return `non_dominated`, less the most crowded one at a time until `size` remain."""
        members = self.non_dominated(solutions, front)
        if len(members) <= self.size:
            return members
        costs = [solution.costs for solution in members]
        protection = np.zeros(len(members))
        if self.keep_ends:
            protection[np.argmin(costs, axis=0)] = 1
        if self.preferred:
            protection[self.preferred(costs)] = 2
        crowding = fronts.Crowding(costs, self.by_distance, self.by_area)
        return [members[index] for index in crowding.thin(self.size, protection)]

    def draw_leader(
        self, front: Sequence[Solution[Position]], rng: np.random.Generator
    ) -> Solution[Position]:
        """Return a random member, each with its share of the crowded values as its probability."""
        return self.draw_leaders(front, 1, rng)[0]

    def draw_leaders(
        self, front: Sequence[Solution[Position]], count: int, rng: np.random.Generator
    ) -> list[Solution[Position]]:
        """Return `count` leaders, each drawn as `draw_leader` draws one."""
        ordered = sorted(front, key=fronts.by_costs)
        values = fronts.Crowding([member.costs for member in ordered], self.by_distance).values()
        shares = values / values.sum() if values.sum() > 0 else None
        return [ordered[index] for index in rng.choice(len(ordered), count, p=shares)]
