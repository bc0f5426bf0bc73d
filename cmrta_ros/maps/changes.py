"""Where two maps differ, as a few discs of floor."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.cell_types import CellType
from cmrta_ros.model import FloatArray

# With more discs than this, hardly a path is sure to miss them all.
_MAX_DISCS = 20
# Cells from the first cell of a disc to the others. Smaller discs spare more paths, but each costs
# a search.
_DISC_WIDTH = 20
# From a cell's centre to its corners, with room for rounding.
_CELL_RADIUS = math.sqrt(0.5) + 0.01


class Discs(NamedTuple):
    """Centres as (column, row), and how many cells of driving away from each a change can be.

    A path that touches a change is no shorter than the shortest by way of the centre of its disc,
    less twice the radius.
    """

    centres: FloatArray
    radii: FloatArray


class Changes(NamedTuple):
    """The floor that a new map has closed, and that which it has freed."""

    closed: Discs
    freed: Discs


def changes_between(before: NDArray[np.uint8], after: NDArray[np.uint8]) -> Changes | None:
    """Cover the cells that are free in only one of two grids. None if there are many."""
    cells = np.flatnonzero(before != after)
    closed = _cover(cells[before.flat[cells] == CellType.FREE], before)
    freed = _cover(cells[after.flat[cells] == CellType.FREE], after)
    return None if closed is None or freed is None else Changes(closed, freed)


def _cover(cells: NDArray[np.intp], cell_types: NDArray[np.uint8]) -> Discs | None:
    """Cover some free cells, given by their flat indices. None if there are many."""
    if len(cells) > _MAX_DISCS * _DISC_WIDTH**2:
        return None
    rows, columns = np.divmod(cells, cell_types.shape[1])
    left = np.column_stack([columns, rows]) + 0.5
    centres: list[FloatArray] = []
    radii = []
    while len(left):
        if len(centres) == _MAX_DISCS:
            return None
        numbers = np.flatnonzero(np.hypot(*(left - left[0]).T) <= _DISC_WIDTH)
        near = left[numbers]
        centre = near[np.hypot(*(near - (near.min(axis=0) + near.max(axis=0)) / 2).T).argmin()]
        lines = np.hstack([np.broadcast_to(centre, near.shape), near])
        is_seen = raster.max_on_lines(cell_types, np.ascontiguousarray(lines)) == CellType.FREE
        centres.append(centre)
        radii.append(np.hypot(*(near[is_seen] - centre).T).max() + _CELL_RADIUS)
        left = np.delete(left, numbers[is_seen], axis=0)
    return Discs(np.array(centres).reshape(-1, 2), np.array(radii))
