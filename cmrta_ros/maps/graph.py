"""The graph that shortest ways follow: from corner to corner, grazing each."""

from dataclasses import dataclass

import numpy as np

from cmrta_ros.maps import limits
from cmrta_ros.maps.parallel import in_batches
from cmrta_ros.maps.runs import IntArray, Runs
from cmrta_ros.maps.sight import Scanner
from cmrta_ros.model import FloatArray, Point

CORNERS_PER_BATCH = 1024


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
        pairs = self._tangents(threads)
        origins, destinations = np.concatenate([pairs, pairs[:, ::-1]]).T
        steps = self._lattice[destinations] - self._lattice[origins]
        exits = self._exits(origins, steps)
        steepness = np.abs(steps[:, 1]) / np.abs(steps).sum(axis=1)
        slacks = np.where(exits % 2, 1 - steepness, steepness)
        order = np.argsort(2.0 * exits + slacks, kind="stable")
        self.first_line = np.searchsorted(exits[order], np.arange(2 * len(self.spots) + 1)).astype(
            np.intc
        )
        self.slacks = slacks[order].astype(np.float32)
        self.onward_exits = self._exits(destinations, steps)[order]
        steepness = steepness[order].astype(np.float32)
        self.onward_slacks = np.where(self.onward_exits % 2, 1 - steepness, steepness)
        self.lengths = np.hypot(*(self.spots[destinations] - self.spots[origins]).T)[order]

    def view(self, scanner: Scanner, spot: Point, run: int) -> View:
        """Look round from `spot`, with a scanner of the corners."""
        seen = scanner.all_round(*spot, run)
        toward_obstacle = (self._lattice[seen] - spot) * self.runs.corner_obstacles[seen]
        grazed = seen[toward_obstacle[:, 0] * toward_obstacle[:, 1] <= 0]
        return View(grazed, np.hypot(*(self.spots[grazed] - spot).T))

    def _exits(self, corners: IntArray, steps: FloatArray) -> IntArray:
        """Exit 2c leads along the top or bottom of the corner's cell, and 2c + 1 along its side."""
        toward_obstacle = steps * self.runs.corner_obstacles[corners]
        return (2 * corners + (toward_obstacle[:, 1] > toward_obstacle[:, 0])).astype(np.intc)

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
