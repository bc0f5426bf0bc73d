"""Graphs of the least costs of the edges between tasks, and their minimum spanning trees."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.bounds.forests import IntArray, SpanningTree
from cmrta_ros.routing.instance import Instance

Edges = tuple[IntArray, IntArray, FloatArray]

_NEIGHBOURS = 16
_BITS = 62


class CostRates:
    """What a metre costs at least, given which robots could drive it.

    Args:
        by_robot: What each robot charges for a metre.
        can_serve: Whether each task (row) is open to each robot (column).
        max_edge_cost: The cost of an edge that no robot can drive. Any finite one is valid.
    """

    def __init__(
        self, by_robot: FloatArray, can_serve: NDArray[np.bool_], max_edge_cost: float
    ) -> None:
        self._max_edge_cost = max_edge_cost
        self._least = float(by_robot.min())
        self._masks = None
        if not can_serve.all():
            order = np.argsort(by_robot, kind="stable")
            # A bit for each robot, cheapest first. The last stands for all that have none.
            firsts = np.arange(min(len(order), _BITS))
            bits = np.logical_or.reduceat(can_serve[:, order], firsts, axis=1)
            self._masks = bits @ (1 << firsts.astype(np.int64))
            self._by_bit = np.append(0.0, by_robot[order[firsts]])

    def of(
        self, metres: FloatArray, tails: NDArray[np.intp], heads: NDArray[np.intp]
    ) -> FloatArray:
        """Return the least cost of edges of these lengths between these tasks."""
        if self._masks is None:
            return np.minimum(metres * self._least, self._max_edge_cost)
        shared = self._masks[tails] & self._masks[heads]
        lowest_bit = np.frexp(shared & -shared)[1]
        costs = np.where(shared, metres, 0) * self._by_bit[lowest_bit]
        return np.where(shared, np.minimum(costs, self._max_edge_cost), self._max_edge_cost)


class Graph(Protocol):
    """Tasks and the edges between them. `seconds_per_tree` is an estimate of `tree`'s time."""

    seconds_per_tree: float

    def tree(self, multipliers: FloatArray) -> Edges:
        """Return a minimum spanning tree when each edge also costs both ends' multipliers."""


class CompleteGraph:
    """Every edge, at the shorter of its two directions."""

    def __init__(self, metres: FloatArray, rates: CostRates) -> None:
        tasks = np.arange(len(metres))
        costs = rates.of(np.minimum(metres, metres.T), tasks[:, np.newaxis], tasks)
        self._costs = np.ascontiguousarray(costs)
        self._tree = SpanningTree(len(tasks))
        self.seconds_per_tree = self.seconds_for(len(tasks), trees=1) - self.seconds_for(len(tasks))

    @staticmethod
    def seconds_for(size: int, *, trees: int = 0) -> float:
        """Return an estimate of the time to build the graph and find `trees` trees in it."""
        return (40e-9 + 2e-9 * trees) * size**2

    def tree(self, multipliers: FloatArray) -> Edges:
        self._tree.prim(self._costs, multipliers)
        return self._tree.edges()


class NeighbourGraph:
    """The edges to each task's nearest neighbours, and a lower bound on all the rest.

    An edge that is on neither end's list is as long as the last on each list, so it costs at least
    half of each. Among such sums, a minimum spanning tree needs only the edges to the task with the
    least half. With those, the tree is a lower bound for the complete graph.
    """

    def __init__(self, instance: Instance, rates: CostRates) -> None:
        tasks = np.arange(instance.task_count)
        column, near = tasks[:, np.newaxis], instance.nearest_tasks[:, :_NEIGHBOURS]
        metres = instance.between(column, near)
        if not instance.distances.lines:
            metres = np.minimum(metres, instance.between(near, column))
        radii = metres[:, -1]
        self._halves = rates.of(radii, tasks, tasks) / 2
        # An edge that is well within its head's radius is on that list too, and is needed once.
        is_kept = (column < near) | (metres * (1 + 1e-9) >= radii[near])
        tails, heads = np.nonzero(is_kept)[0], near[is_kept].astype(np.intp)
        self._near_costs = rates.of(metres[is_kept], tails, heads)
        self._near_tails, self._near_heads = tails, heads
        self._tails = np.append(tails, tasks).astype(np.int32)
        self._heads = np.append(heads, tasks).astype(np.int32)
        self._tree = SpanningTree(len(tasks))
        self.seconds_per_tree = self.seconds_for(len(tasks), trees=1) - self.seconds_for(len(tasks))

    @staticmethod
    def seconds_for(size: int, *, trees: int = 0) -> float:
        """Return an estimate of the time to build the graph and find `trees` trees in it."""
        return (1.5e-6 + 0.33e-6 * trees) * size

    def tree(self, multipliers: FloatArray) -> Edges:
        halves = self._halves + multipliers
        hub = halves.argmin()
        self._heads[-len(multipliers) :] = hub
        near_costs = (
            self._near_costs + multipliers[self._near_tails] + multipliers[self._near_heads]
        )
        self._tree.boruvka(self._tails, self._heads, np.append(near_costs, halves + halves[hub]))
        return self._tree.edges()
