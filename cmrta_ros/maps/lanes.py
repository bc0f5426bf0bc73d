"""Lanes, cut into pieces that are short enough to be edges of a roadmap."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.keepout import Mask
from cmrta_ros.model import FloatArray, Lane

# Metres from a lane within which a robot is on it.
_HALF_WIDTH = 0.15
# Points that agree to so many decimals are one node.
_DECIMALS = 5


class Lanes:
    """The pieces of `lanes`, each at most `max_edge` long. Points are (k, 2) arrays in the world.

    Attributes:
        points: The ends of the pieces, each once.
        tails, heads: The numbers of the points at which each piece starts and ends.
    """

    def __init__(self, lanes: Sequence[Lane], max_edge: float) -> None:
        from scipy.spatial import KDTree  # Only a site with lanes waits for the import.

        self._max_edge = max_edge
        ends = np.reshape([(*lane.start, *lane.end) for lane in lanes], (-1, 2, 2))
        lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        # Rounding may lengthen a piece a little.
        counts = np.ceil(lengths / (max_edge - 3 * 10.0**-_DECIMALS)).astype(np.intp)
        self._ends = ends = np.repeat(ends, counts, axis=0)
        total = np.repeat(counts, counts)[:, np.newaxis]
        done = (np.arange(len(ends)) - np.repeat(np.cumsum(counts) - counts, counts))[:, np.newaxis]
        # This form gives a lane and its reverse the very same points.
        starts, stops = (
            ends[:, 0] * ((total - steps) / total) + ends[:, 1] * (steps / total)
            for steps in (done, done + 1)
        )
        points = np.vstack([starts, stops])
        _, firsts, numbers = np.unique(
            points.round(_DECIMALS) + 0.0, axis=0, return_index=True, return_inverse=True
        )
        self.points: FloatArray = points[firsts]
        self.tails, self.heads = numbers.reshape(2, -1)
        self._middles = KDTree((starts + stops) / 2)

    def is_near(self, points: FloatArray, reach: float) -> Mask:
        """Return which `points` are within `reach` of a lane."""
        rows, pieces = self._pieces_near(points, reach)
        found = np.zeros(len(points), dtype=np.bool_)
        found[rows[self._distances(points[rows], pieces) <= reach]] = True
        return found

    def is_along(self, starts: FloatArray, ends: FloatArray) -> Mask:
        """Return which segments have both ends on one lane, and go its way."""
        rows, pieces = self._pieces_near(starts, _HALF_WIDTH)
        forward = self._ends[pieces, 1] - self._ends[pieces, 0]
        is_along = ((ends[rows] - starts[rows]) * forward).sum(axis=1) > 0
        for points in (starts, ends):
            is_along &= self._distances(points[rows], pieces) <= _HALF_WIDTH
        found = np.zeros(len(starts), dtype=np.bool_)
        found[rows[is_along]] = True
        return found

    def _pieces_near(
        self, points: FloatArray, reach: float
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Return the numbers of a point and a piece, for each pair that may be within `reach`."""
        radius = reach + self._max_edge / 2
        groups = self._middles.query_ball_point(points, radius) if len(points) else []
        rows = np.repeat(np.arange(len(points)), np.fromiter(map(len, groups), dtype=np.intp))
        return rows, np.fromiter(chain.from_iterable(groups), dtype=np.intp)

    def _distances(self, points: FloatArray, pieces: NDArray[np.intp]) -> FloatArray:
        """Return the metres from each point to the whole lane of its piece."""
        starts = self._ends[pieces, 0]
        offsets, lanes = points - starts, self._ends[pieces, 1] - starts
        shares = np.clip((offsets * lanes).sum(axis=1) / np.square(lanes).sum(axis=1), 0, 1)
        metres: FloatArray = np.hypot(*(offsets - shares[:, np.newaxis] * lanes).T)
        return metres
