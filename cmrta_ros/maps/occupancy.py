"""An occupancy grid and its place in the world."""

import math
import reprlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.maps import limits
from cmrta_ros.model import FloatArray, InputError, Point, Pose, checks

FREE = 0
OCCUPIED = 100
UNKNOWN = -1
_WORLD_ORIGIN = Pose(0.0, 0.0)


class OccupancyMap:
    """A grid as in nav_msgs/OccupancyGrid: 0 is free, 100 occupied and -1 unknown.

    `cells[row, column]` has row 0 at the bottom, `resolution` is metres a cell, and `origin` is the
    outer corner of cell (0, 0). The map keeps a read-only copy of the cells.
    """

    def __init__(self, cells: ArrayLike, resolution: float, origin: Pose = _WORLD_ORIGIN) -> None:
        if not isinstance(origin, Pose):
            raise InputError(f"the map's origin must be a Pose, not {reprlib.repr(origin)}")
        self._resolution = checks.number(
            resolution, "the map's resolution", least=limits.MIN_RESOLUTION
        )
        yaw = origin.yaw or 0.0
        self._origin = Pose(origin.x, origin.y, yaw)
        self._cos, self._sin = math.cos(yaw), math.sin(yaw)
        self._axes = np.array([[self._cos, self._sin], [-self._sin, self._cos]])
        self._cells = _checked_copy(cells)

    @property
    def cells(self) -> NDArray[np.int8]:
        """The occupancy values, as a read-only array of rows and columns."""
        return self._cells

    @property
    def resolution(self) -> float:
        """The side of a cell, in metres."""
        return self._resolution

    @property
    def origin(self) -> Pose:
        """The pose of the outer corner of cell (0, 0)."""
        return self._origin

    def to_grid(self, points: ArrayLike) -> FloatArray:
        """Turn world points (x, y) into (column, row), whose whole parts name the cell."""
        offsets = np.asarray(points, dtype=np.float64) - self._origin.position
        return (_combine(offsets, self._axes.T) if self._origin.yaw else offsets) / self._resolution

    def point_to_grid(self, point: Point) -> Point:
        """Return `to_grid` of one point, to the last bit, and many times sooner."""
        x, y = point[0] - self._origin.x, point[1] - self._origin.y
        cos, sin, resolution = self._cos, self._sin, self._resolution
        return (x * cos + y * sin) / resolution, (x * -sin + y * cos) / resolution

    def has_layout_of(self, other: "OccupancyMap") -> bool:
        """Return whether the cells of the two maps lie in the same places."""
        return self._layout() == other._layout()

    def to_world(self, points: ArrayLike) -> FloatArray:
        """Turn grid coordinates (column, row) into world points (x, y)."""
        offsets = _combine(np.asarray(points, dtype=np.float64) * self._resolution, self._axes)
        offsets += self._origin.position
        return offsets

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, OccupancyMap):
            return NotImplemented
        return self is other or (
            self.has_layout_of(other) and np.array_equal(self._cells, other._cells)
        )

    def __hash__(self) -> int:
        return hash(self._layout())

    def __repr__(self) -> str:
        rows, columns = self._cells.shape
        return f"<OccupancyMap of {columns} by {rows} cells of {self._resolution:g} m>"

    def _layout(self) -> tuple[object, ...]:
        return self._cells.shape, self._resolution, self._origin


def _combine(weights: FloatArray, axes: FloatArray) -> FloatArray:
    """Return the sum of the two `axes` under each pair of `weights`."""
    # A matrix product would round one point differently alone than among many.
    combined: FloatArray = weights[..., :1] * axes[0] + weights[..., 1:] * axes[1]
    return combined


def _checked_copy(given: ArrayLike) -> NDArray[np.int8]:
    """Return the cells as a read-only array of bytes, or raise InputError."""
    try:
        cells = np.asarray(given)
    except ValueError:
        raise InputError("the map's rows of cells must all have the same length") from None
    if cells.ndim != 2:
        raise InputError(f"the map's cells must be rows and columns, not of shape {cells.shape}")
    limits.check_size(cells.shape[1], cells.shape[0])
    if cells.dtype.kind not in "iu":
        raise InputError(
            f"the map's cells must be whole numbers (0 free, 100 occupied, -1 unknown), "
            f"not {cells.dtype}"
        )
    if cells.dtype != np.int8 and not UNKNOWN <= cells.min() <= cells.max() <= OCCUPIED:
        raise InputError(
            f"the map's cells must be from -1 to 100, not from {cells.min()} to {cells.max()}"
        )
    copy = np.array(cells, dtype=np.int8, order="C")
    copy.flags.writeable = False
    return copy
