"""Each task's nearest other tasks."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray

NEIGHBOURS = 32
_HEADS = 12
# Below this many points, comparing all pairs is quicker than importing scipy's tree.
_LEAST_POINTS_FOR_TREE = 3_000
_ROWS_AT_A_TIME = 128


def nearest_in_plane(points: FloatArray) -> NDArray[np.int32]:
    """Return the nearest others of each point, nearest first."""
    if len(points) >= _LEAST_POINTS_FOR_TREE:
        from scipy.spatial import KDTree

        return _without_selves(KDTree(points).query(points, k=NEIGHBOURS + 1)[1])
    xs, ys = np.ascontiguousarray(points.T)
    return _nearest(
        len(points), lambda rows: np.square(xs[rows, None] - xs) + np.square(ys[rows, None] - ys)
    )


def nearest_in_table(table: FloatArray, places: NDArray[np.intp]) -> NDArray[np.int32]:
    """Return the nearest others of each place, by the shorter of the ways there and back."""

    def gaps(rows: slice) -> FloatArray:
        there, back = table[places[rows]][:, places], table[:, places[rows]][places]
        return np.minimum(there, back.T)

    return _nearest(len(places), gaps)


def nearest_heads(
    table_out: FloatArray, table_in: FloatArray, task_count: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Return the nearest tasks that a leg leads to from each node (side 0), or from (side 1).

    The first array is by (side, node, rank). The second says, by (side, node), how many there are.
    """
    width = min(_HEADS, task_count)
    heads = np.zeros((2, len(table_out), width), np.int32)
    counts = np.zeros((2, len(table_out)), np.int32)
    for side, table in enumerate((table_out, table_in)):
        for first in range(0, len(table), _ROWS_AT_A_TIME):
            rows = slice(first, first + _ROWS_AT_A_TIME)
            legs = table[rows, :task_count].copy()
            np.fill_diagonal(legs[:, first:], np.inf)
            heads[side, rows] = np.argsort(legs, axis=1, kind="stable")[:, :width]
            counts[side, rows] = np.minimum(np.isfinite(legs).sum(axis=1), width)
    return heads, counts


def _nearest(count: int, gaps_of: Callable[[slice], FloatArray]) -> NDArray[np.int32]:
    width = min(NEIGHBOURS + 1, count)
    found = []
    for first in range(0, count, _ROWS_AT_A_TIME):
        gaps = gaps_of(slice(first, first + _ROWS_AT_A_TIME))
        nearest = np.argpartition(gaps, width - 1, axis=1)[:, :width]
        order = np.lexsort((nearest, np.take_along_axis(gaps, nearest, axis=1)))
        found.append(np.take_along_axis(nearest, order, axis=1))
    return _without_selves(np.concatenate(found))


def _without_selves(found: NDArray[np.intp]) -> NDArray[np.int32]:
    # Among coincident points, one need not come first in its own row, or at all.
    is_self = found == np.arange(len(found))[:, np.newaxis]
    is_self[~is_self.any(axis=1), -1] = True
    return np.array(found[~is_self], dtype=np.int32).reshape(len(found), found.shape[1] - 1)
