# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The loops of the tree bounds."""

import cython
import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray

Numbers = NDArray[np.int32]


class Tree:
    """A cheapest spanning tree of `size` tasks. All costs must be finite."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.tails, self.heads, self.labels, self.outside, self.links = np.zeros(
            (5, size), np.int32
        )
        self.costs, self.gaps = np.zeros((2, size))
        self.live = np.zeros(0, np.int32)

    def edges(self) -> tuple[Numbers, Numbers, FloatArray]:
        """Return the (tails, heads, costs) of the last tree. The next one overwrites them."""
        count = self.size - 1
        return (
            np.asarray(self.tails[:count]),
            np.asarray(self.heads[:count]),
            np.asarray(self.costs[:count]),
        )

    def span_matrix(self, matrix: FloatArray, tolls: FloatArray) -> None:
        """Prim's method, where an edge costs its entry of `matrix` and the toll at each end."""
        with cython.nogil:
            for task in range(self.size):
                self.outside[task], self.gaps[task] = task, 1e300
            task = self.size - 1
            for last in range(self.size - 2, -1, -1):
                nearest, least = 0, 1e300
                for place in range(last + 1):
                    other = self.outside[place]
                    cost = matrix[task, other] + tolls[task] + tolls[other]
                    if cost < self.gaps[place]:
                        self.gaps[place], self.links[place] = cost, task
                    if self.gaps[place] < least:
                        nearest, least = place, self.gaps[place]
                task = self.outside[nearest]
                self.tails[last], self.heads[last] = self.links[nearest], task
                self.costs[last] = least
                self.outside[nearest] = self.outside[last]
                self.gaps[nearest], self.links[nearest] = self.gaps[last], self.links[last]

    def span_edges(self, tails: Numbers, heads: Numbers, costs: FloatArray) -> None:
        """Boruvka's method, on edges that connect all tasks. Ties go to the earlier edge."""
        self.live = np.arange(len(costs), dtype=np.int32)
        found, live_count = 0, len(costs)
        with cython.nogil:
            for task in range(self.size):
                self.labels[task] = task
            while live_count:
                for task in range(self.size):
                    self.labels[task], self.links[task] = self._root(task), -1
                    self.gaps[task] = 1e300
                kept = 0
                for place in range(live_count):
                    edge = self.live[place]
                    one, other = self.labels[tails[edge]], self.labels[heads[edge]]
                    if one != other:
                        self.live[kept] = edge
                        kept += 1
                        self._offer(one, edge, costs[edge])
                        self._offer(other, edge, costs[edge])
                live_count = kept
                for task in range(self.size):
                    edge = self.links[task]
                    if edge >= 0 and self._root(tails[edge]) != self._root(heads[edge]):
                        one, other = self._root(tails[edge]), self._root(heads[edge])
                        self.labels[one] = other
                        self.tails[found], self.heads[found] = tails[edge], heads[edge]
                        self.costs[found] = costs[edge]
                        found += 1

    def _offer(self, piece: int, edge: int, cost: float) -> None:
        if cost < self.gaps[piece]:
            self.gaps[piece], self.links[piece] = cost, edge

    def _root(self, task: int) -> int:
        while self.labels[task] != task:
            self.labels[task] = self.labels[self.labels[task]]
            task = self.labels[task]
        return task


def cheapest_sizes(
    edges: FloatArray,
    visits: FloatArray,
    outings: FloatArray,
    divisors: FloatArray,
    least_served: int,
    least_working: int,
) -> tuple[float, int, int]:
    """Return the least (edges[s - w] + visits[s] + outings[w]) / divisors[w], with its s and w.

    The first three are running sums of rising costs. So the best s never falls as w rises.
    """
    least, best_served, best_working = 1e300, 0, 0
    served = least_served
    for working in range(least_working, min(len(outings), len(visits))):
        served = max(served, working)
        cost = edges[served - working] + visits[served]
        while served + 1 < len(visits) and edges[served + 1 - working] + visits[served + 1] < cost:
            served += 1
            cost = edges[served - working] + visits[served]
        value = (cost + outings[working]) / divisors[working]
        if value < least:
            least, best_served, best_working = value, served, working
    return least, best_served, best_working
