"""Neighbour lists, which keep the search's moves local."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray

_NEIGHBOURS = 32
_DIRECTED_NEIGHBOURS = 12
# Below this many points, comparing all pairs is quicker than importing scipy's tree.
_MIN_POINTS_FOR_TREE = 3_000
_ROWS_AT_A_TIME = 128


def nearest_in_plane(points: FloatArray) -> NDArray[np.int32]:
    """Return a row for each point with the indices of its nearest others, nearest first."""
    if len(points) >= _MIN_POINTS_FOR_TREE:
        from scipy.spatial import KDTree

        return _without_selves(KDTree(points).query(points, k=_NEIGHBOURS + 1)[1])
    xs, ys = np.ascontiguousarray(points.T)
    return _nearest(
        len(points), lambda rows: np.square(xs[rows, None] - xs) + np.square(ys[rows, None] - ys)
    )


def nearest_in_table(table: FloatArray, indices: NDArray[np.intp]) -> NDArray[np.int32]:
    """Return the same for the table's rows at `indices`, by the shorter way of the two."""

    def distances(rows: slice) -> FloatArray:
        there, back = table[indices[rows]][:, indices], table[:, indices[rows]][indices]
        return np.minimum(there, back.T)

    return _nearest(len(indices), distances)


def nearest_directed(
    table_out: FloatArray, table_in: FloatArray, task_count: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return each node's nearest successors (side 0) and predecessors (side 1) among the tasks.

    The first array is indexed by (side, node, rank). The second gives, by (side, node), how many of
    those have a leg that can be driven.
    """
    width = min(_DIRECTED_NEIGHBOURS, task_count)
    nearest = np.zeros((2, len(table_out), width), np.int32)
    counts = np.zeros((2, len(table_out)), np.int32)
    for side, table in enumerate((table_out, table_in)):
        for first in range(0, len(table), _ROWS_AT_A_TIME):
            rows = slice(first, first + _ROWS_AT_A_TIME)
            legs = table[rows, :task_count].copy()
            np.fill_diagonal(legs[:, first:], np.inf)
            nearest[side, rows] = np.argsort(legs, axis=1, kind="stable")[:, :width]
            counts[side, rows] = np.minimum(np.isfinite(legs).sum(axis=1), width)
    return nearest, counts


def _nearest(count: int, distances_from: Callable[[slice], FloatArray]) -> NDArray[np.int32]:
    width = min(_NEIGHBOURS + 1, count)
    found = []
    for first in range(0, count, _ROWS_AT_A_TIME):
        distances = distances_from(slice(first, first + _ROWS_AT_A_TIME))
        nearest = np.argpartition(distances, width - 1, axis=1)[:, :width]
        order = np.lexsort((nearest, np.take_along_axis(distances, nearest, axis=1)))
        found.append(np.take_along_axis(nearest, order, axis=1))
    return _without_selves(np.concatenate(found))


def _without_selves(found: NDArray[np.intp]) -> NDArray[np.int32]:
    # Among coincident points, one need not come first in its own row, or at all.
    is_self = found == np.arange(len(found))[:, np.newaxis]
    is_self[~is_self.any(axis=1), -1] = True
    return np.array(found[~is_self], dtype=np.int32).reshape(len(found), found.shape[1] - 1)
