# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Cutting two routes and joining the loose ends the other way, which moves long runs of tasks."""

import cython
import numpy as np

from cmrta_ros.routing.ablation import is_on
from cmrta_ros.routing.kernels.linked.linked_routes import Tours
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.linked.rng import Dice

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NOWHERE

TRIES = 10
NEIGHBOURS_TRIED = 12
ROUTE_END_CHANCE = 0.25
FAR_CHANCE = 0.05
# A gamble that carries more tasks than this is taken more rarely, since most are undone.
CHEAP_CARRY = 20.0


class Rewire:
    """The legs that leave `one` and `other`, on two routes, are cut.

    The routes swap their tails or, if `is_turned`, the tail of the first for the head of the
    second, both reversed.
    """

    def __init__(self, terrain: Terrain, dice: Dice) -> None:
        self.dice = dice
        self.one = self.other = NOWHERE
        self.is_turned = False
        self.swaps_tails = is_on("tail swap")
        self.elapsed = np.zeros(terrain.instance.node_count)
        self.visit = np.zeros(terrain.instance.node_count, np.int32)
        self.carried = np.zeros(terrain.instance.task_count, np.int32)

    def survey(self, tours: Tours) -> None:
        """Note when each node is left. Estimates rely on it, and may do so after it is stale."""
        for robot in range(tours.robot_count):
            node = tours.task_count + robot
            self.elapsed[node] = tours.busy_times[robot]
            for visit in range(tours.size[robot]):
                task = tours.after[node]
                spent = tours.leg[node] * tours.paces[robot] + tours.service_times[task]
                self.elapsed[task] = self.elapsed[node] + spent
                self.visit[task] = visit + 1
                node = task
        tours.work += tours.task_count

    def find(self, tours: Tours, allowance: float, slack: float) -> bool:
        """Look for cuts that would raise the objective by less than about `allowance`, or as a
        gamble by up to `slack` more.
        """
        for _ in range(TRIES):
            tours.work += 6
            if not self._draw(tours):
                continue
            excess = self._estimate(tours) - allowance
            if excess < 0:
                return True
            if excess < slack and self._carry(tours) * self.dice.uniform() < CHEAP_CARRY:
                return True
        return False

    def apply(self, tours: Tours) -> bool:
        """Make the move. False means that a task met a robot that cannot take it: undo then."""
        one, other = self.one, self.other
        first_end = tours.task_count + tours.robot_count
        split = self._lift(tours, one, tours.before[first_end + tours.route[one]], 0)
        if self.is_turned:
            place = tours.task_count + tours.route[other]
            count = self._lift(tours, place, other, split)
        else:
            place = other
            count = self._lift(tours, place, tours.before[first_end + tours.route[other]], split)
        if not self._drop(tours, 0, split, place, self.is_turned):
            return False
        return self._drop(tours, split, count, one, self.is_turned)

    def _draw(self, tours: Tours) -> bool:
        one = self.dice.below(tours.task_count + tours.robot_count)
        chance = self.dice.uniform()
        self.is_turned = self.dice.below(2) == 0
        if chance < ROUTE_END_CHANCE or tours.near_count == 0:
            other = tours.task_count + self.dice.below(2 * tours.robot_count)
            if other >= tours.task_count + tours.robot_count:
                other = tours.before[other]
        elif chance < ROUTE_END_CHANCE + FAR_CHANCE or one >= tours.task_count:
            other = self.dice.below(tours.task_count + tours.robot_count)
        else:
            other = tours.near[one, self.dice.below(min(NEIGHBOURS_TRIED, tours.near_count))]
            if tours.route[one] == NOWHERE or tours.route[other] == NOWHERE:
                return False
            # Choose the cuts so that the two neighbours end up joined.
            cut_before = self.dice.below(2) == 0
            if cut_before:
                one = tours.before[one]
            if cut_before == self.is_turned:
                other = tours.before[other]
        self.one, self.other = one, other
        if tours.route[one] == NOWHERE or tours.route[other] == NOWHERE:
            return False
        return self.swaps_tails and tours.route[one] != tours.route[other]

    def _estimate(self, tours: Tours) -> float:
        """Guess the objective's rise, as if distances were symmetric and robots alike."""
        one, other = self.one, self.other
        first, second = tours.route[one], tours.route[other]
        after_one, after_other = tours.after[one], tours.after[other]
        if self.is_turned:
            joint = tours.distance(one, other)
            other_joint = tours.gap(after_one, after_other)
        else:
            joint = tours.distance(one, after_other)
            other_joint = tours.distance(other, after_one)
        head, other_head = self.elapsed[one], self.elapsed[other]
        tail = tours.cost[first] - head - tours.leg[one] * tours.paces[first]
        other_tail = tours.cost[second] - other_head - tours.leg[other] * tours.paces[second]
        if self.is_turned:
            other_head, other_tail = other_tail, other_head
        return (
            tours.price_of(first, head + joint * tours.paces[first] + other_tail)
            + tours.price_of(second, other_head + other_joint * tours.paces[second] + tail)
            - tours.price[first]
            - tours.price[second]
        )

    def _carry(self, tours: Tours) -> int:
        """Guess how many tasks the move would carry."""
        first, second = tours.route[self.one], tours.route[self.other]
        head, other_head = self.visit[self.one], self.visit[self.other]
        other_part = other_head if self.is_turned else tours.size[second] - other_head
        return tours.size[first] - head + other_part

    def _lift(self, tours: Tours, place: int, last: int, count: int) -> int:
        """Take the tasks after `place` up to `last` into `carried`, which holds `count` so far."""
        task = place
        while task != last:
            task = tours.after[place]
            tours.remove(task)
            self.carried[count] = task
            count += 1
        return count

    def _drop(self, tours: Tours, first: int, stop: int, place: int, turned: bool) -> bool:
        robot = tours.route[place]
        for index in range(first, stop):
            task = self.carried[index]
            if not tours.admits(robot, task):
                return False
            tours.insert(task, place)
            if not turned:
                place = task
        return True
