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
        favourite: Given a front's costs, names one more member that is never thinned out.
        by_distance: In place of Eq. 10, a member's crowded value is the product of the distances
            to its two nearest neighbours (Kukkonen and Deb, 2006), which spreads a front evenly.
        by_area: For two objectives, thin out the member whose loss costs the least dominated
            area. That keeps the corners of a front that has steps.
    """

    size: int
    keep_ends: bool = False
    favourite: Callable[[Sequence[Sequence[float]]], int] | None = None
    by_distance: bool = False
    by_area: bool = False

    def non_dominated(
        self, solutions: Sequence[Solution[Position]], settled: Sequence[Solution[Position]] = ()
    ) -> list[Solution[Position]]:
        """Return those that no other dominates (Eq. 5), sorted by cost, each cost only once.

        `settled` is an earlier answer of this method or of `refine`, which `solutions` join.
        """
        return fronts.non_dominated(solutions, settled)

    def refine(
        self, solutions: Sequence[Solution[Position]], settled: Sequence[Solution[Position]] = ()
    ) -> list[Solution[Position]]:
        """Drop the dominated, then the most crowded one at a time until `size` remain."""
        front = self.non_dominated(solutions, settled)
        if len(front) <= self.size:
            return front
        costs = [solution.costs for solution in front]
        protection = np.zeros(len(front))
        if self.keep_ends:
            protection[np.argmin(costs, axis=0)] = 1
        if self.favourite:
            protection[self.favourite(costs)] = 2
        crowd = fronts.Crowd(costs, self.by_distance, self.by_area)
        return [front[index] for index in crowd.thin(self.size, protection)]

    def draw_leader(
        self, front: Sequence[Solution[Position]], rng: np.random.Generator
    ) -> Solution[Position]:
        """Draw a member, each with its share of the crowded values as its chance."""
        return self.draw_leaders(front, 1, rng)[0]

    def draw_leaders(
        self, front: Sequence[Solution[Position]], count: int, rng: np.random.Generator
    ) -> list[Solution[Position]]:
        members = sorted(front, key=fronts.by_costs)
        values = fronts.Crowd([member.costs for member in members], self.by_distance).values()
        shares = values / values.sum() if values.sum() > 0 else None
        return [members[index] for index in rng.choice(len(members), count, p=shares)]
