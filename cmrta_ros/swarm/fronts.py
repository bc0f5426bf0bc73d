# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Dominance (Eq. 5), crowded values (Alg. 2, Eq. 10) and thinning (Alg. 1)."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np
from cython.cimports.libc.math import sqrt

from cmrta_ros.swarm.solution import Position, Solution

by_costs = attrgetter("costs")


def non_dominated(
    solutions: Sequence[Solution[Position]], settled: Sequence[Solution[Position]]
) -> list[Solution[Position]]:
    """Return those of both that no other dominates. The `settled` are not compared in pairs."""
    candidates = [*settled, *solutions]
    least = min([solution.shortfall for solution in candidates], default=())
    # In this order, a solution can only be dominated by one that comes before it.
    candidates.sort(key=by_costs)
    unseen_settled = set(settled)
    kept = []
    rivals: list[tuple[float, ...]] = []
    new_rivals: list[tuple[float, ...]] = []
    for solution in candidates:
        costs = solution.costs
        is_new = solution not in unseen_settled
        unseen_settled.discard(solution)
        if solution.shortfall == least and not _covered(costs, rivals if is_new else new_rivals):
            kept.append(solution)
            rivals.append(costs)
            if is_new:
                new_rivals.append(costs)
    return kept


def _covered(costs: tuple[float, ...], rivals: list[tuple[float, ...]]) -> bool:
    """Say whether one of `rivals`, a sorted front that is no worse in cost 0, is nowhere worse."""
    # With two objectives the last rival has the least second cost, so it alone decides.
    first = max(len(rivals) - 1, 0) if len(costs) == 2 else 0
    for index in range(len(rivals) - 1, first - 1, -1):
        rival = rivals[index]
        for objective in range(1, min(len(costs), len(rival))):
            cost, rival_cost = costs[objective], rival[objective]
            if rival_cost > cost:
                break
        else:
            return True
    return False


class Crowd:
    """The costs of a front, sorted by the first, and each member's two nearest neighbours.

    Dropping a member changes the neighbours of few others, unless it changes the scale. So only
    those are found again, with the same outcome as computing every crowded value afresh.
    """

    def __init__(
        self, costs: Sequence[Sequence[float]], by_distance: bool = False, by_area: bool = False
    ) -> None:
        self.by_distance, self.by_area = by_distance, by_area
        self.costs = np.array(costs, np.float64)
        self.count = len(costs)
        self.spans = np.zeros(len(costs[0]))
        self.crowded_values = np.ones(self.count)
        self.members = np.arange(self.count, dtype=np.int32)
        self.nearest, self.second = np.zeros((2, self.count), np.int32)
        self._update(-1)

    def values(self) -> np.ndarray:
        """Return the members' crowded values. With fewer than three members, all are 1."""
        return np.take(self.crowded_values, self.members[: self.count])

    def thin(self, size: int, protection: np.ndarray) -> list[int]:
        """Return who is left after dropping the least protected, the most crowded of them first."""
        self._thin(max(size, 1), protection)
        return [self.members[slot] for slot in range(self.count)]

    def _thin(self, size: int, protection: np.ndarray) -> None:
        while self.count > size:
            weakest = 0
            for slot in range(1, self.count):
                member, other = self.members[slot], self.members[weakest]
                if protection[member] < protection[other] or (
                    protection[member] == protection[other]
                    and self.crowded_values[member] < self.crowded_values[other]
                ):
                    weakest = slot
            dropped = self.members[weakest]
            self.count -= 1
            for slot in range(weakest, self.count):
                self.members[slot] = self.members[slot + 1]
            self._update(dropped)

    def _update(self, dropped: int) -> None:
        rescaled = self._measure_spans()
        for slot in range(self.count):
            member = self.members[slot]
            if self.count < 3:
                self.crowded_values[member] = 1
            elif self.by_area:
                self.crowded_values[member] = self._own_area(slot)
            elif rescaled or self.nearest[member] == dropped or self.second[member] == dropped:
                self._find_neighbours(slot)
                self.crowded_values[member] = self._crowded_value(member)

    def _measure_spans(self) -> bool:
        """Find the range of each objective, taking 1 for none, and say whether any has changed."""
        changed = False
        for objective in range(len(self.spans)):
            low = high = self.costs[self.members[0], objective]
            for slot in range(1, self.count):
                low = min(low, self.costs[self.members[slot], objective])
                high = max(high, self.costs[self.members[slot], objective])
            span = high - low if high > low else 1.0
            changed = changed or span != self.spans[objective]
            self.spans[objective] = span
        return changed

    def _find_neighbours(self, slot: int) -> None:
        """Look to each side until the first objective alone is too far. Ties go to the earlier."""
        member = self.members[slot]
        nearest = second = -1
        nearest_gap = second_gap = 0.0
        for step in range(-1, 2, 2):
            other_slot = slot + step
            while 0 <= other_slot < self.count:
                other = self.members[other_slot]
                along = self._difference(member, other, 0)
                if second >= 0 and along * along > second_gap:
                    break
                gap = self._squared_distance(member, other)
                if nearest < 0 or gap < nearest_gap or (gap == nearest_gap and step < 0):
                    second, second_gap = nearest, nearest_gap
                    nearest, nearest_gap = other, gap
                elif second < 0 or gap < second_gap or (gap == second_gap and step < 0):
                    second, second_gap = other, gap
                other_slot += step
        self.nearest[member], self.second[member] = nearest, second

    def _squared_distance(self, one: int, other: int) -> float:
        total = 0.0
        for objective in range(len(self.spans)):
            difference = self._difference(one, other, objective)
            total += difference * difference
        return total

    def _crowded_value(self, member: int) -> float:
        one, other = self.nearest[member], self.second[member]
        if self.by_distance:
            return sqrt(self._squared_distance(member, one) * self._squared_distance(member, other))
        least = 1.0
        for objective in range(len(self.spans)):
            least = min(least, self._difference(one, other, objective))
        return least

    def _own_area(self, slot: int) -> float:
        """Return the area that one member alone dominates, of two objectives. An end has all."""
        if slot == 0 or slot == self.count - 1:
            return 1.0
        member = self.members[slot]
        width = self._difference(member, self.members[slot + 1], 0)
        return width * self._difference(member, self.members[slot - 1], 1)

    def _difference(self, one: int, other: int, objective: int) -> float:
        difference = abs(self.costs[one, objective] - self.costs[other, objective])
        scaled: float = difference / self.spans[objective]
        return scaled
