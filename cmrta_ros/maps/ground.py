"""A map's cells, sorted into kinds of ground for one size of robot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from cmrta_ros.model import FloatArray

# Kinds of ground, from the easiest to the hardest.
OPEN, MARGIN, UNEXPLORED, KEEPOUT, WALL = range(5)
# On a costmap, a robot whose centre is in a cell of this cost touches an obstacle.
INSCRIBED_COST = 99
# Every point of a way stays this many cells inside its cell, so no sight line runs along an edge.
# A power of two keeps the sums exact.
INSET = 2.0**-20


@dataclass(frozen=True)
class Rules:
    """How a map is read. The fields are those of `MapMetric`, but for the last."""

    robot_radius: float
    unknown_is_free: bool
    is_costmap: bool
    snap_tolerance: float
    occupied_threshold: int
    obeys_zones: bool = True


def ground_of(
    grid: OccupancyMap, zones: NDArray[np.bool_] | None, radius: float, rules: Rules
) -> NDArray[np.uint8]:
    """Return each cell's kind. As in Nav2, `radius` cells are measured between centres."""
    ground = _kind_of_value(rules)[grid.cells.view(np.uint8)]
    if not rules.is_costmap:
        half_widths = _half_widths(radius, *ground.shape)
        raster.mark_margin(ground, half_widths, MARGIN)
        raster.mark_margin(ground[::-1], half_widths, MARGIN)
    elif zones is not None:
        # Nav2 paints its mask on the costmap as obstacles, which a robot could never leave.
        ground[zones & (ground == WALL)] = OPEN
    if zones is not None and rules.obeys_zones:
        # Zones get no margin, as Nav2 applies its filters after its inflation layer.
        ground[zones & (ground != WALL)] = KEEPOUT
    return ground


def values_of(ground: NDArray[np.uint8], rules: Rules) -> NDArray[np.int8]:
    """Turn kinds of ground back into cell values, less any margin that `ground_of` added."""
    values = np.full(WALL + 1, FREE, dtype=np.int8)
    values[[UNEXPLORED, KEEPOUT, WALL]] = UNKNOWN, INSCRIBED_COST, OCCUPIED
    if rules.is_costmap:
        values[MARGIN] = INSCRIBED_COST
    return values[ground]


def nearest_in_cells(spot: FloatArray, cells: NDArray[Any]) -> FloatArray:
    nearest: FloatArray = np.clip(spot, cells + INSET, cells + 1 - INSET)
    return nearest


def _kind_of_value(rules: Rules) -> NDArray[np.uint8]:
    """Return a table of the kind of ground for each cell value, read as an unsigned byte."""
    values = np.arange(256, dtype=np.uint8).view(np.int8)
    kinds = np.full(256, OPEN, dtype=np.uint8)
    if rules.is_costmap:
        kinds[values >= min(INSCRIBED_COST, rules.occupied_threshold)] = MARGIN
    kinds[values >= (OCCUPIED if rules.is_costmap else rules.occupied_threshold)] = WALL
    if not rules.unknown_is_free:
        kinds[values < 0] = UNEXPLORED
    return kinds


def _half_widths(radius: float, rows: int, columns: int) -> NDArray[np.intc]:
    """Return how many cells a disc reaches to the side, for each row from its centre."""
    heights = np.arange(min(int(radius), rows) + 1, dtype=np.float64)
    widths: NDArray[np.intc] = np.minimum(np.sqrt(radius**2 - heights**2), columns).astype(np.intc)
    return widths
