# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Tests of many points or segments against one polygon, whose `corners` are an (n, 2) array."""

import cython
import numpy as np
from numpy.typing import NDArray


def meets(corners: NDArray[np.float64], lines: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Return which rows of `lines`, each the x and y of both ends, have a part in the polygon."""
    found = np.zeros(lines.shape[0], dtype=np.uint8)
    with cython.nogil:
        for line in range(lines.shape[0]):
            x0, y0, x1, y1 = lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]
            found[line] = _contains(corners, (x0 + x1) / 2, (y0 + y1) / 2)
            last = corners.shape[0] - 1
            for corner in range(corners.shape[0]):
                if found[line]:
                    break
                ax, ay = corners[last, 0], corners[last, 1]
                bx, by = corners[corner, 0], corners[corner, 1]
                # A line may enter through a corner, but one that only ends on a side stays out.
                found[line] = (
                    _cross(ax, ay, bx, by, x0, y0) * _cross(ax, ay, bx, by, x1, y1) < 0
                    and _cross(x0, y0, x1, y1, ax, ay) * _cross(x0, y0, x1, y1, bx, by) <= 0
                )
                last = corner
    return np.asarray(found).view(np.bool_)


def is_near(
    corners: NDArray[np.float64], points: NDArray[np.float64], reach: float
) -> NDArray[np.bool_]:
    """Return which `points` are in the polygon, or within `reach` of it."""
    found = np.zeros(points.shape[0], dtype=np.uint8)
    with cython.nogil:
        for point in range(points.shape[0]):
            found[point] = _contains(corners, points[point, 0], points[point, 1])
            last = corners.shape[0] - 1
            for corner in range(corners.shape[0]):
                if found[point]:
                    break
                x, y = points[point, 0] - corners[last, 0], points[point, 1] - corners[last, 1]
                across = corners[corner, 0] - corners[last, 0]
                up = corners[corner, 1] - corners[last, 1]
                share = min(max((x * across + y * up) / (across * across + up * up), 0.0), 1.0)
                x, y = x - share * across, y - share * up
                found[point] = x * x + y * y <= reach * reach
                last = corner
    return np.asarray(found).view(np.bool_)


def _contains(corners: NDArray[np.float64], x: float, y: float) -> bool:
    """Return whether a ray from the point to the right crosses an odd number of sides."""
    is_inside = False
    last = corners.shape[0] - 1
    for corner in range(corners.shape[0]):
        ax, ay, bx, by = corners[last, 0], corners[last, 1], corners[corner, 0], corners[corner, 1]
        if (ay > y) != (by > y) and (_cross(ax, ay, bx, by, x, y) > 0) == (by > ay):
            is_inside = not is_inside
        last = corner
    return is_inside


def _cross(x0: float, y0: float, x1: float, y1: float, x: float, y: float) -> float:
    """Return more than 0 if (x, y) is left of the line through two points, and less if right."""
    return (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
