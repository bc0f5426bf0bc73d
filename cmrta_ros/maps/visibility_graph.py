"""The reduced visibility graph of a grid's obstacles."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import limits
from cmrta_ros.maps.intervals import IntArray, Intervals
from cmrta_ros.maps.parallel import in_batches
from cmrta_ros.maps.visibility import VisibilityScanner
from cmrta_ros.model import FloatArray, Point

CORNERS_PER_BATCH = 512


@dataclass(frozen=True)
class VisibleCorners:
    """The corners at which a path from some point can make its first bend, and their distances."""

    corners: IntArray
    lengths: FloatArray


class VisibilityGraph:
    """The obstacles' corners, joined by the lines of sight that are tangent at both ends.

    A path goes round corner c clockwise or anticlockwise: those are its two turns, 2c and 2c + 1.
    Lengths are in cells.

    Attributes:
        first_edge: The edges out of turn t are from `first_edge[t]` to before `first_edge[t + 1]`,
            in order of rising angle.
        angles: Each edge's angle to the obstacle's face where it leaves: 0 along the face, and 1
            at a right angle. A path is taut if it leaves at no larger an angle than it came in at.
        next_turns, next_angles: The turn and the angle with which each edge reaches its far corner.
    """

    def __init__(self, intervals: Intervals, threads: int) -> None:
        self.intervals = intervals
        self.points = intervals.corners.points
        self._lattice = np.rint(self.points)
        edges = _directed_edges(self._bitangents(threads))
        self.first_edge = np.zeros(2 * len(self.points) + 1, dtype=np.intc)
        self.next_turns = np.empty(len(edges), dtype=np.intc)
        self.angles, self.next_angles = np.empty((2, len(edges)), dtype=np.float32)
        self.lengths = np.empty(len(edges))
        for _ in in_batches(
            partial(self._store_edges, edges), len(self.points), CORNERS_PER_BATCH, threads
        ):
            pass

    def visible_corners(
        self, scanner: VisibilityScanner, point: Point, interval: int
    ) -> VisibleCorners:
        """Return the corners that `point`, in `interval`, sees along a tangent.

        `scanner` must be one that looks for the corners.
        """
        origins, intervals = np.array([point], dtype=np.float64), np.array([interval], np.intc)
        _, corners, lengths = scanner.tangents(
            origins, intervals, self.intervals.obstacle_directions
        )
        return VisibleCorners(corners, lengths)

    def _store_edges(self, edges: NDArray[np.int64], corners: range) -> None:
        """Store the edges out of `corners`. All at once would take five times the memory."""
        first, stop = np.searchsorted(edges, [corners.start << 32, corners.stop << 32])
        origins, destinations = edges[first:stop] >> 32, edges[first:stop] & 0xFFFFFFFF
        steps = self._lattice[destinations] - self._lattice[origins]
        turns, angles = self._turns(origins, steps)
        next_turns, next_angles = self._turns(destinations, steps)
        lengths = np.hypot(*(self.points[destinations] - self.points[origins]).T)
        order = np.argsort(2.0 * turns + angles, kind="stable")
        self.angles[first:stop], self.lengths[first:stop] = angles[order], lengths[order]
        self.next_turns[first:stop] = next_turns[order]
        self.next_angles[first:stop] = next_angles[order]
        own_turns = np.arange(2 * corners.start, 2 * corners.stop)
        self.first_edge[own_turns + 1] = first + np.searchsorted(turns[order], own_turns, "right")

    def _turns(
        self, corners: NDArray[np.int64], steps: FloatArray
    ) -> tuple[NDArray[np.int64], FloatArray]:
        """Return the turn and the angle of each step away from a corner.

        Turn 2c leads along the top or bottom of the corner's obstacle cell, and 2c + 1 along its
        side.
        """
        across, up = (steps * self.intervals.obstacle_directions[corners]).T
        along_side = up > across
        angles = np.abs(np.where(along_side, across, up)) / (np.abs(across) + np.abs(up))
        return 2 * corners + along_side, angles

    def _bitangents(self, threads: int) -> IntArray:
        """Return the (n, 2) pairs of corners that an edge joins, each pair once."""
        corner_intervals = self.intervals.containing(self.points)

        def from_corners(batch: range) -> IntArray:
            scanner = VisibilityScanner(self.intervals, self.intervals.corners)
            obstacles = self.intervals.obstacle_directions
            return self._without_collinear(
                scanner.bitangents(obstacles, corner_intervals, batch.start, batch.stop)
            )

        found, count = [np.empty((0, 2), dtype=np.intc)], 0
        for pairs in in_batches(from_corners, len(self.points), CORNERS_PER_BATCH, threads):
            found.append(pairs)
            count += len(pairs)
            limits.check_detail(count, limits.MAX_EDGES, "sight lines between them")
        return np.concatenate(found)

    def _without_collinear(self, pairs: IntArray) -> IntArray:
        """Keep only the nearest corner in each direction, as the path to the rest passes it."""
        steps = self._lattice[pairs[:, 1]] - self._lattice[pairs[:, 0]]
        spans = np.abs(steps).sum(axis=1)
        directions = steps[:, 0] / spans + 3 * (steps[:, 1] < 0)
        order = np.lexsort((spans, directions, pairs[:, 0]))
        is_nearest = np.ones(len(pairs), dtype=bool)
        is_nearest[1:] = (np.diff(pairs[order, 0]) != 0) | (np.diff(directions[order]) != 0)
        nearest: IntArray = pairs[order[is_nearest]]
        return nearest


def _directed_edges(pairs: IntArray) -> NDArray[np.int64]:
    """Return each pair and its reverse as one number, the origin in the top half, in order."""
    edges = pairs.astype(np.int64)
    edges <<= 32
    edges |= pairs[:, ::-1]
    edges = edges.ravel()
    edges.sort()
    return edges
