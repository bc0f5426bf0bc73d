# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Minimum spanning trees, and the cheapest forest within one."""

import cython
import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray

IntArray = NDArray[np.int32]


class SpanningTree:
    """Finds minimum spanning trees of `size` tasks. All costs must be finite."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.tails, self.heads, self.labels, self.outside, self.links = np.zeros(
            (5, size), np.int32
        )
        self.costs, self.gaps = np.zeros((2, size))
        self.live = np.zeros(0, np.int32)

    def edges(self) -> tuple[IntArray, IntArray, FloatArray]:
        """Return the (tails, heads, costs) of the last tree. The next one overwrites them."""
        count = self.size - 1
        return (
            np.asarray(self.tails[:count]),
            np.asarray(self.heads[:count]),
            np.asarray(self.costs[:count]),
        )

    def prim(self, matrix: FloatArray, multipliers: FloatArray) -> None:
        """Find the tree by Prim's method. An edge costs its entry and both ends' multipliers."""
        with cython.nogil:
            for task in range(self.size):
                self.outside[task], self.gaps[task] = task, 1e300
            task = self.size - 1
            for last in range(self.size - 2, -1, -1):
                nearest, least = 0, 1e300
                for place in range(last + 1):
                    other = self.outside[place]
                    cost = matrix[task, other] + multipliers[task] + multipliers[other]
                    if cost < self.gaps[place]:
                        self.gaps[place], self.links[place] = cost, task
                    if self.gaps[place] < least:
                        nearest, least = place, self.gaps[place]
                task = self.outside[nearest]
                self.tails[last], self.heads[last] = self.links[nearest], task
                self.costs[last] = least
                self.outside[nearest] = self.outside[last]
                self.gaps[nearest], self.links[nearest] = self.gaps[last], self.links[last]

    def boruvka(self, tails: IntArray, heads: IntArray, costs: FloatArray) -> None:
        """Find the tree of connected edges by Boruvka's method. Ties go to the earlier edge."""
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

    def _offer(self, component: int, edge: int, cost: float) -> None:
        """Make `edge` the one that leaves `component`, if it is the cheapest so far."""
        if cost < self.gaps[component]:
            self.gaps[component], self.links[component] = cost, edge

    def _root(self, task: int) -> int:
        """Return the task's component in the union-find forest, halving its path."""
        while self.labels[task] != task:
            self.labels[task] = self.labels[self.labels[task]]
            task = self.labels[task]
        return task


def cheapest_forest(
    edges: FloatArray,
    task_costs: FloatArray,
    depot_edges: FloatArray,
    divisors: FloatArray,
    min_served: int,
    min_working: int,
) -> tuple[float, int, int]:
    """Return the least (edges[s - w] + task_costs[s] + depot_edges[w]) / divisors[w], s and w.

    s is the number of tasks served and w that of robots that work. The first three arrays are
    running sums of rising costs, so the best s never falls as w rises.
    """
    least, best_served, best_working = 1e300, 0, 0
    served = min_served
    for working in range(min_working, min(len(depot_edges), len(task_costs))):
        served = max(served, working)
        cost = edges[served - working] + task_costs[served]
        while (
            served + 1 < len(task_costs)
            and edges[served + 1 - working] + task_costs[served + 1] < cost
        ):
            served += 1
            cost = edges[served - working] + task_costs[served]
        value = (cost + depot_edges[working]) / divisors[working]
        if value < least:
            least, best_served, best_working = value, served, working
    return least, best_served, best_working
