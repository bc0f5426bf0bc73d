# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""A symmetric table of distances, of which one half is stored."""

import cython
import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.intervals import IntArray
from cmrta_ros.model import FloatArray

# The rows that are read together, so that a column of them is a few whole cache lines.
ROWS_AT_A_TIME = 16


class PairTable:
    """A distance for each pair of slots, which are numbered from 0 to before `size`.

    Args:
        earlier: A table of no more slots, whose distances it takes over.
    """

    def __init__(self, size: int, earlier: "PairTable | None" = None) -> None:
        self.size = size
        self.values = values = np.zeros(size * (size + 1) // 2)
        if earlier is not None:
            values[: earlier.values.shape[0]] = earlier.values

    def store(self, slots: IntArray, first: int, rows: FloatArray) -> None:
        """Store the distances from each of `slots`, from number `first` on, to those before it."""
        with cython.nogil:
            for row in range(rows.shape[0]):
                slot = slots[first + row]
                for other in range(first + row):
                    self.values[_place(slot, slots[other])] = rows[row, other]

    def pairs(self, slots: IntArray, others: IntArray) -> FloatArray:
        """Return the distance of each pair of slots, or inf where one of the two is negative."""
        found = distances = np.full(slots.shape[0], np.inf)
        for pair in range(slots.shape[0]):
            if slots[pair] >= 0 and others[pair] >= 0:
                distances[pair] = self.values[_place(slots[pair], others[pair])]
        return found

    def read(
        self,
        slots: IntArray,
        places: IntArray,
        ranks: IntArray,
        first: int,
        stop: int,
        matrix: FloatArray,
    ) -> None:
        """Write the rows of `slots[first:stop]`, which must rise, into their `places` of `matrix`.

        Column c is that of `slots[ranks[c]]`, or inf if its rank is the number of slots.
        """
        rows = np.full((ROWS_AT_A_TIME, slots.shape[0] + 1), np.inf)
        values = self.values
        with cython.nogil:
            while first < stop:
                count = min(ROWS_AT_A_TIME, stop - first)
                for row in range(count):
                    start = _place(slots[first + row], 0)
                    for other in range(first):
                        rows[row, other] = values[start + slots[other]]
                    for other in range(first, first + count):
                        rows[row, other] = values[_place(slots[first + row], slots[other])]
                for other in range(first + count, slots.shape[0]):
                    start = _place(slots[other], 0)
                    for row in range(count):
                        rows[row, other] = values[start + slots[first + row]]
                for row in range(count):
                    place = places[first + row]
                    for column in range(ranks.shape[0]):
                        matrix[place, column] = rows[row, ranks[column]]
                first += count

    def unaffected(self, slots: IntArray, to_changes: FloatArray) -> NDArray[np.bool_]:
        """Choose slots among which no path by way of a change is as short as their distance.

        Row i of `to_changes` has at most the distance from `slots[i]` to each change. Earlier slots
        are chosen first. Returns which are.
        """
        chosen = np.empty(slots.shape[0], dtype=np.intc)
        count = 0
        with cython.nogil:
            for own in range(slots.shape[0]):
                other = 0
                while other < count and not self._is_affected(
                    slots, to_changes, own, chosen[other]
                ):
                    other += 1
                if other == count:
                    chosen[count] = own
                    count += 1
        is_chosen = np.zeros(slots.shape[0], dtype=np.bool_)
        is_chosen[np.asarray(chosen[:count])] = True
        return is_chosen

    def _is_affected(self, slots: IntArray, to_changes: FloatArray, own: int, other: int) -> bool:
        distance = self.values[_place(slots[own], slots[other])]
        for change in range(to_changes.shape[1]):
            if to_changes[own, change] + to_changes[other, change] < distance:
                return True
        return False


def _place(slot: int, other: int) -> int:
    high, low = max(slot, other), min(slot, other)
    return (high * (high + 1) >> 1) + low
