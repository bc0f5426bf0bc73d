# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""A priority queue for compiled searches."""

import numpy as np


class Heap:
    """A binary heap of at most `capacity` numbered items. Its user must not push more.

    Attributes:
        size: How many it holds.
    """

    def __init__(self, capacity: int) -> None:
        self.keys = np.empty(capacity)
        self.items = np.empty(capacity, dtype=np.intc)
        self.size = 0

    def push(self, key: float, item: int) -> None:
        place = self.size
        self.size += 1
        while place and self.keys[(place - 1) >> 1] > key:
            parent = (place - 1) >> 1
            self.keys[place], self.items[place] = self.keys[parent], self.items[parent]
            place = parent
        self.keys[place], self.items[place] = key, item

    def pop(self) -> int:
        """Remove and return an item with the least key."""
        least: int = self.items[0]
        self.size -= 1
        key, place, child = self.keys[self.size], 0, 1
        while child < self.size:
            child += child + 1 < self.size and self.keys[child + 1] < self.keys[child]
            if self.keys[child] >= key:
                break
            self.keys[place], self.items[place] = self.keys[child], self.items[child]
            place, child = child, 2 * child + 1
        self.keys[place], self.items[place] = key, self.items[self.size]
        return least
