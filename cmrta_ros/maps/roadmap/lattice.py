"""Laying a roadmap over a floor: a lattice of 16 directions, whose nodes give way to the walls."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from cmrta_ros.maps.cell_types import CellType
from cmrta_ros.maps.escape import path_length
from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.roadmap.roadmap import Nodes, Roadmap, subdivided
from cmrta_ros.model import FloatArray

# Metres from node to node, unless robots are much smaller or larger than usual.
_USUAL_PITCH = 0.25
_MIN_PITCH = 0.1
_PITCH_PER_RADIUS = 0.7
# A larger floor gets a coarser lattice.
_MAX_NODES = 300_000
# The most places along one side of a square that are tried for its node.
_MAX_SAMPLES = 7
_SQUARES_PER_BATCH = 10_000
# In pitches. The longest edge is a knight's move. The heading of a very short one means nothing.
_MAX_EDGE = math.sqrt(5) * 1.001
_MIN_EDGE = 0.3
# In pitches: nodes this near to each other are joined if a path of this length does that.
_GAP_REACH = 3.0
_MAX_GAP_PATH = 5.0


def build_roadmap(floor: Floor) -> Roadmap:
    """Return a roadmap that leads wherever the robot can go, on ways only a little longer."""
    pitch = _pitch(floor)
    max_edge = _MAX_EDGE * pitch
    points = _place_nodes(floor, pitch)
    tails, heads = _neighbours(floor, points, pitch)
    for first, last, corners in _ways_through_gaps(floor, points, (tails, heads), pitch):
        between = subdivided(corners, max_edge)[1:-1]
        chain = np.array([first, *range(len(points), len(points) + len(between)), last])
        points = np.vstack([points, between])
        tails, heads = np.append(tails, chain[:-1]), np.append(heads, chain[1:])
    tails, heads = np.append(tails, heads), np.append(heads, tails)
    costs = np.hypot(*(points[heads] - points[tails]).T)
    costs *= floor.cost_factors(points[tails], points[heads])
    is_open = np.isfinite(costs)
    tails, heads = (nodes[is_open].astype(np.intc) for nodes in (tails, heads))
    return Roadmap(points, tails, heads, costs[is_open], max_edge=max_edge, floor=floor)


def _pitch(floor: Floor) -> float:
    # No wall with its inflation fits inside one square, so each square has one piece of floor.
    usual = min(_USUAL_PITCH, 2 * floor.robot_radius)
    area = np.count_nonzero(floor.free_cells()) * floor.map.resolution**2
    coarsest = math.sqrt(area / _MAX_NODES)
    return max(usual, _MIN_PITCH, _PITCH_PER_RADIUS * floor.robot_radius, coarsest)


def _place_nodes(floor: Floor, pitch: float) -> FloatArray:
    """Return a node for each square of the lattice that has free floor."""
    side = pitch / floor.map.resolution
    centres = (np.argwhere(_squares_with_floor(floor, side))[:, ::-1] + 0.5) * side
    points, preferred = floor.map.to_world(centres), floor.preferred_clearance
    is_good = floor.is_free(points) & (floor.clearance(points, within=preferred) >= preferred)
    others = centres[~is_good]
    moved = [
        _best_in_squares(floor, others[first : first + _SQUARES_PER_BATCH], side)
        for first in range(0, len(others), _SQUARES_PER_BATCH)
    ]
    return np.vstack([points[is_good], *moved])


def _squares_with_floor(floor: Floor, side: float) -> NDArray[np.bool_]:
    """Return which squares of `side` cells have a free cell at their corner or begin within them."""
    has_floor = floor.free_cells()
    for axis in (0, 1):
        firsts = np.arange(0, has_floor.shape[axis], side).astype(np.intp)
        has_floor = np.logical_or.reduceat(has_floor, firsts, axis=axis)
    return has_floor


def _best_in_squares(floor: Floor, centres: FloatArray, side: float) -> FloatArray:
    """Return the point of each square that is nearest its centre and yet clear of the walls.

    Where there is none, that is the point furthest from them, so nodes follow a narrow way's ridge.
    """
    count = min(_MAX_SAMPLES, max(3, math.ceil(side)) | 1)
    steps = (np.arange(count) - count // 2) * side / count
    offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    offsets = offsets[np.argsort(np.hypot(*offsets.T), kind="stable")]
    samples = floor.map.to_world((centres[:, np.newaxis] + offsets).reshape(-1, 2))
    scores = np.full(len(samples), -1.0)
    is_free = floor.is_free(samples)
    # Rounding must not decide between points that are equally far from a straight wall.
    scores[is_free] = floor.clearance(samples[is_free], within=floor.preferred_clearance).round(6)
    best = scores.reshape(-1, len(offsets)).argmax(axis=1) + len(offsets) * np.arange(len(centres))
    return samples[best[is_free[best]]]


def _neighbours(floor: Floor, points: FloatArray, pitch: float) -> tuple[Nodes, Nodes]:
    """Return both ends of each pair of near nodes with only free floor between them."""
    tails, heads = KDTree(points).query_pairs(_MAX_EDGE * pitch, output_type="ndarray").T
    order = np.lexsort((heads, tails))
    tails, heads = tails[order], heads[order]
    pitches = np.hypot(*(points[heads] - points[tails]).T) / pitch
    # Two steps along a row add nothing to the single ones.
    is_kept = (pitches >= _MIN_EDGE) & ~np.isclose(pitches, 2.0)
    is_kept &= floor.types_met(points[tails], points[heads]) == CellType.FREE
    return tails[is_kept], heads[is_kept]


def _ways_through_gaps(
    floor: Floor, points: FloatArray, edges: tuple[Nodes, Nodes], pitch: float
) -> list[tuple[int, int, FloatArray]]:
    """Return short paths, with their nodes, through the gaps that no straight edge can pass."""
    tails, heads = edges
    degrees = np.bincount(np.append(tails, heads), minlength=len(points))
    at_walls = np.flatnonzero(degrees < 16)
    if not len(at_walls):
        return []
    pairs = at_walls[KDTree(points[at_walls]).query_pairs(_GAP_REACH * pitch, output_type="ndarray")]
    pairs = pairs[floor.types_met(*points[pairs.T]) == CellType.INFLATED]
    joined = sparse.coo_array((np.ones(len(tails), bool), edges), shape=(len(points),) * 2)
    joined = (joined + joined.T + sparse.identity(len(points), dtype=bool)).tocsr()
    firsts, lasts = (joined[nodes] @ joined for nodes in pairs.T)
    pairs = pairs[np.ravel(firsts.multiply(lasts).sum(axis=1)) == 0]
    ways: list[tuple[int, int, FloatArray]] = []
    around: list[tuple[set[int], set[int]]] = []
    lengths = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    for first, last in pairs[np.lexsort((*pairs.T, lengths))].tolist():
        if any({first, last} & one and {first, last} & other for one, other in around):
            continue
        corners = floor.leg(tuple(points[first].tolist()), tuple(points[last].tolist()))
        if len(corners) and path_length(corners) <= _MAX_GAP_PATH * pitch:
            ways.append((first, last, corners))
            one, other = (set(joined[[node]].indices.tolist()) for node in (first, last))
            around.append((one, other))
    return ways
