# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The best plans that one particle has passed, kept without leaving compiled code."""

import numpy as np
from cython.cimports.libc.math import pow as power

from cmrta_ros.routing.kernels.linked.linked_routes import Tours

# Costs this close are one cost, summed in different orders.
TOLERANCE = 1 + 1e-10


class Archive:
    """Plans that do not dominate each other, by rising total. `slots` says where each is stored."""

    def __init__(self, capacity: int, node_count: int, balance: float) -> None:
        self.capacity = capacity
        self.balance = balance
        self.count = 0
        self.totals, self.longests = np.zeros((2, capacity + 1))
        self.slots = np.arange(capacity + 1, dtype=np.int32)
        self.plans = np.zeros((capacity + 1, node_count), np.int32)

    def plans_held(self) -> list[tuple[np.ndarray, float, float]]:
        """Return the (successors, total, longest) of each plan."""
        return [
            (np.array(self.plans[self.slots[index]]), self.totals[index], self.longests[index])
            for index in range(self.count)
        ]

    def offer(self, tours: Tours) -> None:
        total, longest = tours.total(), tours.longest()
        for index in range(self.count):
            if self.totals[index] > total * TOLERANCE:
                break
            if self.longests[index] <= longest * TOLERANCE:
                return
        for index in range(self.count - 1, -1, -1):
            is_no_cheaper = total <= self.totals[index] * TOLERANCE
            if is_no_cheaper and longest <= self.longests[index] * TOLERANCE:
                self._drop(index)

        index = self.count
        slot = self.slots[index]
        while index > 0 and self.totals[index - 1] > total:
            self.totals[index] = self.totals[index - 1]
            self.longests[index] = self.longests[index - 1]
            self.slots[index] = self.slots[index - 1]
            index -= 1
        self.totals[index], self.longests[index], self.slots[index] = total, longest, slot
        for node in range(len(tours.after)):
            self.plans[slot, node] = tours.after[node]
        self.count += 1
        tours.work += len(tours.after) // 32
        if self.count > self.capacity:
            self._drop(self._most_crowded())

    def _drop(self, index: int) -> None:
        freed = self.slots[index]
        self.count -= 1
        for later in range(index, self.count):
            self.totals[later] = self.totals[later + 1]
            self.longests[later] = self.longests[later + 1]
            self.slots[later] = self.slots[later + 1]
        self.slots[self.count] = freed

    def _most_crowded(self) -> int:
        """Return the plan whose loss costs the front least area, sparing both ends and the pick."""
        pick = crowded = -1
        least_cost = least_area = 0.0
        for index in range(self.count):
            ratio = self.longests[index] / self.totals[index]
            cost = self.totals[index] * power(ratio, self.balance)
            if pick < 0 or cost < least_cost:
                pick, least_cost = index, cost
        for index in range(1, self.count - 1):
            width = self.totals[index + 1] - self.totals[index]
            area = width * (self.longests[index - 1] - self.longests[index])
            if index != pick and (crowded < 0 or area < least_area):
                crowded, least_area = index, area
        return crowded
