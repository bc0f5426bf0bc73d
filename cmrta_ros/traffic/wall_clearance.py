"""Goals that a body can get to. A map's free floor, measured between cells, is a little more."""

from collections.abc import Sequence

import numpy as np

from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.traffic.timed_path import Goal

# Metres that a body keeps from a wall, and by which a goal may be moved for that.
_CLEARANCE = 0.04
_SHIFTS = np.linspace(0.0, 0.15, 6)
_ANGLES = np.linspace(0.0, 2 * np.pi, 16, endpoint=False)
_OFFSETS = np.outer(_SHIFTS, np.exp(1j * _ANGLES)).reshape(-1, 1).view(np.float64)


def clear_of_walls(goals: Sequence[Goal], roadmap: Roadmap, radius: float) -> list[Goal]:
    """Return the goals, with each that is too near a wall moved as little as will do."""
    floor, needed, moved = roadmap.floor, radius + _CLEARANCE, list(goals)
    if not (floor and goals):
        return moved
    positions = np.array([goal.position for goal in goals])
    near = np.flatnonzero(floor.clearance(positions, within=needed) < needed)
    if not len(near):
        return moved
    points = (positions[near, np.newaxis] + _OFFSETS).reshape(-1, 2)
    clearances = floor.clearance(points, within=needed).round(6) * floor.is_free(points)
    best = clearances.reshape(len(near), -1).argmax(axis=1) + len(_OFFSETS) * np.arange(len(near))
    for index, (x, y) in zip(near.tolist(), points[best].tolist(), strict=True):
        moved[index] = goals[index]._replace(position=(x, y))
    return moved
