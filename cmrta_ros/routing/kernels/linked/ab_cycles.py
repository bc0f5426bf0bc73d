# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""How another plan, the donor, differs from ours, as cycles that can be taken over one by one."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.linked.linked_routes import Tours
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.linked.rng import Dice

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NOWHERE

OURS = 0
THEIRS = 1


class Cycles:
    """A cycle alternates between legs that only we have and legs that only the donor has.

    Cycle c is `nodes[firsts[c]:firsts[c + 1]]`, and begins with one of our legs. Trading ours for
    the donor's along it leaves each node with as many legs as before. Legs have no direction here.
    `links[node, 2 * side]` and the next hold a node's legs of one side that are in no cycle yet.
    """

    def __init__(self, terrain: Terrain, dice: Dice) -> None:
        size = terrain.instance.node_count
        self.dice = dice
        self.places = terrain.places
        self.count = 0
        self.links = np.zeros((size, 4), np.int32)
        self.met_at = np.full((size, 2), NOWHERE, np.int32)
        self.nodes, self.path, self.firsts = np.zeros((3, 2 * size + 2), np.int32)
        self.stand_in, self.loose = np.zeros((2, size), np.int32)

    def find(self, tours: Tours, donor: np.ndarray) -> None:
        """There are no cycles if the donor serves other tasks than we do."""
        self.count = 0
        node_count = tours.task_count + 2 * tours.robot_count
        tours.work += 3 * node_count
        for task in range(tours.task_count):
            if (donor[task] == NOWHERE) != (tours.route[task] == NOWHERE):
                return
        for node in range(node_count):
            self.links[node, 0], self.links[node, 1] = tours.after[node], tours.before[node]
            self.links[node, 2] = self.links[node, 3] = NOWHERE
            if tours.route[node] == NOWHERE:
                self.links[node, 1] = NOWHERE
        self._match_terminals(tours, donor)
        for node in range(tours.task_count + tours.robot_count):
            if donor[node] != NOWHERE:
                following = donor[node]
                one = node if node < tours.task_count else self.stand_in[node]
                other = following if following < tours.task_count else self.stand_in[following]
                if self.links[one, 0] == other or self.links[one, 1] == other:
                    self._unlink(one, other, OURS)
                else:
                    self.links[one, 2 + (self.links[one, 2] != NOWHERE)] = other
                    self.links[other, 2 + (self.links[other, 2] != NOWHERE)] = one
        node = self.dice.below(node_count)
        for _ in range(node_count):
            node = node + 1 if node + 1 < node_count else 0
            while self.links[node, 0] != NOWHERE or self.links[node, 1] != NOWHERE:
                self._walk_from(node)
        tours.work += 4 * self.firsts[self.count]

    def _match_terminals(self, tours: Tours, donor: np.ndarray) -> None:
        """Let each of the donor's starts and ends stand for one of ours at the same place, so that
        plans do not differ merely in which robot of a nest drives a route, or in which direction.
        """
        first, first_end = tours.task_count, tours.task_count + tours.robot_count
        stop = first_end + tours.robot_count
        for terminal in range(first, stop):
            self.stand_in[terminal] = NOWHERE
            self.loose[terminal] = terminal
        for node in range(first_end):
            if first <= node and donor[node] < first:
                self._match_beside(tours, node, donor[node])
            elif node < first and donor[node] >= first_end:
                self._match_beside(tours, donor[node], node)
        for terminal in range(first, stop):
            other = terminal
            while self.stand_in[terminal] == NOWHERE:
                self._match(terminal, other)
                other = other + 1 if other + 1 < stop else first
                tours.work += 1

    def _match_beside(self, tours: Tours, terminal: int, task: int) -> None:
        if tours.before[task] >= tours.task_count:
            self._match(terminal, tours.before[task])
        if tours.after[task] >= tours.task_count and self.stand_in[terminal] == NOWHERE:
            self._match(terminal, tours.after[task])

    def _match(self, terminal: int, ours: int) -> None:
        if self.loose[ours] != NOWHERE and self.places[ours] == self.places[terminal]:
            self.stand_in[terminal] = ours
            self.loose[ours] = NOWHERE

    def _unlink(self, one: int, other: int, side: int) -> None:
        self.links[one, 2 * side + (self.links[one, 2 * side] != other)] = NOWHERE
        self.links[other, 2 * side + (self.links[other, 2 * side] != one)] = NOWHERE

    def _walk_from(self, node: int) -> None:
        """Walk at random until back at `node`, and set aside each cycle that closes on the way."""
        self.path[0] = node
        self.met_at[node, OURS] = length = 0
        while True:
            side = length & 1
            choice = self.dice.below(2)
            following = self.links[node, 2 * side + choice]
            if following == NOWHERE:
                following = self.links[node, 2 * side + 1 - choice]
            self._unlink(node, following, side)
            node = following
            length += 1
            self.path[length] = node
            earlier = self.met_at[node, length & 1]
            if earlier == NOWHERE:
                self.met_at[node, length & 1] = length
                continue
            self._set_aside(earlier, length)
            length = earlier
            if length == 0:
                self.met_at[node, OURS] = NOWHERE
                return

    def _set_aside(self, first: int, stop: int) -> None:
        filled = self.firsts[self.count]
        for index in range(stop - first):
            self.nodes[filled + index] = self.path[first + (first & 1) + index]
        for index in range(first + 1, stop):
            self.met_at[self.path[index], index & 1] = NOWHERE
        self.count += 1
        self.firsts[self.count] = filled + stop - first
