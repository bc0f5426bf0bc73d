"""Bending lanes away from the obstacles that they pass too near to, as a robot would."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from cmrta_ros.maps.cell_types import CellType
from cmrta_ros.maps.polylines import corners_of, subdivided
from cmrta_ros.model import FloatArray, Lane

if TYPE_CHECKING:
    from cmrta_ros.maps.floor import Floor

# Metres between the points at which a lane may be bent.
_STEP = 0.07
# The places that are tried for such a point: so many distances, each in so many directions.
_DISTANCES = 16
_DIRECTIONS = 24
_POINTS_PER_BATCH = 1_000


def fit_lanes(floor: "Floor", lanes: Sequence[Lane]) -> tuple[list[Lane], list[Lane]]:
    """Return the lanes, with a chain of bent ones in place of each that meets a wall's margin.

    Also returns the given lanes that have a part which no robot can drive, zones aside.
    """
    ends = np.reshape([(lane.start, lane.end) for lane in lanes], (-1, 2, 2))
    types = floor.types_met(ends[:, 0], ends[:, 1])
    fitted, blocked = [], []
    for lane, line, highest in zip(lanes, ends, types.tolist(), strict=True):
        if highest in (CellType.INFLATED, CellType.KEEPOUT):
            points = corners_of(_bent(floor, subdivided(line, _STEP)))
            is_blocked = CellType.INFLATED in floor.types_met(points[:-1], points[1:])
            fitted += [Lane(*pair) for pair in pairwise(points.tolist()) if pair[0] != pair[1]]
        else:
            is_blocked = highest != CellType.FREE
            fitted.append(lane)
        if is_blocked:
            blocked.append(lane)
    return fitted, blocked


def _bent(floor: "Floor", points: FloatArray) -> FloatArray:
    """Return the points of a lane, with those that are too near a wall moved away from it."""
    types, preferred = floor.types_met(points, points), floor.preferred_clearance
    if CellType.INFLATED not in floor.types_met(points[:-1], points[1:]):
        return points
    is_moved = (types == CellType.FREE) & (floor.clearance(points, within=preferred) < preferred)
    # Other lanes may be joined to an end that is free, and are not bent.
    is_moved[[0, -1]] = False
    moved, bent = np.flatnonzero(is_moved | (types == CellType.INFLATED)), points.copy()
    for first in range(0, len(moved), _POINTS_PER_BATCH):
        batch = moved[first : first + _POINTS_PER_BATCH]
        bent[batch] = _clear_of_walls(floor, points[batch])
    return bent


def _clear_of_walls(floor: "Floor", points: FloatArray) -> FloatArray:
    """Return the nearest free place to each point that is clear of walls, or else the clearest."""
    preferred = floor.preferred_clearance
    angles = np.arange(_DIRECTIONS) * math.tau / _DIRECTIONS
    metres = np.linspace(0, preferred + floor.map.resolution, _DISTANCES).repeat(_DIRECTIONS)
    offsets = np.tile([np.cos(angles), np.sin(angles)], _DISTANCES).T * metres[:, np.newaxis]
    origins = points.repeat(len(offsets), axis=0)
    places = origins + np.tile(offsets, (len(points), 1))
    is_usable = floor.is_free(places)
    is_usable[is_usable] = (
        floor.types_met(origins[is_usable], places[is_usable]) <= CellType.INFLATED
    )
    clearance = np.where(is_usable, floor.clearance(places, within=2 * preferred), -1).round(6)
    clearance = clearance.reshape(len(points), -1)
    # Of equally near places, the clearest lies straight away from the wall.
    scores = 1e6 * np.minimum(clearance, preferred) - 1e3 * metres + clearance
    chosen: FloatArray = points + offsets[scores.argmax(axis=1)]
    return chosen
