# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Annealing that may pass through routes with forbidden legs, or over their range.

On a sparse table, adding or removing one task breaks almost any route, so a search that stays
valid cannot move. This one charges a penalty instead, which rises while the plan is broken and
falls while it is valid. Only valid plans leave it.
"""

import cython
import numpy as np
from cython.cimports.libc.math import log

from cmrta_ros.routing.kernels.linked.archive import Archive
from cmrta_ros.routing.kernels.linked.linked_routes import Tours
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.linked.rng import Dice

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NOWHERE

NO_WAY = 1e299
AT_GAP_CHANCE = 0.7
ANY_TASK_CHANCE = 0.05
DROP_CHANCE = 0.05
REVERSE_CHANCE = 0.3
SWAP_CHANCE = 0.3
SHORT_RUN = 3
# A chain has at most 1, 2, 4 and so on tasks, up to more than any table has.
LONG_CHAIN_BITS = 14
MIRROR_INTERVAL = 40
# On average, a step walks about this many nodes to cost a move that its estimate speaks against.
UNFILTERED_WORK = 10
LEAST_PENALTY = 0.5
MOST_PENALTY = 1e9


class PenaltySearch:
    """The plan is one `sequence`: each robot's start, tasks and end, robot after robot.

    A gap is a leg that its robot cannot drive. Every move gives a node a new successor. To give
    nodes new predecessors too, the sequence is mirrored now and then, and legs are read backwards.
    All weights are in units of the temperature.
    """

    def __init__(self, terrain: Terrain, seed: int, front_size: int, balance: float) -> None:
        instance = terrain.instance
        nodes, tasks = instance.node_count, instance.task_count
        self.tours = Tours(terrain)
        self.dice = Dice(seed)
        self.archive = Archive(front_size, nodes, balance)
        self.task_count, self.robot_count = tasks, instance.robot_count
        self.is_symmetric = terrain.is_symmetric
        self.ranks = instance.ranks
        self.needs_tasks = instance.needs_tasks.view(np.uint8)
        self.near, self.near_counts = terrain.heads
        self.sequence, self.trial, self.place_of, self.robot_of = np.zeros((4, nodes), np.int32)
        self.gaps, self.chain, self.successors, self.pins = np.zeros((4, nodes), np.int32)
        self.route_stops = np.zeros(instance.robot_count, np.int32)
        self.is_chained = np.zeros(tasks, np.uint8)
        self.served, self.best_served = np.zeros((2, instance.rank_count + 2), np.int32)
        self.task_weights = np.zeros(tasks)
        self.size = self.trial_size = self.gap_count = self.mirrored = self.pin_count = 0
        self.work = 0
        self.energy = self.violation = self.trial_energy = self.trial_violation = 0.0
        self.total_weight = self.longest_weight = self.metre_weight = self.robot_weight = 0.0
        self.penalty = self.typical_leg = 1.0

    def weigh(
        self, tasks: np.ndarray, robot: float, total: float, longest: float, typical_leg: float
    ) -> None:
        """Set the reward for each task, and for a robot that should work, and the costs' weights.

        `typical_leg` is how many metres over a range count as much as one gap.
        """
        self.task_weights, self.robot_weight = tasks, robot
        self.total_weight, self.longest_weight = total, longest
        self.metre_weight = (total + longest / self.robot_count) * np.mean(self.tours.paces)
        self.typical_leg = typical_leg

    def pin(self, routes: list[list[int]]) -> None:
        """From now on, keep these tasks on their robots and in their order."""
        self.pins[:] = 0
        self.pin_count = 0
        for node in self._sequence_of(routes):
            self.pin_count += 1
            self.pins[cython.cast(cython.int, node)] = self.pin_count

    def stand_on(self, routes: list[list[int]], penalty: float) -> None:
        """Move to a valid plan, which has all pinned tasks, and start again from `penalty`."""
        self.mirrored, self.trial_size, self.penalty = 0, 0, penalty
        for node in self._sequence_of(routes):
            self.trial[self.trial_size] = node
            self.trial_size += 1
        self._accept()

    def _sequence_of(self, routes: list[list[int]]) -> list[int]:
        nodes = []
        for start, route in enumerate(routes, start=self.task_count):
            nodes += [start, *route, start + self.robot_count]
        return nodes

    def anneal(self, work: int, adaptation: float) -> list[tuple[np.ndarray, float, float]]:
        """Search for `work` basic operations, changing the penalty by `adaptation` each step.

        Return the (successors, total, longest) of the best valid plans that were passed, if any.
        """
        self.archive.count = 0
        stop = self.work + work
        with cython.nogil:
            self._recost(False)
            while self.work < stop:
                self._step()
                if self.violation > 0:
                    self.penalty = min(self.penalty * (1 + adaptation), MOST_PENALTY)
                else:
                    self.penalty = max(self.penalty / (1 + adaptation), LEAST_PENALTY)
                if self.dice.below(MIRROR_INTERVAL + self.size // 4) == 0:
                    self._recost(True)
        return self.archive.plans_held()

    def _step(self) -> None:
        self.work += 12
        threshold = -log(self.dice.uniform())
        place = self.dice.below(self.size - 1)
        if self.gap_count > 0 and self.dice.uniform() < AT_GAP_CHANCE:
            place = self.gaps[self.dice.below(self.gap_count)]
        if place == self._stop_of(place):
            place += 1
        # A move whose estimate is over this is not costed.
        ceiling = threshold if self.dice.below(self.size) >= UNFILTERED_WORK else NO_WAY
        if not self._propose(place, ceiling) or not self._cost_trial():
            return
        if self.trial_violation == 0:
            self._offer_trial()
        rise = self.trial_energy - self.energy
        if rise + self.penalty * (self.trial_violation - self.violation) <= threshold:
            self._accept()

    def _propose(self, place: int, ceiling: float) -> bool:
        """Write a trial in which the node at `place` has another successor, or return False."""
        task = self._draw_near(self.sequence[place], self.mirrored)
        if task == NOWHERE or self.dice.uniform() < ANY_TASK_CHANCE:
            task = self.dice.below(self.task_count)
        if self.dice.uniform() < DROP_CHANCE:
            return self._replace(place, self._run_stop(place + 1), 0, ceiling)
        other = self.place_of[task]
        if other == NOWHERE:
            return self._insert_chain(place, task, ceiling)
        if other == place or other == place + 1:
            return False
        if self.robot_of[task] == self.robot_of[self.sequence[place]]:
            if other > place and self.dice.uniform() < 2 * DROP_CHANCE:
                return self._replace(place, other, 0, ceiling)
            if self.dice.uniform() < REVERSE_CHANCE:
                return self._reverse(min(place, other) + 1, max(place, other) + 1, ceiling)
        return self._move_run(place, other, ceiling)

    def _insert_chain(self, place: int, task: int, ceiling: float) -> bool:
        """Put a walk over unserved tasks after `place`, perhaps in place of some others."""
        robot = self.robot_of[self.sequence[place]]
        count = 0
        most = 1 << self.dice.below(LONG_CHAIN_BITS if self.dice.below(4) == 0 else 2)
        is_greedy = self.dice.below(3) == 0
        while count < most and task != NOWHERE and self.tours.can_serve[task, robot]:
            self.chain[count], self.is_chained[task] = task, True
            count += 1
            task = self._draw_unserved(task, robot, is_greedy)
        for index in range(count):
            self.is_chained[self.chain[index]] = False
        self.work += 6 * count
        if count == 0:
            return False
        stop = place + 1
        choice = self.dice.below(4)
        if choice == 0:
            stop = self._run_stop(stop)
        elif choice == 1:
            rejoined = self._near_place(self.chain[count - 1], self.mirrored)
            stop = rejoined if place < rejoined < self._stop_of(place) else stop
        return self._replace(place, stop, count, ceiling)

    def _move_run(self, place: int, first: int, ceiling: float) -> bool:
        """Put a run that begins at `first` after `place`, perhaps in exchange for the one there."""
        choice = self.dice.below(3)
        if choice == 0:
            stop = self._near_place(self.sequence[place + 1], 1 - self.mirrored) + 1
        elif choice == 1:
            stop = self._near_place(self.sequence[first - 1], self.mirrored)
        else:
            stop = self._run_stop(first)
        if not first < stop <= self._stop_of(first):
            return False
        own_stop = place + 1
        if self.dice.uniform() < SWAP_CHANCE:
            own_stop = self._near_place(self.sequence[stop - 1], self.mirrored)
            if stop == self._stop_of(first) and self.dice.below(2) == 0:
                own_stop = self._stop_of(place)
            elif not place < own_stop <= self._stop_of(place):
                own_stop = self._run_stop(place + 1)
        if first < place:
            return stop <= place + 1 and self._exchange(first, stop, place + 1, own_stop, ceiling)
        return own_stop <= first and self._exchange(place + 1, own_stop, first, stop, ceiling)

    def _replace(self, place: int, stop: int, count: int, ceiling: float) -> bool:
        """Put the first `count` tasks of `chain` in place of those between `place` and `stop`."""
        rise, previous = 0.0, self.sequence[place]
        for index in range(count):
            rise += self._price(previous, self.chain[index]) - self.task_weights[self.chain[index]]
            previous = self.chain[index]
        rise += self._price(previous, self.sequence[stop]) - self._joint(place, place + 1)
        for index in range(place + 1, stop):
            rise += self.task_weights[self.sequence[index]] - self._joint(index, index + 1)
        self.work += stop - place
        if rise > ceiling:
            return False
        self.trial_size = 0
        self._append(0, place + 1)
        for index in range(count):
            self.trial[self.trial_size + index] = self.chain[index]
        self.trial_size += count
        self._append(stop, self.size)
        return True

    def _exchange(self, first: int, stop: int, later: int, later_stop: int, ceiling: float) -> bool:
        """Swap two runs that do not overlap. One of them may be empty."""
        if stop == later:
            if first == stop or later == later_stop:
                return False
            rise = self._joint(first - 1, later) + self._joint(later_stop - 1, first)
            rise += self._joint(stop - 1, later_stop) - self._joint(stop - 1, stop)
            rise -= self._joint(first - 1, first) + self._joint(later_stop - 1, later_stop)
        else:
            rise = self._fit(first, stop, later, later_stop) - self._fit(first, stop, first, stop)
            rise += self._fit(later, later_stop, first, stop)
            rise -= self._fit(later, later_stop, later, later_stop)
        if rise > ceiling:
            return False
        self.trial_size = 0
        self._append(0, first)
        self._append(later, later_stop)
        self._append(stop, later)
        self._append(first, stop)
        self._append(later_stop, self.size)
        return True

    def _reverse(self, first: int, stop: int, ceiling: float) -> bool:
        rise = self._joint(first - 1, stop - 1) + self._joint(first, stop)
        rise -= self._fit(first, stop, first, stop)
        if not self.is_symmetric:
            for place in range(first + 1, min(stop, first + 2 * SHORT_RUN)):
                rise += self._joint(place, place - 1) - self._joint(place - 1, place)
        if rise > ceiling or stop - first < 2:
            return False
        self.trial_size = 0
        self._append(0, self.size)
        for place in range(first, stop):
            self.trial[place] = self.sequence[first + stop - 1 - place]
        return True

    def _fit(self, first: int, stop: int, run: int, run_stop: int) -> float:
        """Price the legs that would join a run in, in place of the one from `first` to `stop`."""
        if run == run_stop:
            return self._joint(first - 1, stop)
        return self._joint(first - 1, run) + self._joint(run_stop - 1, stop)

    def _joint(self, place: int, other: int) -> float:
        return self._price(self.sequence[place], self.sequence[other])

    def _price(self, tail: int, head: int) -> float:
        length = self._leg(tail, head)
        return self.metre_weight * length if length < NO_WAY else self.penalty

    def _leg(self, tail: int, head: int) -> float:
        length: float = self.tours.table_out[
            head if self.mirrored else tail, tail if self.mirrored else head
        ]
        return length

    def _stop_of(self, place: int) -> int:
        """Return the place of the last node of the route that `place` is on."""
        stop: int = self.route_stops[self.robot_of[self.sequence[place]]]
        return stop

    def _run_stop(self, first: int) -> int:
        """Draw where a run of tasks from `first` stops: soon, or at the end of its route."""
        if self.dice.below(SHORT_RUN + 1) == 0:
            return self._stop_of(first)
        return min(first + 1 + self.dice.below(SHORT_RUN), self._stop_of(first))

    def _draw_near(self, node: int, side: int) -> int:
        count = self.near_counts[side, node]
        task: int = self.near[side, node, self.dice.below(count)] if count > 0 else NOWHERE
        return task

    def _near_place(self, node: int, side: int) -> int:
        task = self._draw_near(node, side)
        place: int = NOWHERE if task == NOWHERE else self.place_of[task]
        return place

    def _draw_unserved(self, node: int, robot: int, nearest: bool) -> int:
        """Draw a task that could follow `node`, and that is neither served nor in the chain."""
        count = self.near_counts[self.mirrored, node]
        first = 0 if nearest else self.dice.below(count)
        for index in range(count):
            task: int = self.near[self.mirrored, node, (first + index) % count]
            is_free = self.place_of[task] == NOWHERE and not self.is_chained[task]
            if is_free and self.tours.can_serve[task, robot]:
                return task
        return NOWHERE

    def _append(self, first: int, stop: int) -> None:
        for place in range(first, stop):
            self.trial[self.trial_size + place - first] = self.sequence[place]
        self.trial_size += stop - first

    def _recost(self, mirror: bool) -> None:
        """Cost the present plan afresh, and perhaps turn to its mirror image."""
        for place in range(self.size):
            self.trial[place] = self.sequence[self.size - 1 - place if mirror else place]
        self.trial_size = self.size
        self.mirrored ^= mirror
        self._cost_trial()
        if self.trial_violation == 0:
            self._offer_trial()
        self._accept()

    def _cost_trial(self) -> bool:
        """Set the trial's energy and violation. Return False if it breaks any other rule."""
        self.work += self.trial_size
        if self.pin_count > 0 and not self._keeps_pins():
            return False
        total = longest = reward = violation = 0.0
        place = 0
        while place < self.trial_size:
            first = place
            robot = (self.trial[place] - self.task_count) % self.robot_count
            length = load = service = 0.0
            while True:
                place += 1
                node = self.trial[place]
                leg = self._leg(self.trial[place - 1], node)
                if leg <= self.tours.ranges[robot]:
                    length += leg
                else:
                    violation += 1
                if node >= self.task_count:
                    break
                if not self.tours.can_serve[node, robot]:
                    return False
                load += self.tours.loads[node]
                service += self.tours.service_times[node]
                reward += self.task_weights[node]
            if load > self.tours.capacities[robot]:
                return False
            if length > self.tours.ranges[robot]:
                violation += (1 + (length - self.tours.ranges[robot]) / self.typical_leg) / 2
            if place > first + 1 and (self.tours.use_all_robots or self.needs_tasks[robot]):
                reward += self.robot_weight
            cost = length * self.tours.paces[robot] + service + self.tours.busy_times[robot]
            total += cost
            longest = max(longest, cost)
            place += 1
        self.trial_energy = self.total_weight * total + self.longest_weight * longest - reward
        self.trial_violation = violation
        return True

    def _keeps_pins(self) -> bool:
        found = 0
        for place in range(self.trial_size):
            pin = self.pins[self.trial[place]]
            if pin > 0:
                found += 1
                if pin != (self.pin_count + 1 - found if self.mirrored else found):
                    return False
        return found == self.pin_count

    def _accept(self) -> None:
        for task in range(self.task_count):
            self.place_of[task] = NOWHERE
        self.size, self.gap_count = self.trial_size, 0
        self.energy, self.violation = self.trial_energy, self.trial_violation
        robot = NOWHERE
        for place in range(self.size):
            node = self.sequence[place] = self.trial[place]
            self.place_of[node] = place
            if node >= self.task_count:
                robot = (node - self.task_count) % self.robot_count
                self.route_stops[robot] = place
            self.robot_of[node] = robot
            is_joined = place > 0 and self.robot_of[self.trial[place - 1]] == robot
            if is_joined and self._leg(self.trial[place - 1], node) > self.tours.ranges[robot]:
                self.gaps[self.gap_count] = place - 1
                self.gap_count += 1
        self.work += self.size + self.task_count // 8

    def _offer_trial(self) -> None:
        """Archive the trial, which is valid, unless an earlier plan serves more."""
        count = len(self.served)
        self.served[:] = 0
        for place in range(1, self.trial_size):
            tail, head = self.trial[place - 1], self.trial[place]
            if head < self.task_count:
                self.served[self.ranks[head]] += 1
            elif tail < self.task_count:
                self.served[count - 2] += self.tours.use_all_robots
                robot = (head - self.task_count) % self.robot_count
                self.served[count - 1] += self.needs_tasks[robot]
            self.successors[head if self.mirrored else tail] = tail if self.mirrored else head
        self.work += self.trial_size // 2
        index = 0
        while index < count and self.served[index] == self.best_served[index]:
            index += 1
        is_better = index < count and self.served[index] > self.best_served[index]
        if self.archive.count > 0 and index < count and not is_better:
            return
        self.work += self.trial_size
        if self.tours.lay(self.successors):
            if index < count:
                self.archive.count = 0
            for index in range(count):
                self.best_served[index] = self.served[index]
            self.archive.offer(self.tours)
