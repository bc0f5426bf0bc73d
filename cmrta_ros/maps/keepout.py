"""A Nav2 keep-out mask, laid over a map."""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap

Mask = NDArray[np.bool_]

_CELLS_PER_BATCH = 1_000_000


def keepout_cells(grid: OccupancyMap, mask: OccupancyMap) -> Mask:
    """Return which cells of `grid` lie in a keep-out zone of `mask`, which may be of any layout.

    As for Nav2's KeepoutFilter, only 100 forbids, and the value at a cell's centre counts. A cell
    that holds the centre of a finer mask's zone cell counts too, or thin zones would have gaps.
    """
    is_forbidden = mask.cells >= OCCUPIED
    zones = np.zeros(grid.cells.shape, dtype=np.bool_)
    if not is_forbidden.any():
        return zones
    # The border answers for all that is off the mask.
    bordered = np.pad(is_forbidden, 1)
    all_rows, all_columns = (np.arange(side) for side in grid.cells.shape)
    for rows in _row_batches(grid):
        zones[rows] = bordered[_cells_under(grid, all_rows[rows, np.newaxis], all_columns, mask)]
    if mask.resolution < grid.resolution:
        bordered = np.pad(zones, 1)
        for rows in _row_batches(mask):
            in_batch, columns = np.nonzero(is_forbidden[rows])
            bordered[_cells_under(mask, in_batch + rows.start, columns, grid)] = True
        zones = bordered[1:-1, 1:-1]
    return zones


def _row_batches(grid: OccupancyMap) -> list[slice]:
    rows, columns = grid.cells.shape
    step = max(1, _CELLS_PER_BATCH // columns)
    return [slice(first, first + step) for first in range(0, rows, step)]


def _cells_under(
    grid: OccupancyMap, rows: NDArray[np.intp], columns: NDArray[np.intp], other: OccupancyMap
) -> tuple[NDArray[np.intp], ...]:
    """Return the rows and columns of `other`, with a border added, under the centres of cells."""
    start = other.to_grid(grid.to_world((0.5, 0.5)))
    turn = (grid.origin.yaw or 0.0) - (other.origin.yaw or 0.0)
    cosine, sine = np.array([np.cos(turn), np.sin(turn)]) * grid.resolution / other.resolution
    x, y = start[0] + cosine * columns, start[1] + cosine * rows
    if sine:
        x, y = x - sine * rows, y + sine * columns
    return tuple(
        np.clip(np.floor(along), -1, side).astype(np.intp) + 1
        for along, side in zip((y, x), other.cells.shape, strict=True)
    )
