# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The paper's operators on sequences of tasks: merge, split and tour improvement."""

import cython
import numpy as np

from cmrta_ros.routing.paper.padded_instance import PaddedInstance


class Batch:
    """Some particles' sequences, which every method changes in place without the GIL.

    Attributes:
        orders: One permutation of the tasks a row.
        cuts: Robot r of a row serves `orders[row, cuts[row, r] : cuts[row, r + 1]]`.
    """

    def __init__(self, padded: PaddedInstance, orders: np.ndarray) -> None:
        self.distances, self.is_symmetric = padded.distances, padded.is_symmetric
        self.speeds, self.busy_times = padded.speeds, padded.busy_times
        self.service_times = padded.service_times
        self.rows, self.tasks, self.robots = len(orders), padded.tasks, padded.robots
        self.orders = np.array(orders, np.int32, order="C")
        self.cuts = np.zeros((self.rows, self.robots + 1), np.int32)
        self.scratch, self.places, self.tour, self.queue = np.zeros((4, self.tasks + 2), np.int32)
        self.distance_to, self.service_to, self.entry_costs, self.edges = np.zeros(
            (4, self.tasks + 1)
        )
        # The first r robots serve the first j tasks at a cost of best[r, j] at least. In that plan
        # the last of them begins at firsts[r, j].
        self.best = np.full((self.robots + 1, self.tasks + 1), np.inf)
        self.best[0, 0] = 0
        self.firsts = np.zeros((self.robots + 1, self.tasks + 1), np.int32)

    def merge(self, targets: np.ndarray, applied: np.ndarray, as_printed: bool = False) -> None:
        """Alg. 3: of the swaps that turn a row into its target, make those at `applied` places."""
        with cython.nogil:
            for row in range(self.rows):
                self._merge(row, targets[row], applied[row], as_printed)

    def split(self, for_total: np.ndarray) -> None:
        """Cut each row into one tour a robot, for the least total or else the least longest tour.

        The least longest is exact where no detour is shorter than the direct way.
        """
        with cython.nogil:
            for row in range(self.rows):
                self._split(row, for_total[row])

    def improve(self, as_printed: bool = False) -> None:
        """Alg. 4: make one pass over every pair of edges of each tour."""
        with cython.nogil:
            for row in range(self.rows):
                for robot in range(self.robots):
                    last = self._load_tour(row, robot)
                    for i in range(last - 1):
                        self._improve_after(i, last, as_printed)
                    for place in range(last):
                        self.orders[row, self.cuts[row, robot] + place] = self.tour[place + 1]

    def costs(self) -> np.ndarray:
        """Return each row's total and longest tour (Eq. 1 to 3)."""
        costs = np.zeros((self.rows, 2))
        with cython.nogil:
            for row in range(self.rows):
                for robot in range(self.robots):
                    cost = self._cost(row, robot)
                    costs[row, 0] += cost
                    costs[row, 1] = max(costs[row, 1], cost)
        return np.asarray(costs)

    def _merge(self, row: int, target: np.ndarray, applied: np.ndarray, as_printed: bool) -> None:
        """Merge one row with `target`."""
        scratch, places, order = self.scratch, self.places, self.orders[row]
        for j in range(self.tasks):
            scratch[j] = order[j]
            places[target[j] if as_printed else order[j]] = j
        for j in range(self.tasks):
            if scratch[j] == target[j]:
                continue
            if as_printed:
                q = places[scratch[j]]
            else:
                q = places[target[j]]
                places[scratch[j]] = q
            scratch[j], scratch[q] = scratch[q], scratch[j]
            if applied[j]:
                order[j], order[q] = order[q], order[j]

    def _split(self, row: int, for_total: bool) -> None:
        """Set a row's cuts, by dynamic programming over robots and places (Prins's Split)."""
        for place in range(self.tasks):
            task = self.orders[row, place]
            self.service_to[place + 1] = self.service_to[place] + self.service_times[task]
            if place > 0:
                step = self.distances[self.orders[row, place - 1], task]
                self.distance_to[place] = self.distance_to[place - 1] + step
        for robot in range(self.robots):
            if for_total:
                self._extend_for_total(row, robot)
            else:
                self._extend_for_longest(row, robot)
        self.cuts[row, self.robots] = self.tasks
        for robot in range(self.robots, 1, -1):
            self.cuts[row, robot - 1] = self.firsts[robot, self.cuts[row, robot]]

    def _extend_for_total(self, row: int, robot: int) -> None:
        """Fill `best` and `firsts` for one more robot, minimising the sum of the tours."""
        first = robot
        least = self.best[robot, first] + self._entry_cost(row, robot, first)
        for last in range(robot, self.tasks - self.robots + robot + 1):
            beginning_here = self.best[robot, last] + self._entry_cost(row, robot, last)
            if beginning_here < least:
                first, least = last, beginning_here
            self.best[robot + 1, last + 1] = least + self._exit_cost(row, robot, last)
            self.firsts[robot + 1, last + 1] = first

    def _extend_for_longest(self, row: int, robot: int) -> None:
        """Fill `best` and `firsts` for one more robot, minimising the longest tour."""
        # The queue holds the places where this robot might begin. Along it, its own tour gets
        # shorter and the earlier robots' longer, so the best place only ever moves on.
        head = tail = 0
        for last in range(robot, self.tasks - self.robots + robot + 1):
            while tail > head and self.best[robot, self.queue[tail - 1]] >= self.best[robot, last]:
                tail -= 1
            self.queue[tail] = last
            tail += 1
            self.entry_costs[last] = self._entry_cost(row, robot, last)
            exit_cost = self._exit_cost(row, robot, last)
            least = self._longest(robot, self.queue[head], exit_cost)
            while (
                head + 1 < tail and self._longest(robot, self.queue[head + 1], exit_cost) <= least
            ):
                head += 1
                least = self._longest(robot, self.queue[head], exit_cost)
            self.best[robot + 1, last + 1] = least
            self.firsts[robot + 1, last + 1] = self.queue[head]

    def _longest(self, robot: int, first: int, exit_cost: float) -> float:
        """Return the longest tour so far if `robot` begins at place `first`."""
        longest: float = max(self.best[robot, first], self.entry_costs[first] + exit_cost)
        return longest

    def _entry_cost(self, row: int, robot: int, first: int) -> float:
        """Return the part of a tour's cost that depends only on its first place."""
        first_leg = self.distances[self.tasks + robot, self.orders[row, first]]
        driving = (first_leg - self.distance_to[first]) / self.speeds[robot]
        cost: float = self.busy_times[robot] + driving - self.service_to[first]
        return cost

    def _exit_cost(self, row: int, robot: int, last: int) -> float:
        """Return the rest of a tour's cost, which depends only on its last place."""
        last_leg = self.distances[self.orders[row, last], self.tasks + self.robots + robot]
        driving = (self.distance_to[last] + last_leg) / self.speeds[robot]
        cost: float = driving + self.service_to[last + 1]
        return cost

    def _load_tour(self, row: int, robot: int) -> int:
        """Put a robot's start, tasks and end in `tour`, and return the place of its last task."""
        first = self.cuts[row, robot]
        count: int = self.cuts[row, robot + 1] - first
        self.tour[0] = self.tasks + robot
        for place in range(count):
            self.tour[place + 1] = self.orders[row, first + place]
        self.tour[count + 1] = self.tasks + self.robots + robot
        self._measure_edges(0, count)
        return count

    def _measure_edges(self, first: int, last: int) -> None:
        """Store the lengths of the edges that leave places `first` to `last` of `tour`."""
        for place in range(first, last + 1):
            self.edges[place] = self.distances[self.tour[place], self.tour[place + 1]]

    def _improve_after(self, i: int, last: int, as_printed: bool) -> None:
        """Try the edge that leaves place i against each later edge."""
        j = self._next_match(i, i + 2, last)
        while j <= last:
            for offset in range(1 if as_printed else (j - i) // 2):
                left, right = i + 1 + offset, j - offset
                self.tour[left], self.tour[right] = self.tour[right], self.tour[left]
            self._measure_edges(i, j)
            j = self._next_match(i, j + 1, last)

    def _next_match(self, i: int, first: int, last: int) -> int:
        """Return the first j from `first` on that passes the test of Alg. 4, or else last + 1."""
        if not self.is_symmetric:
            return self._next_directed_match(i, first, last)
        for j in range(first, last + 1):
            if self._new_edges(i, j) <= self.edges[i] + self.edges[j]:
                return j
        return last + 1

    def _next_directed_match(self, i: int, first: int, last: int) -> int:
        """Return the same as `_next_match`, counting the cost of reversing places i + 1 to j."""
        added = 0.0
        for j in range(i + 2, last + 1):
            added += self.distances[self.tour[j], self.tour[j - 1]] - self.edges[j - 1]
            if j >= first and self._new_edges(i, j) + added <= self.edges[i] + self.edges[j]:
                return j
        return last + 1

    def _new_edges(self, i: int, j: int) -> float:
        """Return the length of the two edges that a 2-opt move at places i and j adds."""
        joining = self.distances[self.tour[i], self.tour[j]]
        length: float = joining + self.distances[self.tour[i + 1], self.tour[j + 1]]
        return length

    def _cost(self, row: int, robot: int) -> float:
        """Return the cost of one robot's tour in a row."""
        last = self._load_tour(row, robot)
        distance, work = self.edges[0], self.busy_times[robot]
        for place in range(1, last + 1):
            distance += self.edges[place]
            work += self.service_times[self.tour[place]]
        cost: float = distance / self.speeds[robot] + work
        return cost
