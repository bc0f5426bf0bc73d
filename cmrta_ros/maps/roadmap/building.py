"""Making a floor's roadmap from its lattice and its lanes."""

import numpy as np
from scipy.spatial import KDTree

from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.lanes import Lanes
from cmrta_ros.maps.roadmap.lattice import MIN_EDGE, lay_lattice
from cmrta_ros.maps.roadmap.roadmap import Nodes, Roadmap
from cmrta_ros.model import FloatArray


def build_roadmap(floor: Floor) -> Roadmap:
    """Return a roadmap that leads wherever the robot may go, on ways only a little longer."""
    points, tails, heads = _usable_pieces(floor, floor.lanes)
    factors = np.ones(len(tails))
    if not floor.rules.lanes_only:
        lattice, *edges = lay_lattice(floor)
        firsts, lasts = np.hstack([np.add(edges, len(points)), _joins(floor, points, lattice)])
        points = np.vstack([points, lattice])
        both_ways = floor.off_lane_factors(points[firsts], points[lasts])
        tails, heads = np.hstack([tails, firsts, lasts]), np.hstack([heads, lasts, firsts])
        factors = np.hstack([factors, both_ways, both_ways])
    starts, ends = points[tails], points[heads]
    is_open = np.isfinite(factors) & (floor.one_way.metres_back(starts, ends) == 0)
    costs = (np.hypot(*(ends - starts).T) * factors)[is_open]
    tails, heads = (nodes[is_open].astype(np.intc) for nodes in (tails, heads))
    return Roadmap(points, tails, heads, costs, max_edge=floor.max_edge, floor=floor)


def _usable_pieces(floor: Floor, lanes: Lanes | None) -> tuple[FloatArray, Nodes, Nodes]:
    """Return the points, tails and heads of the pieces of lanes that are on free floor."""
    if not lanes:
        return np.empty((0, 2)), np.empty(0, dtype=np.intc), np.empty(0, dtype=np.intc)
    pieces = np.unique(np.column_stack([lanes.tails, lanes.heads]), axis=0)
    pieces = pieces[floor.is_clear(*lanes.points[pieces.T]) & (pieces[:, 0] != pieces[:, 1])]
    used, numbers = np.unique(pieces, return_inverse=True)
    tails, heads = numbers.reshape(-1, 2).T.astype(np.intc)
    return lanes.points[used], tails, heads


def _joins(floor: Floor, on_lanes: FloatArray, lattice: FloatArray) -> Nodes:
    """Return pairs of near nodes as a (2, k) array. Those of the lattice are numbered last."""
    pairs = KDTree(on_lanes).sparse_distance_matrix(
        KDTree(lattice), floor.max_edge, output_type="ndarray"
    )
    pairs = pairs[pairs["v"] >= MIN_EDGE * floor.pitch]
    return np.array([pairs["i"], pairs["j"] + len(on_lanes)], dtype=np.intc)
