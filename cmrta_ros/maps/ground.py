"""A map's cells, sorted into kinds of ground for one size of robot."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.model import FloatArray

# Kinds of ground, from the easiest to the hardest.
OPEN, MARGIN, UNEXPLORED, WALL = range(4)
# On a costmap, a robot whose centre is in a cell of this cost touches an obstacle.
INSCRIBED_COST = 99
# Every point of a way stays this many cells inside its cell, so no sight line runs along an edge.
# A power of two keeps the sums exact.
INSET = 2.0**-20


def ground_of(
    grid: OccupancyMap, radius: float, *, unknown_is_free: bool, is_costmap: bool
) -> NDArray[np.uint8]:
    """Return each cell's kind. As in Nav2, `radius` cells are measured between centres."""
    ground = _kind_of_value(unknown_is_free, is_costmap)[grid.cells.view(np.uint8)]
    if not is_costmap:
        half_widths = _half_widths(radius, *ground.shape)
        raster.mark_margin(ground, half_widths, MARGIN)
        raster.mark_margin(ground[::-1], half_widths, MARGIN)
    return ground


def nearest_in_cells(spot: FloatArray, cells: NDArray[Any]) -> FloatArray:
    nearest: FloatArray = np.clip(spot, cells + INSET, cells + 1 - INSET)
    return nearest


def _kind_of_value(unknown_is_free: bool, is_costmap: bool) -> NDArray[np.uint8]:
    """Return a table of the kind of ground for each cell value, read as an unsigned byte."""
    values = np.arange(256, dtype=np.uint8).view(np.int8)
    kinds = np.full(256, OPEN, dtype=np.uint8)
    kinds[values >= OCCUPIED] = WALL
    if is_costmap:
        kinds[values == INSCRIBED_COST] = MARGIN
    if not unknown_is_free:
        kinds[values < 0] = UNEXPLORED
    return kinds


def _half_widths(radius: float, rows: int, columns: int) -> NDArray[np.intc]:
    """Return how many cells a disc reaches to the side, for each row from its centre."""
    heights = np.arange(min(int(radius), rows) + 1, dtype=np.float64)
    widths: NDArray[np.intc] = np.minimum(np.sqrt(radius**2 - heights**2), columns).astype(np.intc)
    return widths
