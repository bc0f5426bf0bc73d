"""Adding points to a path, and taking them out. A path is a (k, 2) array."""

import math
from itertools import pairwise

import numpy as np

from cmrta_ros.model import FloatArray, Point

# Metres within which two points are one.
SAME_POINT = 1e-6
# Square metres that rounding may give a triangle of points on one line.
_ROUNDING = 1e-9


def subdivided(corners: FloatArray, max_edge: float) -> FloatArray:
    """Return the distinct corners of a path, with points between any over `max_edge` apart."""
    parts = [corners[:1]]
    for start, end in pairwise(corners):
        if (length := math.dist(start, end)) > SAME_POINT:
            parts.append(np.linspace(start, end, math.ceil(length / max_edge) + 1)[1:])
    return np.vstack(parts)


def corners_of(path: FloatArray) -> FloatArray:
    """Return the ends of a path, and the points at which it turns."""
    if len(path) < 3:
        return path
    (x0, y0), (x1, y1) = (path[1:-1] - path[:-2]).T, (path[2:] - path[1:-1]).T
    is_straight = (np.abs(x0 * y1 - y0 * x1) <= _ROUNDING) & (x0 * x1 + y0 * y1 > 0)
    corners: FloatArray = path[np.r_[True, ~is_straight, True]]
    return corners


def as_points(array: FloatArray) -> tuple[Point, ...]:
    """Return the rows of a (k, 2) array as points."""
    return tuple([(x, y) for x, y in array.tolist()])
