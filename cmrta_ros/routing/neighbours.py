"""Neighbour lists, which keep the search's moves local."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.neighbour_lists import NeighbourLists
from cmrta_ros.routing.workers import Workers

_NEIGHBOURS = 32
_DIRECTED_NEIGHBOURS = 12
_ROWS_AT_A_TIME = 128
_MOST_ROWS_FOR_ONE_THREAD = 1_000


def nearest_in_plane(points: FloatArray) -> NDArray[np.int32]:
    """Return a row for each point with the indices of its nearest others, nearest first."""
    lists = _empty_lists(len(points))
    lists.from_points(np.ascontiguousarray(points, dtype=np.float64))
    return np.asarray(lists.nearest)


def nearest_in_table(table: FloatArray, indices: NDArray[np.intp]) -> NDArray[np.int32]:
    """Return the same for the table's rows at `indices`, by the shorter way of the two."""
    lists = _empty_lists(len(indices))
    lists.from_table(table, indices.astype(np.int32))
    return np.asarray(lists.nearest)


def nearest_in_rows(table: FloatArray, count: int, threads: int = 1) -> NDArray[np.int32]:
    """Return the same, much sooner, for the first `count` points of a symmetric table."""
    lists = _empty_lists(count)
    parts = threads if count > _MOST_ROWS_FOR_ONE_THREAD else 1
    with Workers(parts) as workers:
        workers.run([partial(lists.from_rows, table, part, parts) for part in range(parts)])
    return np.asarray(lists.nearest)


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


def _empty_lists(count: int) -> NeighbourLists:
    return NeighbourLists(count, min(_NEIGHBOURS, max(count - 1, 0)))
