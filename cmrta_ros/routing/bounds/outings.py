# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""What it costs at least to put each robot to work: a first leg and a last one."""

import numpy as np

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.bounds.kernels import Numbers


class Outings:
    """A crew is robots whose legs cost the same. As no two routes begin with one task or end with
    one, the robot of rank r in its crew takes the crew's first and last legs of rank r.

    Args:
        legs: Finite costs, by (first or last, crew, task).
        crews, ranks: Of each robot. Ranks rise with `fixed`, and stay under the number of tasks.
        fixed: What each robot adds to its legs.
    """

    def __init__(self, legs: FloatArray, crews: Numbers, ranks: Numbers, fixed: FloatArray) -> None:
        self.legs, self.crews, self.ranks, self.fixed = legs, crews, ranks, fixed
        self.leg_count = legs.size
        self.depth = max(int(ranks.max()) + 1, 2)
        self.best_costs = np.zeros((2, legs.shape[1], self.depth))
        self.best_tasks = np.zeros((2, legs.shape[1], self.depth), np.int32)
        self.ends = np.zeros((2, len(crews) + 1), np.int32)
        self.costs, self.drives = np.zeros((2, len(crews) + 1))

    def chosen(self) -> tuple[Numbers, FloatArray, FloatArray]:
        """Return views of each outing's two tasks (as rows), its cost, and that of its legs alone.

        After the robots' own comes the cheapest outing whose two tasks differ, as they must when
        one robot serves several tasks by itself.
        """
        return np.asarray(self.ends), np.asarray(self.costs), np.asarray(self.drives)

    def choose(self, tolls: FloatArray) -> None:
        """Choose the cheapest outings when each leg also pays the toll of its task."""
        for side in range(2):
            for crew in range(self.legs.shape[1]):
                self._rank_legs(side, crew, tolls)
        alone = len(self.crews)
        self.costs[alone] = 1e300
        for robot in range(alone):
            self._set(robot, robot, self.ranks[robot], self.ranks[robot])
            crew, first, last = self.crews[robot], 0, 0
            if self.best_tasks[0, crew, 0] == self.best_tasks[1, crew, 0]:
                first = 1 if self._drive(crew, 1, 0) < self._drive(crew, 0, 1) else 0
                last = 1 - first
            if self._drive(crew, first, last) + self.fixed[robot] < self.costs[alone]:
                self._set(alone, robot, first, last)

    def _rank_legs(self, side: int, crew: int, tolls: FloatArray) -> None:
        for place in range(self.depth):
            self.best_costs[side, crew, place] = 1e300
        for task in range(len(tolls)):
            cost, place = self.legs[side, crew, task] + tolls[task], self.depth - 1
            if cost < self.best_costs[side, crew, place]:
                while place > 0 and cost < self.best_costs[side, crew, place - 1]:
                    self.best_costs[side, crew, place] = self.best_costs[side, crew, place - 1]
                    self.best_tasks[side, crew, place] = self.best_tasks[side, crew, place - 1]
                    place -= 1
                self.best_costs[side, crew, place], self.best_tasks[side, crew, place] = cost, task

    def _drive(self, crew: int, first: int, last: int) -> float:
        drive: float = self.best_costs[0, crew, first] + self.best_costs[1, crew, last]
        return drive

    def _set(self, slot: int, robot: int, first: int, last: int) -> None:
        crew = self.crews[robot]
        self.ends[0, slot] = self.best_tasks[0, crew, first]
        self.ends[1, slot] = self.best_tasks[1, crew, last]
        self.drives[slot] = self._drive(crew, first, last)
        self.costs[slot] = self.drives[slot] + self.fixed[robot]
