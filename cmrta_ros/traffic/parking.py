"""Where robots can stand without cutting any place off."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.maps.roadmap.graph import follow_parents
from cmrta_ros.model import Point

Nodes = NDArray[np.intc]

# Metres beyond the least that must be left to pass a parked robot, so that there is a real lane.
_LANE_WIDTH = 0.2
# Metres beyond a parked robot within which there must be a way round it.
_DETOUR_REACH = 1.5
# In longest edges: how much further from a wall than it need be a parking place may lie.
_WALL_REACH = 0.5
# A node with no more edges than this is at the rim of the floor, even if no wall is there.
_RIM_DEGREE = 9


def find_parking_places(roadmap: Roadmap, spacing: float) -> Nodes:
    """Return nodes along the walls, at least `spacing` apart, that can all be taken at once.

    The rest of the floor is then still connected as before, and each can be reached from it.
    """
    is_covered = np.zeros(len(roadmap.points), dtype=np.bool_)
    # The nodes on the way out of a place, and those at which a robot would block such a way.
    is_ruled_out = is_covered.copy()
    places = []
    for node in _candidates(roadmap).tolist():
        if is_covered[node] or is_ruled_out[node]:
            continue
        if way_out := _way_out(roadmap, node, spacing, is_covered):
            places.append(node)
            is_covered[roadmap.nodes_near(roadmap.points[[node]], spacing)] = True
            is_ruled_out[roadmap.nodes_near(roadmap.points[way_out], spacing)] = True
    return np.array(places, dtype=np.intc)


def is_out_of_the_way(roadmap: Roadmap, point: Point, spacing: float) -> bool:
    """Return whether others can get round a robot that stands at `point` on an empty floor."""
    if roadmap.floor and not roadmap.floor.allows_parking(np.array([point]))[0]:
        return False
    node = int(roadmap.tree.query(point)[1])
    return bool(_way_out(roadmap, node, spacing, np.zeros(len(roadmap.points), dtype=np.bool_)))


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


def _candidates(roadmap: Roadmap) -> Nodes:
    """Return the nodes next to a wall and yet clear of it, the nearest first."""
    points, floor = roadmap.points, roadmap.floor
    is_at_rim = np.diff(roadmap.graph.first_edge) <= _RIM_DEGREE
    if not floor:
        return np.flatnonzero(is_at_rim).astype(np.intc)
    reach = floor.preferred_clearance + _WALL_REACH * roadmap.max_edge
    clearance = floor.clearance(points, within=reach).round(6)
    is_candidate = (is_at_rim | (clearance < round(reach, 6))) & floor.allows_parking(points)
    nodes = np.flatnonzero(is_candidate & (clearance >= round(floor.preferred_clearance, 6)))
    order = np.lexsort((*points[nodes].T, (clearance[nodes] / reach * 4).round()))
    return nodes[order].astype(np.intc)


def _way_out(
    roadmap: Roadmap, node: int, spacing: float, is_covered: NDArray[np.bool_]
) -> list[int]:
    """Return the nodes that lead from `node` to open floor, or none if a robot there cuts it."""
    centre, berth = roadmap.points[node], spacing + _LANE_WIDTH
    near = roadmap.nodes_near([centre], berth + max(_DETOUR_REACH, 2 * roadmap.max_edge))
    near = near[~is_covered[near]]
    # A search that starts among marked nodes never leaves them.
    is_marked = np.zeros(len(is_covered), dtype=np.uint8)
    is_marked[near] = True
    costs, parents = _search_from(roadmap, node, is_marked)
    is_beyond = np.hypot(*(roadmap.points[near] - centre).T) >= berth
    around = near[is_beyond & np.isfinite(costs[near])]
    if not len(around):
        return []
    is_marked[near[~is_beyond]] = False
    nearest = int(around[costs[around].argmin()])
    if math.isinf(_search_from(roadmap, nearest, is_marked)[0][around].max()):
        return []
    exits = around[costs[around] <= costs[nearest] + roadmap.max_edge / 2]
    if roadmap.floor:
        nearest = exits[roadmap.floor.clearance(roadmap.points[exits], within=2 * berth).argmax()]
    return follow_parents(parents, nearest)


def _search_from(
    roadmap: Roadmap, node: int, is_marked: NDArray[np.uint8]
) -> tuple[NDArray[np.float32], Nodes]:
    return roadmap.graph.cheapest_ways(np.array([node], dtype=np.intc), np.zeros(1), is_marked)
