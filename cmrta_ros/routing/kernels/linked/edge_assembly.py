# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The tuned engine's merge: edge assembly, after Nagata and Kobayashi (2013)."""

import numpy as np
from cython.cimports.libc.math import log

from cmrta_ros.routing.kernels.linked.ab_cycles import Cycles
from cmrta_ros.routing.kernels.linked.intermediate_solution import Splice
from cmrta_ros.routing.kernels.linked.linked_routes import Tours
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.linked.rng import Dice

CYCLES_TRIED = 30
BLENDS_TRIED = 10
# A trade that adds more than this many typical legs is not worth costing route by route.
MOST_LOSS = 0.5
# Basic operations for one merge, which matter when the two plans have little in common.
MOST_WORK = 20_000
MOST_WORK_PER_TASK = 40
LEAST_GAIN = 1e-10
LEAST_VARIETY_LOST = 0.001
# Going from k holders of a leg to k + 1 changes k log k by about 1 + log(k + this).
MIDSTEP = 0.4


class Merge:
    """Takes over the donor's legs along a few cycles, where that lowers the objective.

    Swapping places in a sequence, as the paper's merge does, would tear good tours apart.
    """

    def __init__(self, terrain: Terrain, dice: Dice) -> None:
        size = terrain.instance.node_count
        self.dice = dice
        self.cycles = Cycles(terrain, dice)
        self.splice = Splice(terrain)
        self.least_saving = -MOST_LOSS * terrain.spacing * terrain.instance.speeds.mean()
        self.order, self.chosen, self.child, self.parent = np.zeros((4, size), np.int32)
        self.merits = np.zeros(size)
        self.flock = np.zeros((0, 0), np.int32)
        self.flock_size = 0
        self.chosen_count = 0
        self.objective = 0.0

    def spare(self, flock: np.ndarray | None) -> None:
        """Prefer gains that keep these plans varied: a column of successors for each."""
        self.flock_size = 0
        if flock is not None:
            self.flock, self.flock_size = flock, flock.shape[1]

    def run(self, tours: Tours, donor: np.ndarray, most_cycles: int) -> bool:
        """Take the best cycle, and each next that still helps. Say whether the plan changed."""
        self.cycles.find(tours, donor)
        if self.cycles.count == 0:
            return False
        self.splice.line_up(tours)
        stop = tours.work + MOST_WORK + MOST_WORK_PER_TASK * tours.task_count
        tries = CYCLES_TRIED + 3 * most_cycles
        useful = self._rank_cycles(tours, tries, (tours.work + stop) // 2)
        self.chosen_count = 0
        best = tours.objective
        for index in range(useful):
            self.chosen[self.chosen_count] = self.order[index]
            if index == 0 or self._improves(tours, self.chosen_count + 1, best):
                best = self.objective if index > 0 else self._assemble(tours, 1)
                self.chosen_count += 1
            if self.chosen_count == most_cycles or tours.work > stop:
                break
        if self.chosen_count == 0 and not self._blend(tours, stop):
            return False
        self._assemble(tours, self.chosen_count)
        return self._adopt(tours)

    def _rank_cycles(self, tours: Tours, tries: int, stop: int) -> int:
        """Put the cycles that help by themselves first in `order`, by merit. Return how many."""
        count = self.cycles.count
        for index in range(count):
            self.order[index] = index
        useful = 0
        for index in range(count):
            drawn = index + self.dice.below(count - index)
            cycle = self.order[drawn]
            self.order[drawn] = self.order[index]
            self.order[index] = self.order[useful]
            self.order[useful] = self.chosen[0] = cycle
            if self._saving(tours, cycle) <= self.least_saving:
                continue
            if self._improves(tours, 1, tours.objective):
                merit = (tours.objective - self.objective) / self._variety_lost(tours)
                spot = useful
                while spot > 0 and self.merits[spot - 1] < merit:
                    self.order[spot] = self.order[spot - 1]
                    self.merits[spot] = self.merits[spot - 1]
                    spot -= 1
                self.order[spot], self.merits[spot] = cycle, merit
                useful += 1
            tries -= 1
            if tries == 0 or tours.work > stop:
                break
        return useful

    def _blend(self, tours: Tours, stop: int) -> bool:
        """Try cycles together, since one may undo the imbalance or the loop that another makes."""
        count = self.cycles.count
        for _ in range(min(BLENDS_TRIED, (count - 1) * (count - 1))):
            if tours.work > stop:
                break
            self.chosen_count = 2 + self.dice.below(min(count - 1, 4))
            for index in range(self.chosen_count):
                drawn = index + self.dice.below(count - index)
                self.chosen[index] = self.order[drawn]
                self.order[drawn] = self.order[index]
                self.order[index] = self.chosen[index]
            if self._improves(tours, self.chosen_count, tours.objective):
                return True
        return False

    def _saving(self, tours: Tours, cycle: int) -> float:
        first, stop = self.cycles.firsts[cycle], self.cycles.firsts[cycle + 1]
        saving, previous = 0.0, self.cycles.nodes[stop - 1]
        for index in range(first, stop):
            node = self.cycles.nodes[index]
            span = tours.gap(previous, node)
            saving += span if index & 1 else -span
            previous = node
        tours.work += stop - first
        return saving

    def _improves(self, tours: Tours, count: int, objective: float) -> bool:
        self.objective = self._assemble(tours, count)
        return self.objective < objective * (1 - LEAST_GAIN) and self.splice.is_allowed(tours)

    def _assemble(self, tours: Tours, count: int) -> float:
        """Trade legs along the first `count` chosen cycles, and return the objective."""
        self.splice.reset(tours)
        for choice in range(count):
            cycle = self.chosen[choice]
            first, stop = self.cycles.firsts[cycle], self.cycles.firsts[cycle + 1]
            loose = self.splice.port(self.cycles.nodes[stop - 1], self.cycles.nodes[stop - 2])
            for index in range(first, stop, 2):
                port = self.splice.port(self.cycles.nodes[index], self.cycles.nodes[index + 1])
                self.splice.join(tours, loose, port)
                loose = port ^ 1
        return self.splice.settle(tours, self.least_saving)

    def _variety_lost(self, tours: Tours) -> float:
        """Return by how much the splice would lower the entropy of the flock's legs.

        Preferring gains that cost little variety keeps the flock from agreeing too early.
        """
        if self.flock_size == 0:
            return 1.0
        lost = 0.0
        for index in range(self.splice.cut_count):
            spot = self.splice.cuts[index]
            if not self.splice.is_cut[spot]:
                continue
            lost -= log(max(self._holders(tours, 2 * spot, 2 * spot + 1) - 1, 0) + MIDSTEP)
            for port in range(2 * spot, 2 * spot + 2):
                if port < self.splice.mate[port]:
                    lost += log(self._holders(tours, port, self.splice.mate[port]) + MIDSTEP)
        return max(lost, LEAST_VARIETY_LOST)

    def _holders(self, tours: Tours, port: int, other_port: int) -> int:
        """Count the plans of the flock that have the leg between two ports."""
        one, other = self.splice.node_at(port), self.splice.node_at(other_port)
        count = 0
        for member in range(self.flock_size):
            count += (self.flock[one, member] == other) + (self.flock[other, member] == one)
        tours.work += 4 + self.flock_size // 16
        return count

    def _adopt(self, tours: Tours) -> bool:
        """Lay the splice, and go back if exact sums do not bear it out."""
        objective = tours.objective
        for node in range(len(self.child)):
            self.child[node] = self.parent[node] = tours.after[node]
        self.splice.write(tours, self.child)
        if tours.lay(self.child) and tours.objective < objective:
            return True
        tours.lay(self.parent)
        return False
