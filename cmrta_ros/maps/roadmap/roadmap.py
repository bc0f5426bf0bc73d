"""The roadmap, and how points that are no nodes of it are joined to it."""

import copy
import math
import weakref
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cmrta_ros.maps.escape import path_length
from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.roadmap.graph import Graph, follow_parents
from cmrta_ros.model import FloatArray, Point

Nodes = NDArray[np.intc]

# Metres within which a point is a node.
SAME_POINT = 1e-6
_CACHE_BYTES = 100_000_000
_ACCESSES_KEPT = 20_000
# The nodes nearest to a point that has none in sight, to one of which a way is sought.
_NODES_TRIED = 4


class Closure(NamedTuple):
    """No way leads to within `radius` of any of `points`, because of what `cause` names."""

    points: tuple[Point, ...]
    radius: float
    cause: str


class Links(NamedTuple):
    """Edges between one point and `nodes`, with their `costs`."""

    nodes: Nodes
    costs: FloatArray


class Access(NamedTuple):
    """How a point is joined to a roadmap.

    Attributes:
        node: The node that it is, or -1.
        spur: For a point that is no node, itself and any further points to drive through, at most
            one edge apart, as a (k, 2) array.
        exits: The edges from the last point of the spur. For a node, one to itself of no cost.
        entries: Likewise, the edges to that point.
    """

    node: int
    spur: FloatArray
    exits: Links
    entries: Links


class WaysTo(NamedTuple):
    """The cheapest ways to one goal: the cost from each node, and the next node or -1."""

    costs: NDArray[np.float32]
    successors: Nodes


class Roadmap:
    """Nodes at `points`, and edges from `tails` to `heads` that are at most `max_edge` long.

    An edge costs its length, or more if it is to be avoided. Threads can share a roadmap.

    Args:
        floor: Joins other points to the nodes. Without one, ways lead only from node to node.

    Attributes:
        zone_sets: For each node, as from `Floor.zone_sets`.
        is_closed: For each node, whether it is in one of the `closures`. Ways only lead out of those.
    """

    def __init__(
        self,
        points: FloatArray,
        tails: Nodes,
        heads: Nodes,
        costs: FloatArray,
        *,
        max_edge: float,
        floor: Floor | None = None,
    ) -> None:
        self.points = points
        self.max_edge = max_edge
        self.floor = floor
        self.graph = Graph(points, tails, heads, costs)
        self.tree = KDTree(points)
        self.zone_sets = self.zone_sets_at(points)
        self.zone_conflicts = floor.zone_conflicts if floor else np.zeros((1, 1), dtype=np.uint8)
        self._reversed = Graph(points, heads, tails, costs)
        self._close(())

    def with_closures(self, closures: Sequence[Closure]) -> "Roadmap":
        """Return the same nodes and edges with other closures."""
        closed = copy.copy(self)
        closed._close(closures)
        return closed

    def closure_at(self, point: Point) -> Closure | None:
        """Return a closure that `point` is in, if any."""
        for closure in self.closures:
            if any(math.dist(point, centre) < closure.radius for centre in closure.points):
                return closure
        return None

    def nodes_near(self, points: Sequence[Point] | FloatArray, radius: float) -> Nodes:
        """Return the nodes within `radius` of any of `points`. They may repeat."""
        groups = self.tree.query_ball_point(points, radius) if len(points) else []
        return np.array([node for group in groups for node in group], dtype=np.intc)

    def zone_sets_at(self, points: FloatArray) -> Nodes:
        return self.floor.zone_sets(points) if self.floor else np.zeros(len(points), dtype=np.intc)

    def segment_costs(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """Return what short segments would cost as edges, or inf for one that could be none."""
        if not self.floor:
            return np.full(len(starts), np.inf)
        lengths = np.maximum(np.hypot(*(ends - starts).T), SAME_POINT)
        costs: FloatArray = lengths * self.floor.cost_factors(starts, ends)
        return costs

    def ways_to_nodes(self, nodes: Nodes) -> WaysTo:
        """Return the cheapest ways to the nearest of `nodes`."""
        return WaysTo(*self._reversed.cheapest_ways(nodes, np.zeros(len(nodes)), self.is_closed))

    def way(self, origin: Point, destination: Point) -> FloatArray:
        """Return the points of the cheapest way, with both ends, or none if there is no way."""
        if math.dist(origin, destination) <= SAME_POINT:
            return np.array([origin])
        start, end = self.access(origin), self.access(destination)
        if not (start and end):
            return np.empty((0, 2))
        ends = np.array([origin, destination])
        if self._is_one_edge(ends):
            return ends
        way = self.way_along(origin, self.ways_to(destination))
        return np.vstack([way, end.spur[::-1]]) if len(way) else way

    def way_along(self, origin: Point, ways: WaysTo) -> FloatArray:
        """Return the points from `origin` to the node at which its way ends, or none."""
        if not (start := self.access(origin)) or not len(start.exits.nodes):
            return np.empty((0, 2))
        costs = start.exits.costs + ways.costs[start.exits.nodes]
        if math.isinf(costs.min()):
            return np.empty((0, 2))
        nodes = follow_parents(ways.successors, start.exits.nodes[costs.argmin()])
        return np.vstack([start.spur, self.points[nodes]])

    def _is_one_edge(self, ends: FloatArray) -> bool:
        if math.dist(*ends) > self.max_edge or self.closure_at((ends[1, 0], ends[1, 1])):
            return False
        return math.isfinite(self.segment_costs(ends[:1], ends[1:])[0])

    def _close(self, closures: Sequence[Closure]) -> None:
        self.closures = tuple(closures)
        self.is_closed = np.zeros(len(self.points), dtype=np.uint8)
        for closure in closures:
            self.is_closed[self.nodes_near(closure.points, closure.radius)] = True
        # A bound method would make a cycle, and keep each outdated roadmap until a full collection.
        this = weakref.proxy(self)
        ways_kept = max(1, _CACHE_BYTES // (8 * len(self.points) + 1))
        self.access = lru_cache(_ACCESSES_KEPT)(partial(Roadmap._find_access, this))
        self.ways_to = lru_cache(ways_kept)(partial(Roadmap._find_ways_to, this))

    def _find_ways_to(self, goal: Point) -> WaysTo:
        """Return the cheapest ways to `goal`. Those to one that is no node end at its entries."""
        access = self.access(goal)
        if not access or self.closure_at(goal):
            return self.ways_to_nodes(np.empty(0, dtype=np.intc))
        nodes, costs = access.entries
        costs = costs + (path_length(access.spur) if len(access.spur) > 1 else 0.0)
        return WaysTo(*self._reversed.cheapest_ways(nodes, costs, self.is_closed))

    def _find_access(self, point: Point) -> Access | None:
        """Return how `point` is joined to the roadmap, or None if no way leads from it."""
        near = np.array(self.tree.query_ball_point(point, self.max_edge), dtype=np.intc)
        if len(same := near[np.hypot(*(self.points[near] - point).T) <= SAME_POINT]):
            itself = Links(same[:1], np.zeros(1))
            return Access(int(same[0]), np.empty((0, 2)), itself, itself)
        if not self.closure_at(point):
            near = near[self.is_closed[near] == 0]
        there = self.points[near]
        here = np.broadcast_to(point, there.shape)
        outward, inward = np.split(self.segment_costs(*np.hstack([[here, there], [there, here]])), 2)
        if np.isfinite(outward).any() or np.isfinite(inward).any():
            return Access(-1, np.array([point]), _finite(near, outward), _finite(near, inward))
        return self._access_by_spur(point)

    def _access_by_spur(self, point: Point) -> Access | None:
        """Join a point that is too near a wall, in a keep-out zone, or out of sight of all nodes."""
        if not (self.floor and len(self.points)):
            return None
        ranks = range(1, min(_NODES_TRIED, len(self.points)) + 1)
        legs = [
            (path_length(way := np.vstack([point, leg])), int(node), way)
            for node in self.tree.query(point, list(ranks))[1]
            if len(leg := self.floor.leg(point, tuple(self.points[node].tolist())))
        ]
        if not legs:
            return None
        _, node, way = min(legs, key=lambda each: each[:2])
        way = subdivided(way, self.max_edge)
        link = Links(np.array([node], dtype=np.intc), np.array([math.dist(*way[-2:])]))
        return Access(-1, way[:-1], link, link)


def subdivided(corners: FloatArray, max_edge: float) -> FloatArray:
    """Return the distinct corners of a path, with points between any over `max_edge` apart."""
    parts = [corners[:1]]
    for start, end in pairwise(corners):
        if (length := math.dist(start, end)) > SAME_POINT:
            parts.append(np.linspace(start, end, math.ceil(length / max_edge) + 1)[1:])
    return np.vstack(parts)


def _finite(nodes: Nodes, costs: FloatArray) -> Links:
    is_finite = np.isfinite(costs)
    return Links(nodes[is_finite], costs[is_finite])
