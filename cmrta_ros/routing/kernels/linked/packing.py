# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Bin packing, for loads that fill the robots so well that insertion leaves some out."""

import cython
import numpy as np
from cython.cimports.libc.math import log

from cmrta_ros.routing.kernels.linked.linked_routes import LinkedRoutes
from cmrta_ros.routing.kernels.linked.problem_data import ProblemData
from cmrta_ros.routing.kernels.rng import Rng

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NONE

# In mean loads.
TEMPERATURE = 0.01
NEAR_PROBABILITY = 0.5
SWAP_PROBABILITY = 0.8
FIRST_ATTEMPT_MOVES_PER_TASK = 200
WORK_PER_MOVE = 3
NO_DELTA = 1e300


class Packing:
    """Gives every task a robot, and anneals the overloads away by moving and swapping tasks.

    It ignores distances. So each attempt starts from the routes, and the first attempts are short.

    Attributes:
        may_fit: The loads are too much for some robot, but not for the fleet.
    """

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        instance = data.instance
        self.rng = rng
        self.may_fit = instance.capacities.min() < instance.loads.sum() <= instance.capacities.sum()
        self.temperature = TEMPERATURE * instance.loads.sum() / max(instance.task_count, 1)
        self.robot_of = np.zeros(instance.task_count, np.int32)
        self.load = np.zeros(instance.robot_count)
        self.overloaded_count = self.moves_left = 0
        self.attempt_moves = FIRST_ATTEMPT_MOVES_PER_TASK * instance.task_count

    def search(self, routes: LinkedRoutes, work: int) -> bool:
        """Go on for up to `work` basic operations. Return whether no robot is overloaded."""
        stop = routes.work + work
        while routes.work < stop:
            if self.moves_left == 0:
                self._begin_attempt(routes)
            if self.overloaded_count == 0:
                self.moves_left = 0
                return True
            self._move(routes)
            self.moves_left -= 1
            if self.moves_left == 0:
                self.attempt_moves += self.attempt_moves // 2
        return False

    def apply(self, routes: LinkedRoutes) -> bool:
        """Move each task to its robot. Return False if one has no place; the caller rolls back."""
        for task in range(routes.task_count):
            if routes.robot_of[task] != NONE and routes.robot_of[task] != self.robot_of[task]:
                routes.remove(task)
        for task in range(routes.task_count):
            if routes.robot_of[task] == NONE:
                routes.best_delta, routes.best_after, routes.until_blink = NO_DELTA, NONE, 0
                routes.try_route(task, self.robot_of[task])
                if routes.best_after == NONE:
                    return False
                routes.insert(task, routes.best_after)
        return routes.is_feasible()

    def _begin_attempt(self, routes: LinkedRoutes) -> None:
        """Copy the routes' assignment, and give each other task to the robot with most room."""
        self.moves_left, self.overloaded_count = self.attempt_moves, 0
        for robot in range(routes.robot_count):
            self.load[robot] = 0.0
        for task in range(routes.task_count):
            self.robot_of[task] = routes.robot_of[task]
            if routes.robot_of[task] != NONE:
                self._add_load(routes, routes.robot_of[task], routes.loads[task])
        for task in range(routes.task_count):
            if self.robot_of[task] == NONE:
                most_room = -NO_DELTA
                for robot in range(routes.robot_count):
                    room = routes.capacities[robot] - self.load[robot]
                    if routes.can_serve[task, robot] and room > most_room:
                        self.robot_of[task], most_room = robot, room
                self._add_load(routes, self.robot_of[task], routes.loads[task])
        routes.work += 2 * routes.task_count

    def _move(self, routes: LinkedRoutes) -> None:
        """Move a task to another robot, or swap two, by the Metropolis rule on the overload."""
        routes.work += WORK_PER_MOVE
        task, other = self.rng.randint(routes.task_count), self.rng.randint(routes.task_count)
        if routes.neighbour_count > 0 and self.rng.uniform() < NEAR_PROBABILITY:
            other = routes.neighbours[task, self.rng.randint(routes.neighbour_count)]
        is_swap = self.rng.uniform() < SWAP_PROBABILITY
        source = self.robot_of[task]
        target = self.robot_of[other] if is_swap else self.rng.randint(routes.robot_count)
        if source == target or not routes.can_serve[task, target]:
            return
        if is_swap and not routes.can_serve[other, source]:
            return
        moved = routes.loads[task] - (routes.loads[other] if is_swap else 0.0)
        rise = self._overload_rise(routes, source, -moved)
        rise += self._overload_rise(routes, target, moved)
        if rise <= 0 or rise < -self.temperature * log(self.rng.uniform()):
            self._add_load(routes, source, -moved)
            self._add_load(routes, target, moved)
            self.robot_of[task] = target
            if is_swap:
                self.robot_of[other] = source

    def _overload_rise(self, routes: LinkedRoutes, robot: int, load: float) -> float:
        excess = self.load[robot] - routes.capacities[robot]
        rise: float = max(excess + load, 0.0) - max(excess, 0.0)
        return rise

    def _add_load(self, routes: LinkedRoutes, robot: int, load: float) -> None:
        self.overloaded_count -= self.load[robot] > routes.capacities[robot]
        self.load[robot] += load
        self.overloaded_count += self.load[robot] > routes.capacities[robot]
