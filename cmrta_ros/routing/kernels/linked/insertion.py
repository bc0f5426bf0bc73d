# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The recreate step of SISR: greedy insertion with blinks."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.linked.linked_routes import LinkedRoutes
from cmrta_ros.routing.kernels.linked.problem_data import ProblemData
from cmrta_ros.routing.kernels.rng import Rng

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NONE

# A draw below one of these, and not below the one before, chooses that order of insertion.
AT_RANDOM = 4
REMOTE_FIRST = 6
FAR_FROM_SEED_FIRST = 8
LIGHT_FIRST = 9
HEAVY_FIRST = 12
TIE_BREAK = 1e-6
NO_DELTA = 1e300
NEIGHBOURS_TRIED = 8
# Work per task between scans of all legs. A scan finds the long legs between clusters, which pass
# tasks that are near neither of their ends.
SCAN_INTERVAL = 100


class GreedyInsertion:
    """A queue of unassigned tasks, each to be inserted where the objective rises least.

    Attributes:
        route_ends_tried: On how many routes a task is tried first and last, besides its neighbours.
        gap_of: For each task, the node behind which its last removal left a gap.
        blink_interval: About one in this many improving insertions is skipped.
    """

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        count = data.instance.task_count
        self.rng = rng
        self.levels = data.instance.priority_levels
        self.remoteness = data.instance.start_distances
        self.count = self.next_scan = 0
        self.route_ends_tried = self.blink_interval = 0
        self.tasks = np.zeros(count, np.int32)
        self.gap_of = np.full(count, count, np.int32)
        self.keys = np.zeros(count)
        self.is_queued = np.zeros(count, np.uint8)

    def enqueue(self, routes: LinkedRoutes, task: int) -> None:
        """Queue a task, removing it from its route if it is on one."""
        if routes.robot_of[task] != NONE:
            self.gap_of[task] = routes.prev[task]
            routes.remove(task)
        if not self.is_queued[task]:
            self.is_queued[task] = True
            self.tasks[self.count] = task
            self.count += 1

    def clear(self) -> None:
        """Empty the queue."""
        for index in range(self.count):
            self.is_queued[self.tasks[index]] = False
        self.count = 0

    def sort(self, routes: LinkedRoutes, seed_task: int, by_priority: bool) -> None:
        """Sort the queue by a rule drawn at random; with `by_priority`, within each priority."""
        rule = self.rng.randint(HEAVY_FIRST if routes.restricts_assignment else FAR_FROM_SEED_FIRST)
        for index in range(self.count):
            task = self.tasks[index]
            if rule < AT_RANDOM:
                key = self.rng.uniform()
            elif rule < REMOTE_FIRST:
                key = -self.remoteness[task]
            elif rule < FAR_FROM_SEED_FIRST:
                key = -routes.distance(seed_task, task)
            else:
                key = routes.loads[task] + self.rng.uniform() * TIE_BREAK
                key = key if rule < LIGHT_FIRST else -key
            pos = index
            while pos > 0:
                level_gap = (
                    self.levels[self.tasks[pos - 1]] - self.levels[task] if by_priority else 0
                )
                if level_gap < 0 or (level_gap == 0 and self.keys[pos - 1] <= key):
                    break
                self.tasks[pos], self.keys[pos] = self.tasks[pos - 1], self.keys[pos - 1]
                pos -= 1
            self.tasks[pos], self.keys[pos] = task, key
        routes.work += 2 * self.count

    def insert_queued(self, routes: LinkedRoutes, max_objective: float) -> bool:
        """Insert the queued tasks in order. Return False once `max_objective` is exceeded."""
        for index in range(self.count):
            self.insert(routes, self.tasks[index], False)
            if routes.objective > max_objective:
                return False
        return True

    def insert(self, routes: LinkedRoutes, task: int, prefers_idle: bool) -> None:
        """Insert a task where it is cheapest, or leave it unassigned if it fits nowhere.

        With `prefers_idle` it goes to a robot with no tasks, if one can take it.
        """
        routes.best_delta, routes.best_after = NO_DELTA, NONE
        if routes.until_blink <= 0:
            routes.until_blink = 1 + self.rng.randint(2 * self.blink_interval)
        if (prefers_idle or routes.use_all_robots) and routes.idle_count > 0:
            self._try_idle_robots(routes, task)
        if routes.best_after == NONE:
            routes.try_neighbours(task, NEIGHBOURS_TRIED)
            # On a sparse part of a route, neither end of that gap is among the neighbours.
            routes.try_leg(task, self.gap_of[task])
            if routes.best_after == NONE or routes.work > self.next_scan:
                interval = self.rng.randint(2 * SCAN_INTERVAL * routes.task_count)
                self.next_scan = routes.work + interval
                for robot in range(routes.robot_count):
                    routes.try_route(task, robot)
            else:
                robot = self.rng.randint(routes.robot_count)
                for _ in range(min(self.route_ends_tried, routes.robot_count)):
                    routes.try_route_ends(task, robot)
                    robot = robot + 1 if robot + 1 < routes.robot_count else 0
        if routes.best_after != NONE:
            routes.insert(task, routes.best_after)

    def _try_idle_robots(self, routes: LinkedRoutes, task: int) -> None:
        for robot in range(routes.robot_count):
            if routes.size[robot] == 0 and routes.can_be_idle[robot]:
                routes.try_route_ends(task, robot)
