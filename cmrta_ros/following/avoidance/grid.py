# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The loops over the cells of a `LocalCostmap`.

Arrays have one value for each cell. The cell (column, row) has the index `column * rows + row`.
"""

import numpy as np
from cython.cimports.libc.math import ceil, floor, sqrt
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.uint8]
Cells = NDArray[np.intc]


def dijkstra(
    clearance: Floats,
    weights: Floats,
    is_exit_only: Flags,
    rows: int,
    min_clearance: float,
    root: int,
    outwards: bool,
) -> tuple[Floats, Cells]:
    """Search the 8-connected grid from `root`, and return each cell's cost and parent.

    A cell that is not reached has an infinite cost, and like the root a parent of -1. The search
    does not go on from a cell of the border.

    Args:
        clearance: A step to a cell with less than `min_clearance` must not lose any.
        weights: The cost for each cell's width of a step to a cell.
        is_exit_only: Such a cell can be entered only from another.
        outwards: Whether the steps lead away from the root, or else towards it.
    """
    count = clearance.shape[0]
    cost_array = costs = np.full(count, np.inf)
    parent_array = parents = np.full(count, -1, dtype=np.intc)
    # A cell is queued again whenever its cost falls, so at most once by each adjacent cell.
    keys, queue = np.empty(8 * count + 1), np.empty(8 * count + 1, dtype=np.intc)
    costs[root] = 0.0
    size = _push(keys, queue, 0, 0.0, root)
    while size:
        cost, cell = keys[0], queue[0]
        size = _pop(keys, queue, size)
        is_border = not (rows <= cell < count - rows and 0 < cell % rows < rows - 1)
        if cost > costs[cell] or is_border:
            continue
        for across in range(-1, 2):
            for up in range(-1, 2):
                adjacent = cell + across * rows + up
                origin = cell if outwards else adjacent
                end = adjacent if outwards else cell
                total = cost + weights[end] * (sqrt(2.0) if across and up else 1.0)
                if (
                    total < costs[adjacent]
                    and clearance[end] >= min(min_clearance, clearance[origin])
                    and (is_exit_only[origin] or not is_exit_only[end])
                ):
                    costs[adjacent], parents[adjacent] = total, cell
                    size = _push(keys, queue, size, total, adjacent)
    return cost_array, parent_array


def is_line_no_worse(
    clearance: Floats, weights: Floats, is_exit_only: Flags, rows: int, ample: float, path: Cells
) -> bool:
    """Return whether a line between the ends of `path` is as clear as that, and about as cheap.

    Args:
        ample: The clearance beyond which more is no better.
        path: Two or more adjacent cells. The line may cross exit-only cells only if this does.
    """
    length = path.shape[0]
    least, has_exit_only, path_cost = ample, False, 0.0
    for index in range(length):
        cell = path[index]
        least = min(least, clearance[cell])
        has_exit_only = has_exit_only or is_exit_only[cell] != 0
        if index:
            path_cost += weights[cell] * _cells_apart(path[index - 1], cell, rows)
    first, last, samples = path[0], path[length - 1], 2 * length
    total = 0.0
    for index in range(samples):
        share = index / (samples - 1.0)
        column = floor(first // rows + share * (last // rows - first // rows) + 0.5)
        row = floor(first % rows + share * (last % rows - first % rows) + 0.5)
        cell = int(column * rows + row)
        if clearance[cell] < least or (is_exit_only[cell] and not has_exit_only):
            return False
        total += weights[cell]
    return bool(total / samples * _cells_apart(first, last, rows) <= 1.01 * path_cost)


def distance_to_discs(discs: Floats, columns: int, rows: int, within: float) -> Floats:
    """Return the distance from each cell to the nearest disc, negative inside one.

    Args:
        discs: Rows of (column, row, radius). All lengths are in cells.
        within: A distance of this or more is returned as infinite.
    """
    result = distances = np.full(columns * rows, np.inf)
    for index in range(discs.shape[0]):
        x, y, radius = discs[index, 0], discs[index, 1], discs[index, 2]
        reach = radius + within
        first_row, end_row = _clamp(ceil(y - reach), rows), _clamp(floor(y + reach) + 1, rows)
        end_column = _clamp(floor(x + reach) + 1, columns)
        for column in range(_clamp(ceil(x - reach), columns), end_column):
            for row in range(first_row, end_row):
                distance = sqrt((column - x) * (column - x) + (row - y) * (row - y)) - radius
                if distance < min(within, distances[column * rows + row]):
                    distances[column * rows + row] = distance
    return result


def _clamp(index: float, count: int) -> int:
    return int(min(index, count)) if index > 0 else 0


def _cells_apart(one: int, other: int, rows: int) -> float:
    across, up = other // rows - one // rows, other % rows - one % rows
    distance: float = sqrt(across * across + up * up)
    return distance


def _push(keys: Floats, queue: Cells, size: int, key: float, cell: int) -> int:
    """Add `cell` to a binary heap of `size` entries, and return the new size."""
    slot = size
    while slot and keys[(slot - 1) // 2] > key:
        parent = (slot - 1) // 2
        keys[slot], queue[slot] = keys[parent], queue[parent]
        slot = parent
    keys[slot], queue[slot] = key, cell
    return size + 1


def _pop(keys: Floats, queue: Cells, size: int) -> int:
    """Remove the entry with the least key from a binary heap, and return the new size."""
    size -= 1
    slot, child = 0, 1
    while child < size:
        child += child + 1 < size and keys[child + 1] < keys[child]
        if keys[child] >= keys[size]:
            break
        keys[slot], queue[slot] = keys[child], queue[child]
        slot, child = child, 2 * child + 1
    keys[slot], queue[slot] = keys[size], queue[size]
    return size
