# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The depot edges of a route: from the start to its first task, and from its last to the end."""

import numpy as np

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.bounds.forests import IntArray


class DepotEdges:
    """Chooses the cheapest pair of depot edges for each robot.

    A group is robots whose edges cost the same. No two routes begin with one task or end with one,
    so the robot of rank r in its group takes the group's r-th cheapest first and last edges.

    Args:
        edges: Finite costs, by (first or last, group, task).
        groups, ranks: Of each robot. Ranks rise with `fixed`, and stay under the number of tasks.
        fixed: What each robot adds to the cost of its edges.
    """

    def __init__(
        self, edges: FloatArray, groups: IntArray, ranks: IntArray, fixed: FloatArray
    ) -> None:
        self.edges, self.groups, self.ranks, self.fixed = edges, groups, ranks, fixed
        self.edge_count = edges.size
        self.depth = max(int(ranks.max()) + 1, 2)
        self.best_costs = np.zeros((2, edges.shape[1], self.depth))
        self.best_tasks = np.zeros((2, edges.shape[1], self.depth), np.int32)
        self.ends = np.zeros((2, len(groups) + 1), np.int32)
        self.costs, self.pair_costs = np.zeros((2, len(groups) + 1))

    def chosen(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """Return views of each pair's two tasks (as rows), its cost, and that cost less `fixed`.

        After the robots' own pairs comes the cheapest whose two tasks differ, as they must when one
        robot serves several tasks by itself.
        """
        return np.asarray(self.ends), np.asarray(self.costs), np.asarray(self.pair_costs)

    def choose(self, multipliers: FloatArray) -> None:
        """Choose the cheapest pairs when each edge also costs the multiplier of its task."""
        for side in range(2):
            for group in range(self.edges.shape[1]):
                self._rank_edges(side, group, multipliers)
        alone = len(self.groups)
        self.costs[alone] = 1e300
        for robot in range(alone):
            self._set(robot, robot, self.ranks[robot], self.ranks[robot])
            group, first, last = self.groups[robot], 0, 0
            if self.best_tasks[0, group, 0] == self.best_tasks[1, group, 0]:
                first = 1 if self._pair_cost(group, 1, 0) < self._pair_cost(group, 0, 1) else 0
                last = 1 - first
            if self._pair_cost(group, first, last) + self.fixed[robot] < self.costs[alone]:
                self._set(alone, robot, first, last)

    def _rank_edges(self, side: int, group: int, multipliers: FloatArray) -> None:
        """Sort a group's `depth` cheapest first (side 0) or last edges into `best_costs`."""
        for place in range(self.depth):
            self.best_costs[side, group, place] = 1e300
        for task in range(len(multipliers)):
            cost, place = self.edges[side, group, task] + multipliers[task], self.depth - 1
            if cost < self.best_costs[side, group, place]:
                while place > 0 and cost < self.best_costs[side, group, place - 1]:
                    self.best_costs[side, group, place] = self.best_costs[side, group, place - 1]
                    self.best_tasks[side, group, place] = self.best_tasks[side, group, place - 1]
                    place -= 1
                self.best_costs[side, group, place] = cost
                self.best_tasks[side, group, place] = task

    def _pair_cost(self, group: int, first: int, last: int) -> float:
        """Return the cost of a group's first and last edges of the given ranks."""
        cost: float = self.best_costs[0, group, first] + self.best_costs[1, group, last]
        return cost

    def _set(self, slot: int, robot: int, first: int, last: int) -> None:
        """Store the robot's edges of the given ranks as the pair in `slot`."""
        group = self.groups[robot]
        self.ends[0, slot] = self.best_tasks[0, group, first]
        self.ends[1, slot] = self.best_tasks[1, group, last]
        self.pair_costs[slot] = self._pair_cost(group, first, last)
        self.costs[slot] = self.pair_costs[slot] + self.fixed[robot]
