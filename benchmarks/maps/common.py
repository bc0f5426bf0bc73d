"""What the map benchmarks share."""

import argparse
import time
import warnings
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from benchmarks.common import data_folder
from cmrta_ros.files import read_map
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import FloatArray, InputWarning, Point

ROBOT_RADIUS = 0.22

Mask = NDArray[np.bool_]
_Result = TypeVar("_Result")


def is_quick(description: str | None) -> bool:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a small run, to see that it works")
    return bool(parser.parse_args().quick)


def public_map(name: str) -> OccupancyMap:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return read_map(data_folder() / "maps" / f"{name}.yaml")


def largest_free_component(grid: OccupancyMap) -> Mask:
    """Return the largest region where the robot fits, found without the package's code."""
    clearance = ndimage.distance_transform_edt(grid.cells == 0) * grid.resolution
    regions, _ = ndimage.label(clearance > ROBOT_RADIUS)
    floor: Mask = regions == 1 + np.bincount(regions.ravel())[1:].argmax()
    return floor


def random_cells(floor: Mask, count: int, seed: int) -> NDArray[np.intp]:
    """Return different cells of `floor`, as (row, column)."""
    chosen = np.random.default_rng(seed).choice(np.flatnonzero(floor), count, replace=False)
    return np.column_stack(np.unravel_index(chosen, floor.shape))


def centres(grid: OccupancyMap, cells: NDArray[np.intp]) -> FloatArray:
    return grid.to_world(cells[:, ::-1] + 0.5)


def random_points(grid: OccupancyMap, count: int, seed: int) -> list[Point]:
    """Return different points of the largest region where the robot fits."""
    cells = random_cells(largest_free_component(grid), count, seed)
    return [(x, y) for x, y in centres(grid, cells).tolist()]


def with_obstacles(grid: OccupancyMap, count: int, rng: np.random.Generator) -> OccupancyMap:
    """Return the map with `count` of its free cells occupied, anywhere on the floor."""
    cells = grid.cells.copy()
    cells.ravel()[rng.choice(np.flatnonzero(cells == 0), count)] = 100
    return OccupancyMap(cells, grid.resolution, grid.origin)


def timed(work: Callable[[], _Result]) -> tuple[_Result, float]:
    """Return what `work` does, and its processor time, which other programs hardly change."""
    started = time.process_time()
    return work(), time.process_time() - started
