"""Ways from a point to a roadmap that has no edge for it."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cmrta_ros.maps.cell_types import CellType
from cmrta_ros.maps.escape import path_length
from cmrta_ros.maps.floor import Floor
from cmrta_ros.model import FloatArray, Point

# Of the nodes nearest to the point: those that are looked at, and those to which a way is sought.
_NODES_SEEN = 256
_NODES_TRIED = 4


def ways_to_near_nodes(
    floor: Floor, tree: KDTree, point: Point, is_open: NDArray[np.bool_]
) -> list[tuple[int, FloatArray]]:
    """Return some open nodes, each with the corners of the way from a free `point`, shortest first.

    They include the nearest in sight. There is one if any way on the floor leads to an open node.
    """
    points = tree.data
    nodes = tree.query(point, list(range(1, min(_NODES_SEEN, len(points)) + 1)))[1]
    nodes = nodes[is_open[nodes]]
    here = np.broadcast_to(point, (len(nodes), 2))
    in_sight = np.flatnonzero(floor.types_met(here, points[nodes]) == CellType.FREE)
    ways = {int(node): np.array([point, points[node]]) for node in nodes[in_sight[:_NODES_TRIED]]}

    def add(others: NDArray[np.intp]) -> None:
        for node in set(others[is_open[others]].tolist()) - ways.keys():
            if len(way := floor.leg(point, tuple(points[node].tolist()))):
                ways[node] = way

    add(nodes[: in_sight.min(initial=_NODES_TRIED)])
    if not ways:
        is_joined = floor.components(points) == floor.components(np.array([point]))
        joined = np.flatnonzero(is_joined & is_open)
        add(joined[np.hypot(*(points[joined] - point).T).argsort()[:_NODES_TRIED]])
    # A way out of a room may pass other nodes before it comes to the one just behind the wall.
    if ways and len(corners := min(ways.values(), key=path_length)[1:-1]):
        add(tree.query(corners)[1])
    return sorted(ways.items(), key=lambda each: (path_length(each[1]), each[0]))
