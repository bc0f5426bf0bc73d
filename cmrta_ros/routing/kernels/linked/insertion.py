# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Putting tasks that are on no route back, each at its cheapest place."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.linked.linked_routes import Tours
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.linked.rng import Dice

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NOWHERE

# A draw below one of these, and not below the one before, chooses that order of repair.
AT_RANDOM = 4
REMOTE_FIRST = 6
FAR_FROM_SEED_FIRST = 8
LIGHT_FIRST = 9
HEAVY_FIRST = 12
TIE_BREAK = 1e-6
NO_RISE_YET = 1e300
NEIGHBOURS_TRIED = 12
# Finds the long legs between clusters, which pass by tasks that are near neither of their ends.
SCAN_INTERVAL = 100


class Repair:
    """A queue of tasks that wait for a place."""

    def __init__(self, terrain: Terrain, dice: Dice) -> None:
        count = terrain.instance.task_count
        self.dice = dice
        self.ranks = terrain.instance.ranks
        self.remoteness = terrain.instance.remoteness
        self.count = self.next_scan = 0
        self.route_ends_tried = self.blink_interval = 0
        self.tasks = np.zeros(count, np.int32)
        self.keys = np.zeros(count)
        self.is_waiting = np.zeros(count, np.uint8)

    def add(self, tours: Tours, task: int) -> None:
        """Queue a task, taking it off its route if it is on one."""
        if tours.route[task] != NOWHERE:
            tours.remove(task)
        if not self.is_waiting[task]:
            self.is_waiting[task] = True
            self.tasks[self.count] = task
            self.count += 1

    def clear(self) -> None:
        for index in range(self.count):
            self.is_waiting[self.tasks[index]] = False
        self.count = 0

    def shuffle(self, tours: Tours, seed: int, by_priority: bool) -> None:
        """Order the queue by one of several rules, since each repairs some ruins best."""
        rule = self.dice.below(HEAVY_FIRST if tours.is_constrained else FAR_FROM_SEED_FIRST)
        for index in range(self.count):
            task = self.tasks[index]
            if rule < AT_RANDOM:
                key = self.dice.uniform()
            elif rule < REMOTE_FIRST:
                key = -self.remoteness[task]
            elif rule < FAR_FROM_SEED_FIRST:
                key = -tours.distance(seed, task)
            else:
                key = tours.loads[task] + self.dice.uniform() * TIE_BREAK
                key = key if rule < LIGHT_FIRST else -key
            spot = index
            while spot > 0:
                lead = self.ranks[self.tasks[spot - 1]] - self.ranks[task] if by_priority else 0
                if lead < 0 or (lead == 0 and self.keys[spot - 1] <= key):
                    break
                self.tasks[spot], self.keys[spot] = self.tasks[spot - 1], self.keys[spot - 1]
                spot -= 1
            self.tasks[spot], self.keys[spot] = task, key
        tours.work += 2 * self.count

    def run(self, tours: Tours, ceiling: float) -> bool:
        """Place the queue. Give up and return False once the objective is over `ceiling`."""
        for index in range(self.count):
            self.place(tours, self.tasks[index], False)
            if tours.objective > ceiling:
                return False
        return True

    def place(self, tours: Tours, task: int, prefers_idle: bool) -> bool:
        """Insert one task, and return whether any place would take it."""
        tours.best_rise, tours.best_place = NO_RISE_YET, NOWHERE
        if tours.blink_in <= 0:
            tours.blink_in = 1 + self.dice.below(2 * self.blink_interval)
        if (prefers_idle or tours.use_all_robots) and tours.idle_count > 0:
            self._consider_idle_robots(tours, task)
        if tours.best_place == NOWHERE:
            tours.consider_near(task, NEIGHBOURS_TRIED)
            if tours.best_place == NOWHERE or tours.work > self.next_scan:
                self.next_scan = tours.work + self.dice.below(2 * SCAN_INTERVAL * tours.task_count)
                for robot in range(tours.robot_count):
                    tours.consider_route(task, robot)
            else:
                robot = self.dice.below(tours.robot_count)
                for _ in range(min(self.route_ends_tried, tours.robot_count)):
                    tours.consider_ends(task, robot)
                    robot = robot + 1 if robot + 1 < tours.robot_count else 0
        if tours.best_place == NOWHERE:
            return False
        tours.insert(task, tours.best_place)
        return True

    def _consider_idle_robots(self, tours: Tours, task: int) -> None:
        for robot in range(tours.robot_count):
            if tours.size[robot] == 0:
                tours.consider_ends(task, robot)
