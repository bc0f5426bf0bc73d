"""The cells of a map that a Nav2 keep-out mask, or a keep-out zone, closes."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.model import FloatArray, Zone

Mask = NDArray[np.bool_]

_CELLS_PER_BATCH = 1_000_000
# In cells. A side along the border of a cell does not enter it, whatever the rounding.
_OVERLAP = 1e-4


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


def zone_cells(grid: OccupancyMap, zones: Iterable[Zone]) -> Mask:
    """Return which cells of `grid` have any part in one of the `zones`, however thin that is."""
    rows, columns = grid.cells.shape
    cells = np.zeros((rows, columns), dtype=np.bool_)
    for zone in zones:
        corners = grid.to_grid(zone.polygon)
        bottom, top = np.clip([corners[:, 1].min(), corners[:, 1].max() + 1], 0, rows).astype(int)
        step = _CELLS_PER_BATCH // len(corners)
        for first in range(bottom, top, step):
            spans = _spans(corners, np.arange(first, min(first + step, top)))
            for row, left, right in (
                np.clip(spans, 0, (rows, columns, columns)).astype(int).tolist()
            ):
                cells[row, left:right] = True
    return cells


def _spans(corners: FloatArray, rows: NDArray[np.intp]) -> FloatArray:
    """Return the row, first column and end column of runs of cells that cover a polygon."""
    (x0, y0), (x1, y1) = corners.T, np.roll(corners, -1, axis=0).T
    slopes = (x1 - x0) / np.where(y0 == y1, 1, y1 - y0)
    # The inside, along the middle of each row. Sides cross that in pairs.
    middles = rows[:, np.newaxis] + 0.5
    at_row, side = np.nonzero((y0 > middles) != (y1 > middles))
    xs = x0[side] + slopes[side] * (rows[at_row] + 0.5 - y0[side])
    xs = xs[np.lexsort((xs, at_row))]
    inside = np.column_stack([rows[at_row[::2]], xs[::2], xs[1::2]])
    # The part of each side that is within each row.
    lows = np.maximum(np.minimum(y0, y1), middles - 0.5 + _OVERLAP)
    highs = np.minimum(np.maximum(y0, y1), middles + 0.5 - _OVERLAP)
    at_row, side = np.nonzero(lows <= highs)
    ends = x0[side] + slopes[side] * (np.array([lows, highs])[:, at_row, side] - y0[side])
    ends[1] = np.where(y0[side] == y1[side], x1[side], ends[1])
    outline = np.column_stack([rows[at_row], ends.min(axis=0), ends.max(axis=0)])
    row, left, right = np.vstack([inside, outline]).T
    return np.column_stack([row, np.floor(left + _OVERLAP), np.ceil(right - _OVERLAP)])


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
