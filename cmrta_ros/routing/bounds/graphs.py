"""What legs between tasks cost at least, and the cheapest tree of them."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.bounds.kernels import Numbers, Tree
from cmrta_ros.routing.instance import Instance

Edges = tuple[Numbers, Numbers, FloatArray]

_NEIGHBOURS = 16
_BITS = 62


class Rates:
    """What a metre costs at least, given which robots could drive it.

    Args:
        by_robot: What each robot charges for a metre.
        can_serve: Whether each task (row) is open to each robot (column).
        ceiling: The cost of a leg that no robot can drive. Any finite one is valid.
    """

    def __init__(self, by_robot: FloatArray, can_serve: NDArray[np.bool_], ceiling: float) -> None:
        self._ceiling = ceiling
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
        """Return the least cost of legs of these lengths between these tasks."""
        if self._masks is None:
            return np.minimum(metres * self._least, self._ceiling)
        shared = self._masks[tails] & self._masks[heads]
        lowest_bit = np.frexp(shared & -shared)[1]
        costs = np.where(shared, metres, 0) * self._by_bit[lowest_bit]
        return np.where(shared, np.minimum(costs, self._ceiling), self._ceiling)


class Graph(Protocol):
    """Tasks and legs. `seconds_per_tree` is an estimate."""

    seconds_per_tree: float

    def tree(self, tolls: FloatArray) -> Edges:
        """Return the cheapest spanning tree when each edge also pays the toll at both ends."""


class WholeGraph:
    """Every leg, in the shorter of its two directions."""

    def __init__(self, metres: FloatArray, rates: Rates) -> None:
        tasks = np.arange(len(metres))
        costs = rates.of(np.minimum(metres, metres.T), tasks[:, np.newaxis], tasks)
        self._costs = np.ascontiguousarray(costs)
        self._tree = Tree(len(tasks))
        self.seconds_per_tree = self.seconds_for(len(tasks), trees=1) - self.seconds_for(len(tasks))

    @staticmethod
    def seconds_for(size: int, *, trees: int = 0) -> float:
        return (40e-9 + 2e-9 * trees) * size**2

    def tree(self, tolls: FloatArray) -> Edges:
        self._tree.span_matrix(self._costs, tolls)
        return self._tree.edges()


class NearGraph:
    """The legs to each task's nearest others, and a bound on all the rest.

    A leg that is on neither end's list is as long as the last on each list, so it costs at least
    half of each. Among such sums, a cheapest tree needs only the legs to the task with the least
    half. With those, the tree is a proof for the whole graph.
    """

    def __init__(self, instance: Instance, rates: Rates) -> None:
        tasks = np.arange(instance.task_count)
        column, near = tasks[:, np.newaxis], instance.nearest_tasks[:, :_NEIGHBOURS]
        metres = instance.between(column, near)
        if not instance.distances.lines:
            metres = np.minimum(metres, instance.between(near, column))
        reach = metres[:, -1]
        self._halves = rates.of(reach, tasks, tasks) / 2
        # A leg that is well within its head's reach is on that list too, and is needed only once.
        is_kept = (column < near) | (metres * (1 + 1e-9) >= reach[near])
        tails, heads = np.nonzero(is_kept)[0], near[is_kept].astype(np.intp)
        self._near_costs = rates.of(metres[is_kept], tails, heads)
        self._near_tails, self._near_heads = tails, heads
        self._tails = np.append(tails, tasks).astype(np.int32)
        self._heads = np.append(heads, tasks).astype(np.int32)
        self._tree = Tree(len(tasks))
        self.seconds_per_tree = self.seconds_for(len(tasks), trees=1) - self.seconds_for(len(tasks))

    @staticmethod
    def seconds_for(size: int, *, trees: int = 0) -> float:
        return (1.5e-6 + 0.33e-6 * trees) * size

    def tree(self, tolls: FloatArray) -> Edges:
        halves = self._halves + tolls
        hub = halves.argmin()
        self._heads[-len(tolls) :] = hub
        near_costs = self._near_costs + tolls[self._near_tails] + tolls[self._near_heads]
        self._tree.span_edges(self._tails, self._heads, np.append(near_costs, halves + halves[hub]))
        return self._tree.edges()
