"""The roadmap, and how points that are no nodes of it are joined to it."""

import copy
import math
import weakref
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cmrta_ros.maps.closure import Closure
from cmrta_ros.maps.escape import path_length
from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.polylines import SAME_POINT, subdivided
from cmrta_ros.maps.roadmap.graph import Graph, follow_parents
from cmrta_ros.maps.roadmap.spurs import ways_to_near_nodes
from cmrta_ros.model import FloatArray, Point

Nodes = NDArray[np.intc]

_CACHE_BYTES = 100_000_000
_ACCESSES_KEPT = 20_000
# Metres that a robot may go back to a goal, whatever the direction of a zone or a lane.
_OVERSHOOT = 0.1
# In longest edges: the steps in which a closure gets deeper, and the core in which it does not.
_DEPTH_STEP = 0.2
_CORE = 0.75
_MAX_DEPTH = 255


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
        is_closed: For each node, whether it is in one of the `closures`. Ways only lead out of
            those, and not past their middle.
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
        self.points = np.ascontiguousarray(points, dtype=np.float64)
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
        for closure, centres, (middle, reach) in self._closed_places:
            if math.dist(point, middle) < reach and centres.query(point)[0] < closure.radius:
                return closure
        return None

    def depths(self, points: FloatArray) -> NDArray[np.uint8]:
        """Return how deep each point is in a closure, from 0 for none. No way leads deeper."""
        depths = np.zeros(len(points))
        for (_, radius, _), centres, _ in self._closed_places:
            metres = centres.query(points, distance_upper_bound=radius)[0]
            steps = (
                (radius - np.maximum(metres, _CORE * self.max_edge)) / self.max_edge / _DEPTH_STEP
            )
            depths = np.maximum(depths, np.maximum(np.ceil(steps), metres < radius))
        return np.minimum(depths, _MAX_DEPTH).astype(np.uint8)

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

    def is_one_edge(self, starts: FloatArray, ends: FloatArray) -> NDArray[np.bool_]:
        """Return from which `starts` the way to their `ends` is straight, and passes no node."""
        lengths = np.hypot(*(ends - starts).T)
        is_edge: NDArray[np.bool_] = (lengths <= self.max_edge) & (self.depths(ends) == 0)
        if not (self.floor and is_edge.any()):
            return np.zeros(len(starts), dtype=np.bool_)
        is_back = (lengths <= _OVERSHOOT) & self.floor.is_clear(starts, ends)
        is_edge &= is_back | np.isfinite(self.segment_costs(starts, ends))
        return is_edge

    def search(
        self, nodes: Nodes, costs: FloatArray, *, is_forward: bool = False
    ) -> tuple[NDArray[np.float32], Nodes]:
        """Return `Graph.cheapest_ways` to `nodes`, or if `is_forward` from them, round closures."""
        if is_forward:
            return self.graph.cheapest_ways(nodes, costs, _MAX_DEPTH - self._depths)
        return self._reversed.cheapest_ways(nodes, costs, self._depths)

    def nearest_reachable(self, origin: Point, goal: Point) -> Point:
        """Return the open node nearest to `goal` that a way from `origin` leads to, or `origin`."""
        if not (start := self.access(origin)):
            return origin
        costs, _ = self.search(*start.exits, is_forward=True)
        places = self.points[np.isfinite(costs) & (self.is_closed == 0)]
        if not (len(places) and self.closure_at(origin)):
            places = np.vstack([origin, places])
        x, y = places[np.hypot(*(places - goal).T).argmin()].tolist()
        return x, y

    def ways_to_nodes(self, nodes: Nodes) -> WaysTo:
        """Return the cheapest ways to the nearest of `nodes`."""
        return WaysTo(*self.search(nodes, np.zeros(len(nodes))))

    def way(self, origin: Point, destination: Point) -> FloatArray:
        """Return the points of the cheapest way, with both ends, or none if there is no way."""
        if math.dist(origin, destination) <= SAME_POINT:
            return np.array([origin])
        ends = np.array([origin, destination], dtype=np.float64)
        if self.is_one_edge(ends[:1], ends[1:])[0]:
            return ends
        if not (end := self.access(destination)):
            return np.empty((0, 2))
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

    def _close(self, closures: Sequence[Closure]) -> None:
        self.closures = tuple(closures)
        self._closed_places = [(c, KDTree(c.points), _circle(c)) for c in closures if len(c.points)]
        self._depths = np.zeros(len(self.points), dtype=np.uint8)
        if closures:
            nodes = np.unique(np.hstack([self.nodes_near(c.points, c.radius) for c in closures]))
            self._depths[nodes] = self.depths(self.points[nodes])
        self.is_closed = np.minimum(self._depths, 1)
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
        return WaysTo(*self.search(nodes, costs))

    def _find_access(self, point: Point) -> Access | None:
        """Return how `point` is joined to the roadmap, or None if no way leads from it."""
        metres, node = self.tree.query(point)
        if metres <= SAME_POINT:
            # A lane's node may be at the same place as one of the lattice, which is numbered later.
            node = min(self.tree.query_ball_point(point, SAME_POINT), default=node)
            itself = Links(np.array([node], dtype=np.intc), np.zeros(1))
            return Access(int(node), np.empty((0, 2)), itself, itself)
        if not (self.floor and len(self.points)):
            return None
        if (corners := self.floor.way_to_free(point)) is None:
            return None
        spur = subdivided(corners, self.max_edge)
        # So small a step may still be the one onto free floor.
        spur[-1] = corners[-1]
        depth = self.depths(spur).max() if self.closure_at(point) else 0
        near = np.array(self.tree.query_ball_point(spur[-1], self.max_edge), dtype=np.intc)
        near = near[self._depths[near] <= depth]
        there = self.points[near]
        here = np.broadcast_to(spur[-1], there.shape)
        outward, inward = np.split(
            self.segment_costs(*np.hstack([[here, there], [there, here]])), 2
        )
        access = Access(-1, spur, _finite(near, outward), _finite(near, inward))
        if len(access.exits.nodes) and len(access.entries.nodes):
            return access
        return self._with_way_to_node(self.floor, access, depth)

    def _with_way_to_node(self, floor: Floor, access: Access, depth: int) -> Access | None:
        """Complete the access of a point that has no edge to a node, or none from one.

        It is off the lanes, out of sight of all nodes, or at the end of a lane or one-way zone.
        Its way may go back in such a zone, but by less than an edge, so it gets nowhere that way.
        """
        is_joined = bool(len(access.exits.nodes) or len(access.entries.nodes))
        best = access if is_joined else None
        x, y = access.spur[-1].tolist()
        for node, corners in ways_to_near_nodes(floor, self.tree, (x, y), self._depths <= depth):
            way = subdivided(corners, self.max_edge)
            if (is_joined and len(way) > 2) or self.depths(way).max() > depth:
                continue
            link = Links(np.array([node], dtype=np.intc), np.array([path_length(way[-2:])]))
            exits, entries = (
                link
                if not len(known.nodes) and floor.one_way.metres_back(*ends).sum() <= self.max_edge
                else known
                for known, ends in (
                    (access.exits, (way[:-1], way[1:])),
                    (access.entries, (way[1:], way[:-1])),
                )
            )
            found = Access(-1, np.vstack([access.spur, way[1:-1]]), exits, entries)
            if len(exits.nodes) and len(entries.nodes):
                return found
            if not best and (len(exits.nodes) or len(entries.nodes)):
                best = found
        return best


def _circle(closure: Closure) -> tuple[list[float], float]:
    """Return the middle and the radius of a circle round a closure."""
    middle = np.mean(closure.points, axis=0)
    return middle.tolist(), float(np.hypot(*(closure.points - middle).T).max()) + closure.radius


def _finite(nodes: Nodes, costs: FloatArray) -> Links:
    is_finite = np.isfinite(costs)
    return Links(nodes[is_finite], costs[is_finite])
