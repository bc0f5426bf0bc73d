"""Where robots can stand without cutting any place off."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.maps.roadmap import Graph, Roadmap
from cmrta_ros.maps.roadmap.graph import follow_parents
from cmrta_ros.maps.roadmap.roadmap import Nodes
from cmrta_ros.model import Point

# Metres beyond the least that must be left to pass a parked robot, so that there is a real lane.
_LANE_WIDTH = 0.2
# Metres beyond a parked robot within which there must be a way round it.
_DETOUR_REACH = 1.5
# In longest edges: how much further from a wall than it need be a parking place may lie.
_WALL_REACH = 0.5
# A node is at the rim of the floor, even if no wall is there, if it has no more edges than this,
# or than this share of the usual number.
_RIM_DEGREE = 9
_RIM_SHARE = 0.6


@dataclass
class _Known:
    """What has been worked out for one graph.

    Attributes:
        backward: Its edges reversed, or None if all are two-way.
        places: The parking places for each spacing.
    """

    backward: Graph | None
    places: dict[float, Nodes] = field(default_factory=dict)


# Roadmaps that differ only in their closures share a tree.
_KNOWN: WeakKeyDictionary[KDTree, _Known] = WeakKeyDictionary()


def find_parking_places(roadmap: Roadmap, spacing: float) -> Nodes:
    """Return nodes along the walls, at least `spacing` apart, that can all be taken at once.

    The rest of the floor is then still connected as before, and each has a way in and out.
    Closures do not count. The answer is kept, so do not write to it.
    """
    places = _known(roadmap).places
    if spacing not in places:
        places[spacing] = _choose_places(roadmap, spacing)
    return places[spacing]


def prepare_parking_like(roadmap: Roadmap, earlier: Roadmap) -> None:
    """Find the parking places for the newest spacing for which an `earlier` roadmap has them."""
    if known := _KNOWN.get(earlier.tree):
        for spacing in list(known.places)[-1:]:
            find_parking_places(roadmap, spacing)


def is_out_of_the_way(roadmap: Roadmap, point: Point, spacing: float) -> bool:
    """Return whether others can get round a robot that stands at `point` on an empty floor."""
    if roadmap.floor and not roadmap.floor.allows_parking(np.array([point]))[0]:
        return False
    node = int(roadmap.tree.query(point)[1])
    return bool(_access_ways(roadmap, node, spacing, np.zeros(len(roadmap.points), dtype=np.bool_)))


def parking_by_area(
    roadmap: Roadmap, places: Nodes, points: Sequence[Point]
) -> tuple[list[int], list[int]]:
    """Return the area of each point, or -1 off the roadmap, and how many `places` each area has.

    In an area, a way leads from every node to every other.
    """
    graph, count = roadmap.graph, len(roadmap.points)
    edges = sparse.csr_array((graph.costs, graph.heads, graph.first_edge), shape=(count, count))
    area_count, areas = connected_components(edges, connection="strong")
    exits = [access.exits.nodes if (access := roadmap.access(point)) else () for point in points]
    sizes = np.bincount(areas, minlength=area_count)
    of_points = [int(max(areas[nodes], key=sizes.item)) if len(nodes) else -1 for nodes in exits]
    return of_points, np.bincount(areas[places], minlength=area_count).tolist()


def _known(roadmap: Roadmap) -> _Known:
    if roadmap.tree not in _KNOWN:
        graph, count = roadmap.graph, len(roadmap.points)
        heads, costs = np.asarray(graph.heads), np.asarray(graph.costs, dtype=np.float64)
        tails = np.repeat(np.arange(count, dtype=np.intc), np.diff(graph.first_edge))
        edges = sparse.csr_array((np.ones(len(heads), np.bool_), (tails, heads)), (count, count))
        is_one_way = (edges != edges.T).nnz > 0
        backward = Graph(roadmap.points, heads, tails, costs) if is_one_way else None
        _KNOWN[roadmap.tree] = _Known(backward)
    return _KNOWN[roadmap.tree]


def _choose_places(roadmap: Roadmap, spacing: float) -> Nodes:
    is_covered = np.zeros(len(roadmap.points), dtype=np.bool_)
    # The nodes on the ways into and out of a place, and those at which a robot would block them.
    is_ruled_out = is_covered.copy()
    places = []
    for node in _candidates(roadmap).tolist():
        if is_covered[node] or is_ruled_out[node]:
            continue
        pause_point()
        if ways := _access_ways(roadmap, node, spacing, is_covered):
            places.append(node)
            is_covered[roadmap.nodes_near(roadmap.points[[node]], spacing)] = True
            is_ruled_out[roadmap.nodes_near(roadmap.points[ways], spacing)] = True
    return np.array(places, dtype=np.intc)


def _candidates(roadmap: Roadmap) -> Nodes:
    """Return the nodes next to a wall and yet clear of it, the nearest first."""
    points, floor = roadmap.points, roadmap.floor
    degrees = np.diff(roadmap.graph.first_edge)
    usual = np.bincount(degrees, minlength=1).argmax()
    is_at_rim = degrees <= max(_RIM_DEGREE, _RIM_SHARE * usual)
    if not floor:
        return np.flatnonzero(is_at_rim).astype(np.intc)
    reach = floor.preferred_clearance + _WALL_REACH * roadmap.max_edge
    clearance = floor.clearance(points, within=reach).round(6)
    is_candidate = (is_at_rim | (clearance < round(reach, 6))) & floor.allows_parking(points)
    nodes = np.flatnonzero(is_candidate & (clearance >= round(floor.preferred_clearance, 6)))
    order = np.lexsort((*points[nodes].T, (clearance[nodes] / reach * 4).round()))
    return nodes[order].astype(np.intc)


def _access_ways(
    roadmap: Roadmap, node: int, spacing: float, is_covered: NDArray[np.bool_]
) -> list[int]:
    """Return the nodes between `node` and open floor, or none if a robot there cuts the floor.

    It does not if all that leads to it also leads past it, to one node that leads on to all else.
    """
    centre, radius = roadmap.points[node], spacing + _LANE_WIDTH
    near = roadmap.nodes_near([centre], radius + max(_DETOUR_REACH, 2 * roadmap.max_edge))
    near = near[~is_covered[near]]
    beyond = near[np.hypot(*(roadmap.points[near] - centre).T) >= radius]
    # A search that starts among marked nodes never leaves them.
    is_near, is_beyond = np.zeros((2, len(is_covered)), dtype=np.uint8)
    is_near[near] = is_beyond[beyond] = True
    ways, hub = [], -1
    for graph in filter(None, (roadmap.graph, _known(roadmap).backward)):
        costs, parents = _search_from(graph, node, is_near)
        around = beyond[np.isfinite(costs[beyond])]
        if not len(around):
            return []
        nearest = int(around[costs[around].argmin()])
        hub = nearest if hub < 0 else hub
        if math.isinf(_search_from(graph, hub, is_beyond)[0][around].max()):
            return []
        ends = around[costs[around] <= costs[nearest] + roadmap.max_edge / 2]
        if roadmap.floor:
            nearest = ends[
                roadmap.floor.clearance(roadmap.points[ends], within=2 * radius).argmax()
            ]
        ways += follow_parents(parents, nearest)
    return ways


def _search_from(
    graph: Graph, node: int, is_marked: NDArray[np.uint8]
) -> tuple[NDArray[np.float32], Nodes]:
    return graph.cheapest_ways(np.array([node], dtype=np.intc), np.zeros(1), is_marked)
