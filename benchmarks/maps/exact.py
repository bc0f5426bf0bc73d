"""Shortest paths for a disc among rectangles, from geometry alone: no grid is involved."""

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from benchmarks.maps.common import Mask
from cmrta_ros.model import FloatArray

# The arc round a corner is followed in this many steps, which lengthens it by 0.06%.
STEPS_PER_ARC = 18


def distances(rectangles: FloatArray, radius: float, side: float, points: FloatArray) -> FloatArray:
    """Return the distances among points in a square. A rectangle is (left, bottom, right, top)."""
    bends = _arcs(rectangles, radius)
    bends = bends[((bends > 0) & (bends < side)).all(axis=1)]
    nodes = np.vstack([points, bends[clearance(rectangles, bends) > radius]])
    lengths = [
        np.hypot(*(nodes - node).T) * _are_clear(rectangles, radius, node, nodes) for node in nodes
    ]
    found: FloatArray = csgraph.dijkstra(csr_matrix(np.array(lengths)), indices=range(len(points)))
    return found[:, : len(points)]


def clearance(rectangles: FloatArray, points: FloatArray) -> FloatArray:
    each = points[:, np.newaxis]
    nearest = np.clip(each, rectangles[:, :2], rectangles[:, 2:])
    least: FloatArray = np.linalg.norm(each - nearest, axis=2).min(axis=1)
    return least


def _corners(rectangles: FloatArray) -> FloatArray:
    """Return each rectangle's corners, anticlockwise from the top right."""
    return rectangles[:, [[2, 3], [0, 3], [0, 1], [2, 1]]]


def _arcs(rectangles: FloatArray, radius: float) -> FloatArray:
    steps = STEPS_PER_ARC if radius else 1
    step = np.pi / 2 / steps
    angles = (np.arange(4 * steps) + 0.5).reshape(4, steps) * step
    offsets = np.stack([np.cos(angles), np.sin(angles)], axis=2) * (
        radius / np.cos(step / 2) + 1e-7
    )
    bends: FloatArray = _corners(rectangles)[:, :, np.newaxis] + offsets
    return bends.reshape(-1, 2)


def _are_clear(rectangles: FloatArray, radius: float, start: FloatArray, ends: FloatArray) -> Mask:
    """A line between two clear points is clear if it meets no rectangle and nears no corner."""
    steps = np.where(ends == start, 1e-100, ends - start)
    near = (rectangles[:, :2] - start) / steps[:, np.newaxis]
    far = (rectangles[:, 2:] - start) / steps[:, np.newaxis]
    enters, leaves = np.minimum(near, far).max(axis=2), np.maximum(near, far).min(axis=2)
    meets = (np.maximum(enters, 0) <= np.minimum(leaves, 1)).any(axis=1)
    corners = _corners(rectangles).reshape(-1, 2) - start
    along = np.clip(steps @ corners.T / np.square(steps).sum(axis=1, keepdims=True), 0, 1)
    gaps = np.linalg.norm(along[..., np.newaxis] * steps[:, np.newaxis] - corners, axis=2)
    are_clear: Mask = ~meets & (gaps.min(axis=1) >= radius)
    return are_clear
