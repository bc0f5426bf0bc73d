"""Free points that are joined to a visibility graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.components import joined_ranges
from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.maps.intervals import IntArray
from cmrta_ros.model import FloatArray


@dataclass(frozen=True)
class Endpoints:
    """Points, each with its interval and the corners that it sees along a tangent.

    Attributes:
        world, grid: The (n, 2) points in metres, and as (column, row).
        counts: How many corners each sees.
        corners, lengths: Those of one point after another, and how many cells away they are.
    """

    world: FloatArray
    grid: FloatArray
    intervals: IntArray
    counts: IntArray
    corners: IntArray
    lengths: FloatArray

    def __len__(self) -> int:
        return len(self.world)

    @property
    def first_tangent(self) -> IntArray:
        """Where each point's `corners` begin, and then where the last one's end."""
        return np.cumsum(np.append(0, self.counts), dtype=np.intc)

    def take(self, numbers: NDArray[np.intp]) -> "Endpoints":
        """Return the numbered points."""
        tangents = joined_ranges(self.first_tangent[numbers], self.counts[numbers])
        own = self.world[numbers], self.grid[numbers], self.intervals[numbers], self.counts[numbers]
        return Endpoints(*own, self.corners[tangents], self.lengths[tangents])

    def followed_by(self, others: "Endpoints") -> "Endpoints":
        """Return these points and then `others`."""
        pairs = zip(vars(self).values(), vars(others).values(), strict=True)
        return Endpoints(*map(np.concatenate, pairs))


def coordinates_of(points: Sequence[FreePoint]) -> tuple[FloatArray, FloatArray]:
    """Return the points in the world, and on the grid."""
    numbers = chain.from_iterable((*point.world, *point.grid) for point in points)
    both = np.fromiter(numbers, np.float64).reshape(-1, 4)
    return both[:, :2].copy(), both[:, 2:].copy()
