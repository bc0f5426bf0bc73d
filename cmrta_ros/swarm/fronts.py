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
    solutions: Sequence[Solution[Position]], front: Sequence[Solution[Position]]
) -> list[Solution[Position]]:
    """Return the non-dominated among `solutions` and `front`, sorted by cost.

    The members of `front` are known not to dominate each other, and are not compared in pairs.
    """
    candidates = [*front, *solutions]
    smallest = min([solution.shortfall for solution in candidates], default=())
    # In this order, a solution can only be dominated by one that comes before it.
    candidates.sort(key=by_costs)
    unseen_members = set(front)
    kept = []
    kept_costs: list[tuple[float, ...]] = []
    new_costs: list[tuple[float, ...]] = []
    for solution in candidates:
        costs = solution.costs
        is_new = solution not in unseen_members
        unseen_members.discard(solution)
        others = kept_costs if is_new else new_costs
        if solution.shortfall == smallest and not _is_dominated(costs, others):
            kept.append(solution)
            kept_costs.append(costs)
            if is_new:
                new_costs.append(costs)
    return kept


def _is_dominated(costs: tuple[float, ...], others: list[tuple[float, ...]]) -> bool:
    """Return whether one of `others`, a sorted front that is no worse in cost 0, is no worse."""
    # With two objectives the last of them has the least second cost, so it alone decides.
    first = max(len(others) - 1, 0) if len(costs) == 2 else 0
    for index in range(len(others) - 1, first - 1, -1):
        other = others[index]
        for objective in range(1, min(len(costs), len(other))):
            cost, other_cost = costs[objective], other[objective]
            if other_cost > cost:
                break
        else:
            return True
    return False


class Crowding:
    """The crowded values of a front, given its members' costs sorted by the first.

    Dropping a member changes the nearest neighbours of few others, unless it changes the scale. So
    only those are found again, with the same outcome as computing every value afresh. See
    `FrontRules` for `by_distance` and `by_area`.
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
        """Drop members until `size` are left, and return the indices of those.

        The member with the least `protection` goes first, and among equals the most crowded.
        """
        self._thin(max(size, 1), protection)
        return [self.members[slot] for slot in range(self.count)]

    def _thin(self, size: int, protection: np.ndarray) -> None:
        while self.count > size:
            worst = 0
            for slot in range(1, self.count):
                member, other = self.members[slot], self.members[worst]
                if protection[member] < protection[other] or (
                    protection[member] == protection[other]
                    and self.crowded_values[member] < self.crowded_values[other]
                ):
                    worst = slot
            dropped = self.members[worst]
            self.count -= 1
            for slot in range(worst, self.count):
                self.members[slot] = self.members[slot + 1]
            self._update(dropped)

    def _update(self, dropped: int) -> None:
        """Bring the crowded values up to date after the member `dropped` has gone."""
        rescaled = self._measure_spans()
        for slot in range(self.count):
            member = self.members[slot]
            if self.count < 3:
                self.crowded_values[member] = 1
            elif self.by_area:
                self.crowded_values[member] = self._hypervolume_contribution(slot)
            elif rescaled or self.nearest[member] == dropped or self.second[member] == dropped:
                self._find_neighbours(slot)
                self.crowded_values[member] = self._crowded_value(member)

    def _measure_spans(self) -> bool:
        """Set the range of each objective, taking 1 for none. Return whether any has changed."""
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
        """Set the two nearest neighbours of the member in `slot`. Ties go to the earlier."""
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
        smallest = 1.0
        for objective in range(len(self.spans)):
            smallest = min(smallest, self._difference(one, other, objective))
        return smallest

    def _hypervolume_contribution(self, slot: int) -> float:
        """Return the area that one member alone dominates, of two objectives; 1 for an end."""
        if slot == 0 or slot == self.count - 1:
            return 1.0
        member = self.members[slot]
        width = self._difference(member, self.members[slot + 1], 0)
        return width * self._difference(member, self.members[slot - 1], 1)

    def _difference(self, one: int, other: int, objective: int) -> float:
        """Return how far two members are apart in one objective, as a share of its range."""
        difference = abs(self.costs[one, objective] - self.costs[other, objective])
        scaled: float = difference / self.spans[objective]
        return scaled
