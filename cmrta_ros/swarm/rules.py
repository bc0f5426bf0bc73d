"""How fronts are kept small, and how the leader is drawn from one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.swarm.solution import Position, Solution


@dataclass(frozen=True)
class FrontRules:
    """The rules of refinement (Alg. 1) and of the leader draw (Eq. 11).

    Attributes:
        size: The most solutions that a refined front holds.
        keep_ends: Never thin out the best solution of an objective.
        favourite: Given a front's costs, names one more member that is never thinned out.
    """

    size: int
    keep_ends: bool = False
    favourite: Callable[[Sequence[Sequence[float]]], int] | None = None

    def non_dominated(self, solutions: Sequence[Solution[Position]]) -> list[Solution[Position]]:
        """Return those that no other dominates (Eq. 5), sorted by cost, each cost only once."""
        least = min(solution.shortfall for solution in solutions)
        kept: list[Solution[Position]] = []
        for solution in sorted(solutions, key=lambda solution: solution.costs):
            if solution.shortfall == least and not any(
                all(a <= b for a, b in zip(other.costs, solution.costs, strict=True))
                for other in reversed(kept)
            ):
                kept.append(solution)
        return kept

    def refine(self, solutions: Sequence[Solution[Position]]) -> list[Solution[Position]]:
        """Drop the dominated, then the most crowded one at a time until `size` remain."""
        front = self.non_dominated(solutions)
        while len(front) > self.size:
            costs = [solution.costs for solution in front]
            values = self._crowded_values(front)
            if self.keep_ends:
                values[np.argmin(costs, axis=0)] = 2
            if self.favourite:
                values[self.favourite(costs)] = 3
            del front[int(np.argmin(values))]
        return front

    def draw_leader(
        self, front: Sequence[Solution[Position]], rng: np.random.Generator
    ) -> Solution[Position]:
        """Draw a member, each with its share of the crowded values as its chance."""
        values = self._crowded_values(front)
        shares = values / values.sum() if values.any() else None
        return front[rng.choice(len(front), p=shares)]

    def _crowded_values(self, front: Sequence[Solution[Position]]) -> np.ndarray:
        if len(front) < 3:
            return np.ones(len(front))
        costs = np.array([solution.costs for solution in front])
        spans = np.ptp(costs, axis=0)
        scaled = costs / np.where(spans > 0, spans, 1)
        gaps = np.linalg.norm(scaled[:, None] - scaled, axis=2)
        np.fill_diagonal(gaps, np.inf)
        nearest, second = np.argsort(gaps, axis=1, kind="stable")[:, :2].T
        values: np.ndarray = np.abs(scaled[nearest] - scaled[second]).min(axis=1)
        return values
