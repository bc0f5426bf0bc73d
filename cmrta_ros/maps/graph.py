"""The graph that shortest ways follow: from corner to corner, grazing each."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import limits
from cmrta_ros.maps.parallel import in_batches
from cmrta_ros.maps.runs import IntArray, Runs
from cmrta_ros.maps.sight import Scanner
from cmrta_ros.model import FloatArray, Point

CORNERS_PER_BATCH = 512


@dataclass(frozen=True)
class View:
    """The corners where a way from some spot can make its first bend, and how far each is."""

    corners: IntArray
    lengths: FloatArray


class CornerGraph:
    """The sight lines that graze a corner at both ends. Lengths are in cells.

    A way rounds a corner in one of two senses, so each corner c has two exits, 2c and 2c + 1.
    The lines out of exit e are those from `first_line[e]` to before `first_line[e + 1]`, the most
    tightly wrapped first. `slacks` orders them: a way is taut only while its slack does not grow.
    `onward_exits` is the exit by which a way along each line goes on from the far corner.
    """

    def __init__(self, runs: Runs, threads: int) -> None:
        self.runs = runs
        self.spots = runs.corners.spots
        self._lattice = np.rint(self.spots)
        lines = _both_ways(self._tangents(threads))
        self.first_line = np.zeros(2 * len(self.spots) + 1, dtype=np.intc)
        self.onward_exits = np.empty(len(lines), dtype=np.intc)
        self.slacks, self.onward_slacks = np.empty((2, len(lines)), dtype=np.float32)
        self.lengths = np.empty(len(lines))
        for _ in in_batches(
            partial(self._fill, lines), len(self.spots), CORNERS_PER_BATCH, threads
        ):
            pass

    def view(self, scanner: Scanner, spot: Point, run: int) -> View:
        """Look round from `spot`, with a scanner of the corners."""
        seen = scanner.all_round(*spot, run)
        toward_obstacle = (self._lattice[seen] - spot) * self.runs.corner_obstacles[seen]
        grazed = seen[toward_obstacle[:, 0] * toward_obstacle[:, 1] <= 0]
        return View(grazed, np.hypot(*(self.spots[grazed] - spot).T))

    def _fill(self, lines: NDArray[np.int64], corners: range) -> None:
        """Store the lines out of `corners`. Doing all at once would take five times the memory."""
        first, stop = np.searchsorted(lines, [corners.start << 32, corners.stop << 32])
        origins, destinations = lines[first:stop] >> 32, lines[first:stop] & 0xFFFFFFFF
        steps = self._lattice[destinations] - self._lattice[origins]
        exits, slacks = self._exits(origins, steps)
        onward_exits, onward_slacks = self._exits(destinations, steps)
        lengths = np.hypot(*(self.spots[destinations] - self.spots[origins]).T)
        order = np.argsort(2.0 * exits + slacks, kind="stable")
        self.slacks[first:stop], self.lengths[first:stop] = slacks[order], lengths[order]
        self.onward_exits[first:stop] = onward_exits[order]
        self.onward_slacks[first:stop] = onward_slacks[order]
        own_exits = np.arange(2 * corners.start, 2 * corners.stop)
        self.first_line[own_exits + 1] = first + np.searchsorted(exits[order], own_exits, "right")

    def _exits(
        self, corners: NDArray[np.int64], steps: FloatArray
    ) -> tuple[NDArray[np.int64], FloatArray]:
        """Return the exit and the slack of each step away from a corner.

        Exit 2c leads along the top or bottom of the corner's closed cell, and 2c + 1 along its
        side. The slack is 0 along that face, and 1 at right angles to it.
        """
        across, up = (steps * self.runs.corner_obstacles[corners]).T
        along_side = up > across
        slacks = np.abs(np.where(along_side, across, up)) / (np.abs(across) + np.abs(up))
        return 2 * corners + along_side, slacks

    def _tangents(self, threads: int) -> IntArray:
        corner_runs = self.runs.containing(self.spots)

        def from_corners(batch: range) -> IntArray:
            scanner = Scanner(self.runs, self.runs.corners)
            obstacles = self.runs.corner_obstacles
            return self._nearest(scanner.tangents(obstacles, corner_runs, batch.start, batch.stop))

        found, count = [np.empty((0, 2), dtype=np.intc)], 0
        for pairs in in_batches(from_corners, len(self.spots), CORNERS_PER_BATCH, threads):
            found.append(pairs)
            count += len(pairs)
            limits.check_detail(count, limits.MAX_SIGHT_LINES, "sight lines between them")
        return np.concatenate(found)

    def _nearest(self, pairs: IntArray) -> IntArray:
        """Of the corners in one direction keep the nearest, as the way to the rest leads by it."""
        steps = self._lattice[pairs[:, 1]] - self._lattice[pairs[:, 0]]
        spans = np.abs(steps).sum(axis=1)
        directions = steps[:, 0] / spans + 3 * (steps[:, 1] < 0)
        order = np.lexsort((spans, directions, pairs[:, 0]))
        is_nearest = np.ones(len(pairs), dtype=bool)
        is_nearest[1:] = (np.diff(pairs[order, 0]) != 0) | (np.diff(directions[order]) != 0)
        nearest: IntArray = pairs[order[is_nearest]]
        return nearest


def _both_ways(pairs: IntArray) -> NDArray[np.int64]:
    """Return each pair and its reverse as one number, the origin in the top half, in order."""
    lines = pairs.astype(np.int64)
    lines <<= 32
    lines |= pairs[:, ::-1]
    lines = lines.ravel()
    lines.sort()
    return lines
