# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Edge assembly crossover (EAX) of Nagata and Kobayashi (2013), extended to several routes."""

import numpy as np
from cython.cimports.libc.math import log

from cmrta_ros.routing.kernels.linked.ab_cycles import ABCycles
from cmrta_ros.routing.kernels.linked.intermediate_solution import IntermediateSolution
from cmrta_ros.routing.kernels.linked.linked_routes import LinkedRoutes
from cmrta_ros.routing.kernels.linked.problem_data import ProblemData
from cmrta_ros.routing.kernels.rng import Rng

CYCLES_TRIED = 30
RANDOM_SETS_TRIED = 10
# A cycle that adds more than this many typical legs is not worth costing route by route.
MAX_LOSS = 0.5
# Basic operations for one crossover, which matter when the two solutions have little in common.
MAX_WORK = 20_000
MAX_WORK_PER_TASK = 25
MIN_GAIN = 1e-10
MIN_ENTROPY_LOSS = 0.001
# Raising an edge's frequency from k to k + 1 changes k log k by about 1 + log(k + this).
ENTROPY_OFFSET = 0.4


class EdgeAssembly:
    """Replaces edges of a solution by a parent's, along an E-set: a few of their AB-cycles.

    It stands in for the paper's merge (Alg. 3), whose swaps in a sequence tear good routes apart.
    """

    def __init__(self, data: ProblemData, rng: Rng) -> None:
        size = data.instance.node_count
        self.rng = rng
        self.cycles = ABCycles(data, rng)
        self.intermediate = IntermediateSolution(data)
        self.min_saving = -MAX_LOSS * data.typical_leg_time * data.instance.speeds.mean()
        self.order, self.e_set, self.child, self.original = np.zeros((4, size), np.int32)
        self.scores = np.zeros(size)
        self.population_edges = np.zeros((0, 0), np.int32)
        self.population_size = 0
        self.e_set_size = 0
        self.objective = 0.0

    def set_population(self, population_edges: np.ndarray | None) -> None:
        """Make `apply` prefer children that keep up the edge entropy of a population.

        `population_edges` has a column of successors for each individual. None turns that off.
        """
        self.population_size = 0
        if population_edges is not None:
            self.population_edges = population_edges
            self.population_size = population_edges.shape[1]

    def apply(self, routes: LinkedRoutes, parent: np.ndarray, max_cycles: int) -> bool:
        """Replace `routes` by a better child, if one is found. Return whether one was.

        `parent` is a successor array. The E-set is the best cycle, and each next that improves the
        child further, up to `max_cycles`.
        """
        self.cycles.find(routes, parent)
        if self.cycles.count == 0:
            return False
        self.intermediate.set_routes(routes)
        stop = routes.work + MAX_WORK + MAX_WORK_PER_TASK * routes.task_count
        tries = CYCLES_TRIED + 3 * max_cycles
        improving = self._rank_cycles(routes, tries, (routes.work + stop) // 2)
        self.e_set_size = 0
        best = routes.objective
        for index in range(improving):
            self.e_set[self.e_set_size] = self.order[index]
            if index == 0 or self._improves(routes, self.e_set_size + 1, best):
                best = self.objective if index > 0 else self._assemble(routes, 1)
                self.e_set_size += 1
            if self.e_set_size == max_cycles or routes.work > stop:
                break
        if self.e_set_size == 0 and not self._try_random_sets(routes, stop):
            return False
        self._assemble(routes, self.e_set_size)
        return self._accept_child(routes)

    def _rank_cycles(self, routes: LinkedRoutes, tries: int, stop: int) -> int:
        """Sort the cycles that improve `routes` alone to the front of `order`. Return how many.

        It ends after `tries` cycles are costed, or when the work counter passes `stop`.
        """
        count = self.cycles.count
        for index in range(count):
            self.order[index] = index
        improving = 0
        for index in range(count):
            drawn = index + self.rng.randint(count - index)
            cycle = self.order[drawn]
            self.order[drawn] = self.order[index]
            self.order[index] = self.order[improving]
            self.order[improving] = self.e_set[0] = cycle
            if self._saving(routes, cycle) <= self.min_saving:
                continue
            if self._improves(routes, 1, routes.objective):
                score = (routes.objective - self.objective) / self._entropy_loss(routes)
                pos = improving
                while pos > 0 and self.scores[pos - 1] < score:
                    self.order[pos] = self.order[pos - 1]
                    self.scores[pos] = self.scores[pos - 1]
                    pos -= 1
                self.order[pos], self.scores[pos] = cycle, score
                improving += 1
            tries -= 1
            if tries == 0 or routes.work > stop:
                break
        return improving

    def _try_random_sets(self, routes: LinkedRoutes, stop: int) -> bool:
        """Draw E-sets of several cycles, and return whether one improves `routes`.

        One cycle may undo the imbalance or the subtour that another makes.
        """
        count = self.cycles.count
        for _ in range(min(RANDOM_SETS_TRIED, (count - 1) * (count - 1))):
            if routes.work > stop:
                break
            self.e_set_size = 2 + self.rng.randint(min(count - 1, 4))
            for index in range(self.e_set_size):
                drawn = index + self.rng.randint(count - index)
                self.e_set[index] = self.order[drawn]
                self.order[drawn] = self.order[index]
                self.order[index] = self.e_set[index]
            if self._improves(routes, self.e_set_size, routes.objective):
                return True
        return False

    def _saving(self, routes: LinkedRoutes, cycle: int) -> float:
        """Return the metres that a cycle saves, before subtours are repaired."""
        first, stop = self.cycles.offsets[cycle], self.cycles.offsets[cycle + 1]
        saving, previous = 0.0, self.cycles.nodes[stop - 1]
        for index in range(first, stop):
            node = self.cycles.nodes[index]
            length = routes.edge_length(previous, node)
            saving += length if index & 1 else -length
            previous = node
        routes.work += stop - first
        return saving

    def _improves(self, routes: LinkedRoutes, count: int, objective: float) -> bool:
        """Return whether the E-set's first `count` cycles give a valid child under `objective`."""
        self.objective = self._assemble(routes, count)
        is_better = self.objective < objective * (1 - MIN_GAIN)
        return is_better and self.intermediate.is_assignable(routes)

    def _assemble(self, routes: LinkedRoutes, count: int) -> float:
        """Apply the E-set's first `count` cycles, repair subtours, and return the objective."""
        self.intermediate.reset(routes)
        for choice in range(count):
            cycle = self.e_set[choice]
            first, stop = self.cycles.offsets[cycle], self.cycles.offsets[cycle + 1]
            open_port = self._port(stop - 1, stop - 2)
            for index in range(first, stop, 2):
                port = self._port(index, index + 1)
                self.intermediate.join(routes, open_port, port)
                open_port = port ^ 1
        return self.intermediate.repair_subtours(routes, self.min_saving)

    def _port(self, index: int, other_index: int) -> int:
        """Return the port at one of the cycles' nodes, of its edge to another."""
        return self.intermediate.port(self.cycles.nodes[index], self.cycles.nodes[other_index])

    def _entropy_loss(self, routes: LinkedRoutes) -> float:
        """Return by how much the child would lower the population's edge entropy; 1 with none.

        Preferring gains that cost little entropy keeps the population from converging early.
        """
        if self.population_size == 0:
            return 1.0
        loss = 0.0
        for index in range(self.intermediate.cut_count):
            pos = self.intermediate.cuts[index]
            if not self.intermediate.is_cut[pos]:
                continue
            frequency = self._edge_frequency(routes, 2 * pos, 2 * pos + 1)
            loss -= log(max(frequency - 1, 0) + ENTROPY_OFFSET)
            for port in range(2 * pos, 2 * pos + 2):
                if port < self.intermediate.mate[port]:
                    frequency = self._edge_frequency(routes, port, self.intermediate.mate[port])
                    loss += log(frequency + ENTROPY_OFFSET)
        return max(loss, MIN_ENTROPY_LOSS)

    def _edge_frequency(self, routes: LinkedRoutes, port: int, other_port: int) -> int:
        """Return how many individuals have the edge between two ports."""
        u, v = self.intermediate.node_at(port), self.intermediate.node_at(other_port)
        count = 0
        for individual in range(self.population_size):
            count += self.population_edges[u, individual] == v
            count += self.population_edges[v, individual] == u
        routes.work += 4 + self.population_size // 16
        return count

    def _accept_child(self, routes: LinkedRoutes) -> bool:
        """Put the child into `routes` if exact sums confirm its gain. Return whether they do."""
        objective = routes.objective
        for node in range(len(self.child)):
            self.child[node] = self.original[node] = routes.next[node]
        self.intermediate.write_successors(routes, self.child)
        if routes.set_successors(self.child) and routes.objective < objective:
            return True
        routes.set_successors(self.original)
        return False
