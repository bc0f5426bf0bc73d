# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Loops over a grid of cell types, in which 0 is free and a higher value is more restrictive."""

import cython
import numpy as np
from cython.cimports.libc.math import fabs
from numpy.typing import NDArray


def inflate_upward(
    cell_types: NDArray[np.uint8], half_widths: NDArray[np.intc], inflated: int
) -> None:
    """Give the value `inflated` to the free cells beside and above each cell of a higher value.

    The inflation reaches `half_widths[k]` columns to each side, k rows up. The time taken does not
    depend on its size.
    """
    columns = cell_types.shape[1]
    depth = half_widths.shape[0]
    rows_since_obstacle = np.full(columns, depth, dtype=np.intc)
    widths = np.append(half_widths, -1).astype(np.intc)
    with cython.nogil:
        for row in range(cell_types.shape[0]):
            reach = -1
            for column in range(columns):
                if cell_types[row, column] > inflated:
                    rows_since_obstacle[column] = 0
                elif rows_since_obstacle[column] < depth:
                    rows_since_obstacle[column] += 1
                reach = max(reach - 1, widths[rows_since_obstacle[column]])
                if reach >= 0:
                    cell_types[row, column] = max(cell_types[row, column], inflated)
            reach = -1
            for column in range(columns - 1, -1, -1):
                reach = max(reach - 1, widths[rows_since_obstacle[column]])
                if reach >= 0:
                    cell_types[row, column] = max(cell_types[row, column], inflated)


def max_on_line(
    cell_types: NDArray[np.uint8], from_x: float, from_y: float, to_x: float, to_y: float
) -> int:
    """Return the highest value that a line meets. Both of its ends must be on the grid.

    The walk never steps diagonally, so it cannot slip between two cells that touch at a corner.
    """
    column = cython.cast(cython.int, from_x)
    row = cython.cast(cython.int, from_y)
    last_column = cython.cast(cython.int, to_x)
    last_row = cython.cast(cython.int, to_y)
    rightward = last_column > column
    upward = last_row > row
    highest = cell_types[row, column]
    while column != last_column or row != last_row:
        to_next_column = fabs((column + rightward - from_x) * (to_y - from_y))
        to_next_row = fabs((row + upward - from_y) * (to_x - from_x))
        if row == last_row or (column != last_column and to_next_column < to_next_row):
            column += 1 if rightward else -1
        else:
            row += 1 if upward else -1
        highest = max(highest, cell_types[row, column])
    return int(highest)


def max_on_lines(cell_types: NDArray[np.uint8], lines: NDArray[np.float64]) -> NDArray[np.uint8]:
    """Return `max_on_line` for each row of `lines`, which has the x and y of both ends."""
    highest = np.empty(lines.shape[0], dtype=np.uint8)
    for line in range(lines.shape[0]):
        highest[line] = max_on_line(
            cell_types, lines[line, 0], lines[line, 1], lines[line, 2], lines[line, 3]
        )
    return np.asarray(highest)
