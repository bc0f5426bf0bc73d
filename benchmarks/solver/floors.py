"""Seeded square floors with the depot in the middle, and a target for each square metre."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

FLOORS = ("uniform", "clustered", "grid")


@cache
def floor(kind: str, targets: int) -> NDArray[np.float64]:
    """Return the depot, then the targets."""
    rng = np.random.default_rng(0)
    half = math.sqrt(targets) / 2
    if kind == "uniform":
        points = rng.uniform(-half, half, (targets, 2))
    elif kind == "clustered":
        centres = rng.uniform(-half, half, (math.ceil(half), 2))
        points = rng.normal(centres[rng.integers(len(centres), size=targets)], 1.0)
    else:
        # Shelves: rows 2 m apart with a target every 0.5 m, so that many distances tie.
        row, place = np.divmod(np.arange(targets), math.ceil(4 * half))
        points = np.column_stack([(place + 0.5) / 2, 2 * row + 1]) - half
    return np.vstack([[0.0, 0.0], points])
