"""Classify a map's cells for one size of robot."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.occupancy import FREE, OCCUPIED, UNKNOWN, OccupancyMap
from cmrta_ros.model import FloatArray

# On a costmap, a robot whose centre is in a cell of this cost touches an obstacle.
INSCRIBED_COST = 99
# Every point of a path stays this many cells inside its cell, so no line of sight runs along an
# edge. A power of two keeps the sums exact.
INSET = 2.0**-20


class CellType:
    """The types of cell, from the least to the most restrictive. A robot drives only on `FREE`.

    They are plain integers, because numpy would widen a grid of bytes to compare it with an enum.
    """

    FREE, INFLATED, UNKNOWN, KEEPOUT, WALL = range(5)


@dataclass(frozen=True)
class InflationSettings:
    """The arguments of `MapMetric`, and whether keep-out zones are closed."""

    robot_radius: float
    unknown_is_free: bool
    is_costmap: bool
    snap_tolerance: float
    occupied_threshold: int
    obeys_zones: bool = True


def classify_cells(
    grid: OccupancyMap, zones: NDArray[np.bool_] | None, radius: float, settings: InflationSettings
) -> NDArray[np.uint8]:
    """Return each cell's `CellType`, with obstacles inflated by `radius` cells.

    As in Nav2, the radius is measured between the centres of cells.
    """
    cell_types = _type_by_value(settings)[grid.cells.view(np.uint8)]
    if not settings.is_costmap:
        half_widths = _half_widths(radius, *cell_types.shape)
        raster.inflate_upward(cell_types, half_widths, CellType.INFLATED)
        raster.inflate_upward(cell_types[::-1], half_widths, CellType.INFLATED)
    elif zones is not None:
        # Nav2 paints its mask on the costmap as obstacles, which a robot could never leave.
        cell_types[zones & (cell_types == CellType.WALL)] = CellType.FREE
    if zones is not None and settings.obeys_zones:
        # Zones are not inflated, as Nav2 applies its filters after its inflation layer.
        cell_types[zones & (cell_types != CellType.WALL)] = CellType.KEEPOUT
    return cell_types


def occupancy_values(
    cell_types: NDArray[np.uint8], settings: InflationSettings
) -> NDArray[np.int8]:
    """Turn cell types back into occupancy values, less the inflation of `classify_cells`."""
    values = np.full(CellType.WALL + 1, FREE, dtype=np.int8)
    values[[CellType.UNKNOWN, CellType.KEEPOUT, CellType.WALL]] = UNKNOWN, INSCRIBED_COST, OCCUPIED
    if settings.is_costmap:
        values[CellType.INFLATED] = INSCRIBED_COST
    return values[cell_types]


def nearest_in_cells(point: FloatArray, cells: NDArray[Any]) -> FloatArray:
    """Return the point of each (column, row) of `cells` that is nearest to `point`, in cells."""
    nearest: FloatArray = np.clip(point, cells + INSET, cells + 1 - INSET)
    return nearest


def _type_by_value(settings: InflationSettings) -> NDArray[np.uint8]:
    """Return a table of the cell type for each occupancy value, read as an unsigned byte."""
    values = np.arange(256, dtype=np.uint8).view(np.int8)
    types = np.full(256, CellType.FREE, dtype=np.uint8)
    threshold = settings.occupied_threshold
    if settings.is_costmap:
        types[values >= min(INSCRIBED_COST, threshold)] = CellType.INFLATED
    types[values >= (OCCUPIED if settings.is_costmap else threshold)] = CellType.WALL
    if not settings.unknown_is_free:
        types[values < 0] = CellType.UNKNOWN
    return types


def _half_widths(radius: float, rows: int, columns: int) -> NDArray[np.intc]:
    """Return how many cells a disc reaches to the side, for each row from its centre."""
    heights = np.arange(min(int(radius), rows) + 1, dtype=np.float64)
    widths: NDArray[np.intc] = np.minimum(np.sqrt(radius**2 - heights**2), columns).astype(np.intc)
    return widths
