# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""A directed graph in compressed rows, and Dijkstra's search on it."""

import cython
import numpy as np
from cython.cimports.libc.math import sqrt
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray

# The search's queue is a ring of so many buckets, a power of two.
BUCKETS = 1024
# An edge of the mean cost, which a sample gives, spans so many buckets.
BUCKETS_PER_EDGE = 8.0
EDGES_SAMPLED = 16
# Of ways that differ by less, the first found is kept. It has one bend where others zigzag.
TIE = 5e-5


class Graph:
    """Edges from `tails` to `heads`, with their `costs`, between `points`.

    Attributes:
        first_edge: The edges out of node n are those from `first_edge[n]` to before that of n + 1.
        heads, costs, lengths, headings: For each edge in that order.
    """

    def __init__(
        self,
        points: FloatArray,
        tails: NDArray[np.intc],
        heads: NDArray[np.intc],
        costs: FloatArray,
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

        Also returns the node before each, or -1. No way leads to a node whose `is_closed` is lower.
        """
        count = is_closed.shape[0]
        least = np.full(count, np.inf, dtype=np.float32)
        parents = np.full(count, -1, dtype=np.intc)
        # Each bucket is a circular list, whose head is numbered after the nodes. A node that is
        # taken before its time is queued again when it gets cheaper, so any order is right.
        after = np.arange(count + BUCKETS, dtype=np.intc)
        before = np.arange(count + BUCKETS, dtype=np.intc)
        waiting, bucket = 0, 0
        sampled, scale = 0.0, 0.0
        for edge in range(0, self.costs.shape[0], self.costs.shape[0] // EDGES_SAMPLED + 1):
            sampled, scale = sampled + self.costs[edge], scale + BUCKETS_PER_EDGE
        scale /= sampled + TIE
        with cython.nogil:
            for index in range(sources.shape[0]):
                if costs[index] < least[sources[index]]:
                    least[sources[index]] = costs[index]
                    waiting += _queue(after, before, sources[index], costs[index] * scale)
            while waiting:
                node = after[count + bucket]
                if node >= count:
                    bucket = (bucket + 1) & (BUCKETS - 1)
                    continue
                after[before[node]], before[after[node]] = after[node], before[node]
                after[node] = before[node] = node
                waiting -= 1
                for edge in range(self.first_edge[node], self.first_edge[node + 1]):
                    head, cost = self.heads[edge], least[node] + self.costs[edge]
                    if cost + TIE < least[head] and is_closed[head] >= is_closed[node]:
                        least[head], parents[head] = cost, node
                        waiting += _queue(after, before, head, cost * scale)
        return np.asarray(least), np.asarray(parents)


def _queue(after: NDArray[np.intc], before: NDArray[np.intc], node: int, place: float) -> bool:
    """Put `node` last in the bucket at `place` round the ring. Return whether it was in none."""
    is_new: bool = after[node] == node
    after[before[node]], before[after[node]] = after[node], before[node]
    head = after.shape[0] - BUCKETS + (cython.cast(cython.longlong, place) & (BUCKETS - 1))
    after[node], before[node] = head, before[head]
    after[before[head]] = node
    before[head] = node
    return is_new


def way_lengths(
    points: FloatArray, parents: NDArray[np.intc], known: FloatArray, nodes: NDArray[np.intc]
) -> FloatArray:
    """Return the metres from each of `nodes`, by its `parents`, to one whose metres are `known`.

    Those are added. `known` is negative for the other nodes, and is filled in along the ways.
    """
    lengths = np.empty(nodes.shape[0])
    passed = np.empty(parents.shape[0], dtype=np.intc)
    with cython.nogil:
        for index in range(nodes.shape[0]):
            node, count = nodes[index], 0
            while known[node] < 0 and parents[node] >= 0:
                passed[count] = node
                node, count = parents[node], count + 1
            for step in range(count - 1, -1, -1):
                child = passed[step]
                across, up = points[child, 0] - points[node, 0], points[child, 1] - points[node, 1]
                known[child] = known[node] + sqrt(across * across + up * up)
                node = child
            lengths[index] = known[node]
    return np.asarray(lengths)


def follow_parents(parents: NDArray[np.intc], node: int) -> list[int]:
    """Return `node`, its parent, and so on to one that has none."""
    nodes = []
    while node >= 0:
        nodes.append(node)
        node = parents[node]
    return nodes
