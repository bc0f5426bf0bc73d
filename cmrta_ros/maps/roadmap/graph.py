# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""A directed graph in compressed rows, and Dijkstra's search on it."""

import cython
import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.roadmap.heap import Heap
from cmrta_ros.model import FloatArray


class Graph:
    """Edges from `tails` to `heads`, with their `costs`, between `points`.

    Attributes:
        first_edge: The edges out of node n are those from `first_edge[n]` to before that of n + 1.
        heads, costs, lengths, headings: For each edge in that order.
    """

    def __init__(
        self, points: FloatArray, tails: NDArray[np.intc], heads: NDArray[np.intc], costs: FloatArray
    ) -> None:
        order = np.argsort(tails, kind="stable")
        across, up = (points[heads[order]] - points[tails[order]]).T
        self.first_edge = np.searchsorted(tails[order], np.arange(len(points) + 1)).astype(np.intc)
        self.heads = heads[order].astype(np.intc)
        self.costs = costs[order].astype(np.float32)
        self.lengths = np.hypot(across, up).astype(np.float32)
        self.headings = np.arctan2(up, across).astype(np.float32)

    def cheapest_ways(
        self, sources: NDArray[np.intc], costs: FloatArray, is_closed: NDArray[np.uint8]
    ) -> tuple[NDArray[np.float32], NDArray[np.intc]]:
        """Return the least cost of each node from any of `sources`, which begin with `costs`.

        Also returns the node before each, or -1. No way leads from a closed node to an open one.
        """
        least = np.full(is_closed.shape[0], np.inf, dtype=np.float32)
        parents = np.full(is_closed.shape[0], -1, dtype=np.intc)
        is_settled = np.zeros(is_closed.shape[0], dtype=np.uint8)
        heap = Heap(self.heads.shape[0] + sources.shape[0])
        with cython.nogil:
            for index in range(sources.shape[0]):
                least[sources[index]] = costs[index]
                heap.push(costs[index], sources[index])
            while heap.size:
                node = heap.pop()
                if is_settled[node]:
                    continue
                is_settled[node] = True
                for edge in range(self.first_edge[node], self.first_edge[node + 1]):
                    head, cost = self.heads[edge], least[node] + self.costs[edge]
                    if cost < least[head] and is_closed[head] >= is_closed[node]:
                        least[head], parents[head] = cost, node
                        heap.push(cost, head)
        return np.asarray(least), np.asarray(parents)


def follow_parents(parents: NDArray[np.intc], node: int) -> list[int]:
    """Return `node`, its parent, and so on to one that has none."""
    nodes = []
    while node >= 0:
        nodes.append(node)
        node = parents[node]
    return nodes
