"""A seeded problem for any floor: where the robots start, and where the targets are."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from cmrta_ros.maps import MapMetric, OccupancyMap
from cmrta_ros.maps.cell_types import CellType, InflationSettings, classify_cells
from cmrta_ros.maps.occupancy import OCCUPIED
from cmrta_ros.model import FloatArray, InputError, Point, Problem, Robot, Task, checks

# Metres a second.
_SPEED = 0.5
# The earliest finish puts the whole fleet to work. The stop time was measured on these robots.
ALLOCATOR_SETTINGS: dict[str, Any] = {"balance": 1.0, "stop_time": 1.2}
# The robots' radius, and the room that the direct driver needs to round a corner.
PLANNING_RADIUS = 0.35
MAX_DEMO_ROBOTS = 50
MAX_DEMO_TARGETS = 1_000
# Metres from a wall. Parked robots leave room to pass between them.
_START_CLEARANCE = 0.6
_TARGET_CLEARANCE = 0.45
_START_SPACING = 1.4
_TARGET_SPACING = 1.0


def random_problem(floor: OccupancyMap, *, robots: int, targets: int, seed: int) -> Problem:
    """Park the robots in a corner of the largest open area, and scatter targets over all of it.

    For one seed, the targets are the same whatever the number of robots, except near the robots.
    """
    checks.whole_number(robots, "robots", least=1, most=MAX_DEMO_ROBOTS)
    checks.whole_number(targets, "targets", least=0, most=MAX_DEMO_TARGETS)
    checks.whole_number(seed, "seed", least=0, most=2**31 - 1)
    area = _largest_component(_free_cells(floor, PLANNING_RADIUS))
    parking = _centres(floor, area & _free_cells(floor, _START_CLEARANCE))
    if len(parking):
        corner = parking[parking.sum(axis=1).argmin()]
        parking = parking[np.argsort(np.hypot(*(parking - corner).T), kind="stable")]
    starts = _pick_spaced(parking, robots, _START_SPACING, [], "robots")
    spots = _centres(floor, area & _free_cells(floor, _TARGET_CLEARANCE))
    places = _pick_spaced(
        np.random.default_rng(seed).permutation(spots), targets, _TARGET_SPACING, starts, "targets"
    )
    return Problem(
        [Robot(f"robot{n}", x, y, yaw=0.0, speed=_SPEED) for n, (x, y) in enumerate(starts, 1)],
        [Task(str(n), x, y) for n, (x, y) in enumerate(places, 1)],
        metric=MapMetric(floor, robot_radius=PLANNING_RADIUS),
    )


def _free_cells(floor: OccupancyMap, radius: float) -> NDArray[np.bool_]:
    """Return the cells in which a disc of `radius` can have its centre."""
    settings = InflationSettings(
        radius,
        unknown_is_free=False,
        is_costmap=False,
        snap_tolerance=0.0,
        occupied_threshold=OCCUPIED,
    )
    return np.equal(classify_cells(floor, None, radius / floor.resolution, settings), CellType.FREE)


def _largest_component(is_open: NDArray[np.bool_]) -> NDArray[np.bool_]:
    labels, _ = ndimage.label(is_open)
    sizes = np.bincount(labels[is_open], minlength=1)
    area: NDArray[np.bool_] = is_open & (labels == sizes.argmax())
    return area


def _centres(floor: OccupancyMap, cells: NDArray[np.bool_]) -> FloatArray:
    return floor.to_world(np.argwhere(cells)[:, ::-1] + 0.5).round(3)


def _pick_spaced(
    candidates: FloatArray, count: int, gap: float, taken: Sequence[Point], what: str
) -> list[Point]:
    """Return the first `count` candidates that are `gap` from each other and from `taken`."""
    chosen: list[Point] = []
    for x, y in candidates:
        if len(chosen) == count:
            break
        if all(math.dist((x, y), other) >= gap for other in reversed([*taken, *chosen])):
            chosen.append((float(x), float(y)))
    if len(chosen) < count:
        raise InputError(f"the map has room for {len(chosen)} {what}, not {count}")
    return chosen
