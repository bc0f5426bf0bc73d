"""A lattice of 16 or more directions over a floor, whose nodes give way to the walls."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.maps.cell_types import CellType
from cmrta_ros.maps.escape import path_length
from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.polylines import subdivided
from cmrta_ros.maps.roadmap.roadmap import Nodes
from cmrta_ros.model import FloatArray

# The most places along one side of a square that are tried for its node.
_MAX_SAMPLES = 7
_SQUARES_PER_BATCH = 10_000
# In pitches. The heading of a shorter edge means nothing.
MIN_EDGE = 0.3
# In longest edges: nodes this near to each other are joined if a path of this length does that.
_GAP_REACH = 1.34
_MAX_GAP_PATH = 2.25
# In cells: how far an edge must pass from a corner, so that rounding does not decide if it is free.
_CORNER_GAP = 1e-5


def lay_lattice(floor: Floor) -> tuple[FloatArray, Nodes, Nodes]:
    """Return nodes, and both ends of two-way edges that join them wherever free floor does."""
    points = _place_nodes(floor, floor.pitch)
    tails, heads = _neighbours(floor, points)
    for find_ways in (_ways_through_gaps, _ways_between_parts):
        for first, last, corners in find_ways(floor, points, (tails, heads)):
            between = subdivided(corners, floor.max_edge)[1:-1]
            chain = np.array([first, *range(len(points), len(points) + len(between)), last])
            points = np.vstack([points, between])
            tails, heads = np.append(tails, chain[:-1]), np.append(heads, chain[1:])
    return points, tails, heads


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
    """Return which squares of `side` cells have a free cell that begins in or just before them."""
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
    chosen: FloatArray = samples[best[is_free[best]]]
    return chosen


def _neighbours(floor: Floor, points: FloatArray) -> tuple[Nodes, Nodes]:
    """Return both ends of each pair of near nodes with only free floor between them."""
    side = floor.pitch / floor.map.resolution
    tails, heads = KDTree(points).query_pairs(floor.max_edge, output_type="ndarray").T
    order = np.lexsort((heads, tails))
    tails, heads = tails[order], heads[order]
    steps = (floor.map.to_grid(points[heads]) - floor.map.to_grid(points[tails])) / side
    whole = steps.round().astype(np.intp)
    # Two steps in one direction add nothing to the single ones.
    is_double = (np.abs(steps - whole).max(axis=1, initial=0) < 1e-6) & (np.gcd(*whole.T) > 1)
    is_kept = (np.hypot(*steps.T) >= MIN_EDGE) & ~is_double
    tails, heads = tails[is_kept], heads[is_kept]
    starts, ends = points[tails], points[heads]
    aside = (ends - starts)[:, ::-1] * (-1, 1)
    aside *= _CORNER_GAP * floor.map.resolution / np.hypot(*aside.T)[:, np.newaxis]
    is_kept = floor.is_clear(starts + aside, ends + aside)
    is_kept &= floor.is_clear(starts - aside, ends - aside)
    return tails[is_kept], heads[is_kept]


def _ways_through_gaps(
    floor: Floor, points: FloatArray, edges: tuple[Nodes, Nodes]
) -> list[tuple[int, int, FloatArray]]:
    """Return short paths, with their nodes, through the gaps that no straight edge can pass."""
    tails, heads = edges
    degrees = np.bincount(np.append(tails, heads), minlength=len(points))
    at_walls = np.flatnonzero(degrees < _directions(floor))
    if not len(at_walls):
        return []
    pairs = at_walls[
        KDTree(points[at_walls]).query_pairs(_GAP_REACH * floor.max_edge, output_type="ndarray")
    ]
    pairs = pairs[np.isin(floor.types_met(*points[pairs.T]), (CellType.INFLATED, CellType.KEEPOUT))]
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
        pause_point()
        corners = floor.leg(tuple(points[first].tolist()), tuple(points[last].tolist()))
        if len(corners) and path_length(corners) <= _MAX_GAP_PATH * floor.max_edge:
            ways.append((first, last, corners))
            one, other = (set(joined[[node]].indices.tolist()) for node in (first, last))
            around.append((one, other))
    return ways


def _directions(floor: Floor) -> int:
    """Return how many edges a node has on open floor."""
    reach = floor.max_edge / floor.pitch
    steps = range(-int(reach), int(reach) + 1)
    return sum(math.gcd(x, y) == 1 and math.hypot(x, y) <= reach for x in steps for y in steps)


def _ways_between_parts(
    floor: Floor, points: FloatArray, edges: tuple[Nodes, Nodes]
) -> list[tuple[int, int, FloatArray]]:
    """Return paths, with their nodes, that join the parts of the lattice on each piece of floor."""
    if not len(points):
        return []
    joined = sparse.coo_array((np.ones(len(edges[0]), bool), edges), shape=(len(points),) * 2)
    parts, pieces = connected_components(joined, directed=False)[1], floor.components(points)
    _, firsts, sizes = np.unique(parts, return_index=True, return_counts=True)
    _, piece_of, counts = np.unique(pieces[firsts], return_inverse=True, return_counts=True)
    split, ways = np.flatnonzero(counts[piece_of] > 1), []
    for part in split[np.argsort(sizes[split], kind="stable")]:
        is_own = parts == part
        own = np.flatnonzero(is_own)
        others = np.flatnonzero(~is_own & (pieces == pieces[firsts[part]]))
        if len(others):
            metres, nearest = KDTree(points[own]).query(points[others])
            first, last = int(own[nearest[metres.argmin()]]), int(others[metres.argmin()])
            corners = floor.leg(tuple(points[first].tolist()), tuple(points[last].tolist()))
            ways.append((first, last, corners))
            parts[own] = parts[last]
    return ways
