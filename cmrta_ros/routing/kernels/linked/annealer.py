# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""Simulated annealing by ruin and recreate.

The method is SISR, of Christiaens and Vanden Berghe (2020), with swap-tails moves added.
"""

import cython
import numpy as np
from cython.cimports.libc.math import exp, log

from cmrta_ros.routing.ablation import is_enabled
from cmrta_ros.routing.kernels.archive import Archive
from cmrta_ros.routing.kernels.linked.edge_assembly import EdgeAssembly
from cmrta_ros.routing.kernels.linked.insertion import GreedyInsertion
from cmrta_ros.routing.kernels.linked.linked_routes import LinkedRoutes
from cmrta_ros.routing.kernels.linked.packing import Packing
from cmrta_ros.routing.kernels.linked.problem_data import ProblemData
from cmrta_ros.routing.kernels.linked.swap_tails import SwapTails
from cmrta_ros.routing.kernels.parameters import SearchParameters
from cmrta_ros.routing.kernels.rng import Rng

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NONE

MAX_STRINGS = 3
MAX_STRING_LENGTH = 7
# Where not every task fits every robot, room has to be made for it.
MAX_STRING_LENGTH_IF_RESTRICTED = 10
# Strings start at the seed's nearest tasks, but up to this many less one are passed over.
STRING_GAP = 2
# A route this full can only trade tasks, so further strings mostly come from other routes.
FULL_SHARE = 0.8
OTHER_ROUTE_PROBABILITY = 0.9
# With more tasks left out than this, there is little hope of serving all.
MAX_UNASSIGNED_TO_PACK = 12
PACKING_WORK_DIVISOR = 3
# Room for a task, in range or capacity, may have to be made far from it.
FAR_RUIN_PROBABILITY = 0.1
TOURNAMENT_PROBABILITY = 0.7
TOURNAMENT_SIZE = 12
MAX_UNASSIGNED_TRIED = 6
# Robots that differ have more to gain from each other's first and last legs.
ROUTE_ENDS_TRIED = 2
ROUTE_ENDS_TRIED_IF_EQUAL = 1
SWAP_TAILS_PROBABILITY = 0.2
# How many typical legs a swap of tails may lose, in the hope that recreating wins them back.
SWAP_TAILS_MARGIN = 1.5
# Intervals are in basic operations.
TIMES_INTERVAL_PER_TASK = 50
THRESHOLD_INTERVAL = 5000
THRESHOLD_INTERVAL_PER_ROBOT = 100
INSERTIONS_PER_THRESHOLD = 8
LEARNING_RATE = 0.06
# A step that changes the objective by less than this share has put all back as it was.
MIN_RELATIVE_CHANGE = 1e-13
NO_BLINK = 1 << 30
NO_LIMIT = 1e300


def _interpolate(low: float, high: float, share: float) -> float:
    """Return the value that is `share` of the way from `low` to `high`, on a log scale."""
    return low * exp(share * log(high / low)) if low > 0 else 0.0


class Annealer:
    """A current solution that is always feasible, and the operators that change it.

    Attributes:
        archive: The non-dominated solutions met since the last `start_from` or `construct`.
    """

    def __init__(self, data: ProblemData, seed: int, archive_size: int, balance: float) -> None:
        instance = data.instance
        self.routes = LinkedRoutes(data)
        self.rng = Rng(seed)
        self.insertion = GreedyInsertion(data, self.rng)
        self.swap_tails = SwapTails(data, self.rng)
        self.packing = Packing(data, self.rng)
        self.eax = EdgeAssembly(data, self.rng)
        self.archive = Archive(archive_size, instance.node_count, balance)
        self.insertion.route_ends_tried = (
            ROUTE_ENDS_TRIED_IF_EQUAL if instance.has_equal_robots else ROUTE_ENDS_TRIED
        )
        self.max_string_length = (
            MAX_STRING_LENGTH_IF_RESTRICTED if data.restricts_assignment else MAX_STRING_LENGTH
        )
        self.typical_leg_time = data.typical_leg_time
        self.unassigned = np.zeros(instance.task_count, np.int32)
        self.unassigned_count = 0
        self.temperature = self.smoothing = 0.0
        self.change_by_level = np.zeros(instance.priority_level_count, np.int32)
        self.is_service_changed = self.archives_rejected = False
        self.is_ruin_enabled = is_enabled("ruin and recreate")

    def current(self) -> tuple[np.ndarray, float, float]:
        """Return the current solution's (successors, total, longest)."""
        return np.array(self.routes.next), self.routes.total(), self.routes.longest()

    def work(self) -> int:
        """Return the number of basic operations done so far."""
        return self.routes.work

    def multipliers(self) -> np.ndarray:
        """Return a copy of each route's multiplier."""
        return np.array(self.routes.multiplier)

    def set_parameters(self, parameters: SearchParameters) -> None:
        """Set the objective and temperature for the next `start_from` or `construct`."""
        self.routes.cap, self.routes.cap_weight = parameters.cap, parameters.cap_weight
        self.routes.longest_weight, self.routes.quadratic_weight = parameters.longest_weight, 0.0
        self.temperature = parameters.temperature * self.typical_leg_time
        self.smoothing = parameters.smoothing
        self.insertion.blink_interval = parameters.blink_interval
        self.archives_rejected = parameters.archives_rejected

    def start_from(self, successors: np.ndarray, multipliers: np.ndarray | None) -> None:
        """Make a feasible successor array the current solution, and empty the archive."""
        for robot in range(self.routes.robot_count):
            self.routes.multiplier[robot] = 0.0 if multipliers is None else multipliers[robot]
        with cython.nogil:
            self.routes.set_successors(successors)
            self._list_unassigned(self.routes)
        self.archive.count = 0

    def construct(
        self, successors: np.ndarray, wanted: list[list[int]], order: np.ndarray, route_count: int
    ) -> None:
        """Start from `successors`, add what is feasible of `wanted`, and insert the other tasks.

        `wanted` has a list of tasks for each robot. The rest go in the given `order`, the first
        `route_count` of them to idle robots.
        """
        routes = self.routes
        self.start_from(successors, None)
        for robot, route in enumerate(wanted):
            after = routes.task_count + robot
            for task in route:
                if routes.can_take(robot, task):
                    routes.insert(task, after)
                    if routes.is_feasible():
                        routes.commit()
                        after = task
                    else:
                        routes.rollback()
        self._insert_all(order, route_count)

    def _insert_all(self, order: np.ndarray, route_count: int) -> None:
        usual_ends_tried = self.insertion.route_ends_tried
        self.insertion.route_ends_tried = self.routes.robot_count
        with cython.nogil:
            for index in range(len(order)):
                if self.routes.robot_of[order[index]] == NONE:
                    # A blink could leave a task out that fits in only one leg.
                    self.routes.until_blink = NO_BLINK
                    self.insertion.insert(self.routes, order[index], index < route_count)
                    if index % INSERTIONS_PER_THRESHOLD == 0:
                        self.routes.update_thresholds(self.smoothing, 0)
        self.routes.until_blink = 0
        self.insertion.route_ends_tried = usual_ends_tried
        self.routes.commit()
        self._list_unassigned(self.routes)

    def crossover(
        self, parent: np.ndarray, max_cycles: int, population_edges: np.ndarray | None = None
    ) -> bool:
        """Apply EAX with a parent's successor array. Return whether that improved the solution.

        See `EdgeAssembly` for `max_cycles` and `population_edges`.
        """
        idle_count = self.routes.idle_count
        self.eax.set_population(population_edges)
        with cython.nogil:
            self.routes.update_thresholds(self.smoothing, 0)
            is_changed = self.eax.apply(self.routes, parent, max_cycles)
            if self.routes.use_all_robots and self.routes.idle_count < idle_count:
                self.archive.count = 0
            if is_changed:
                self.routes.add_to(self.archive)
        return is_changed

    def anneal(self, work: int, final: SearchParameters | None) -> None:
        """Anneal for `work` basic operations, while temperature and smoothing go to `final`'s."""
        routes = self.routes
        final_temperature, final_smoothing = self.temperature, self.smoothing
        if final is not None:
            final_temperature = final.temperature * self.typical_leg_time
            final_smoothing = final.smoothing
        threshold_interval = THRESHOLD_INTERVAL + THRESHOLD_INTERVAL_PER_ROBOT * routes.robot_count
        stop = routes.work + work
        next_times = next_thresholds = routes.work
        temperature = self.temperature
        with cython.nogil:
            if self.packing.may_fit and 0 < self.unassigned_count <= MAX_UNASSIGNED_TO_PACK:
                self._pack(self.routes, work // PACKING_WORK_DIVISOR)
            while routes.work < stop:
                if routes.work >= next_times:
                    self.swap_tails.update_times(self.routes)
                    next_times = routes.work + TIMES_INTERVAL_PER_TASK * routes.task_count
                if routes.work >= next_thresholds:
                    left = (stop - routes.work) / cython.cast(cython.double, work)
                    temperature = _interpolate(final_temperature, self.temperature, left)
                    smoothing = _interpolate(final_smoothing, self.smoothing, left)
                    self.routes.update_thresholds(smoothing, LEARNING_RATE)
                    next_thresholds = routes.work + threshold_interval
                self._step(self.routes, temperature)

    def _pack(self, routes: LinkedRoutes, work: int) -> None:
        """Look for a packing of all loads, and take it if it gives feasible routes."""
        if not self.packing.search(routes, work):
            return
        if not self.packing.apply(routes):
            routes.rollback()
            return
        routes.commit()
        self.unassigned_count = self.archive.count = 0
        routes.add_to(self.archive)

    def _step(self, routes: LinkedRoutes, temperature: float) -> None:
        """Make one move, and accept it by the Metropolis rule or roll it back."""
        routes.work += 10
        max_delta = -temperature * log(self.rng.uniform())
        max_objective = routes.objective + max_delta
        seed_task = self._draw_seed_task(routes)
        leg_weight = 1 + routes.cap_weight + routes.longest_weight
        margin = SWAP_TAILS_MARGIN * self.typical_leg_time * leg_weight
        tries_swap = self.rng.uniform() < SWAP_TAILS_PROBABILITY
        if tries_swap and self.swap_tails.find(routes, max_delta, margin):
            if not self.swap_tails.apply(routes):
                routes.rollback()
                return
            if routes.objective > max_objective or not routes.is_feasible():
                if self.swap_tails.u < routes.task_count:
                    seed_task = self.swap_tails.u
                self._ruin(routes, seed_task, 1 + self.rng.randint(MAX_STRINGS))
                if self.swap_tails.v < routes.task_count:
                    self._remove_string(routes, self.swap_tails.v)
        else:
            self._ruin(routes, seed_task, 1 + self.rng.randint(MAX_STRINGS))
            if self.rng.uniform() < FAR_RUIN_PROBABILITY:
                self._ruin(routes, self.rng.randint(routes.task_count), 1 + self.rng.randint(2))
        if self.unassigned_count > 0:
            self._enqueue_unassigned(routes, seed_task)
        self._recreate(routes, seed_task, max_objective)

    def _draw_seed_task(self, routes: LinkedRoutes) -> int:
        """Return a task to ruin around: mostly the one of a few whose legs cost the most.

        There is most to gain at long legs, and on the routes that decide the longest.
        """
        seed_task = self.rng.randint(routes.task_count)
        # The long legs of a full route are those at its depot, and it cannot do without them.
        if routes.robot_of[seed_task] == NONE or self._is_on_full_route(routes, seed_task):
            return seed_task
        if self.rng.uniform() < TOURNAMENT_PROBABILITY:
            most = 0.0
            for _ in range(TOURNAMENT_SIZE):
                task = self.rng.randint(routes.task_count)
                cost = self._cost_of_legs(routes, task)
                if cost > most:
                    seed_task, most = task, cost
            routes.work += TOURNAMENT_SIZE
        return seed_task

    def _cost_of_legs(self, routes: LinkedRoutes, task: int) -> float:
        """Return what driving the legs to and from a task once more would add to the objective."""
        robot = routes.robot_of[task]
        if robot == NONE:
            return 0.0
        seconds = (routes.leg[routes.prev[task]] + routes.leg[task]) * routes.paces[robot]
        penalised = routes.penalise(robot, routes.cost[robot] + seconds)
        cost: float = penalised - routes.penalised_cost[robot]
        return cost

    def _is_on_full_route(self, routes: LinkedRoutes, task: int) -> bool:
        robot = routes.robot_of[task]
        is_full: bool = robot != NONE and routes.load[robot] > FULL_SHARE * routes.capacities[robot]
        return is_full

    def _ruin(self, routes: LinkedRoutes, seed_task: int, strings: int) -> None:
        """Remove up to `strings` strings of tasks, at the seed task and its neighbours."""
        is_full = self._is_on_full_route(routes, seed_task)
        self._remove_string(routes, seed_task)
        rank = 0
        for _ in range(strings - 1):
            prefers_other = is_full and self.rng.uniform() < OTHER_ROUTE_PROBABILITY
            if prefers_other and self._ruin_other_route(routes, seed_task):
                continue
            rank += self.rng.randint(STRING_GAP)
            while (
                rank < routes.neighbour_count
                and routes.robot_of[routes.neighbours[seed_task, rank]] == NONE
            ):
                rank += 1
            if rank < routes.neighbour_count:
                self._remove_string(routes, routes.neighbours[seed_task, rank])

    def _ruin_other_route(self, routes: LinkedRoutes, seed_task: int) -> bool:
        """Remove a string from the nearest route that is still whole. Return whether one was."""
        for rank in range(routes.neighbour_count):
            robot = routes.robot_of[routes.neighbours[seed_task, rank]]
            if robot != NONE and not routes.is_route_touched[robot]:
                self._remove_string(routes, routes.neighbours[seed_task, rank])
                return True
        return False

    def _remove_string(self, routes: LinkedRoutes, task: int) -> None:
        """Move a random string of consecutive tasks that holds `task` into the insertion queue."""
        if routes.robot_of[task] == NONE or not self.is_ruin_enabled:
            return
        max_length = min(self.max_string_length, routes.size[routes.robot_of[task]])
        length = 1 + self.rng.randint(max_length)
        for _ in range(self.rng.randint(length)):
            if routes.prev[task] < routes.task_count:
                task = routes.prev[task]
        for _ in range(length):
            if task >= routes.task_count:
                break
            following = routes.next[task]
            self.insertion.enqueue(routes, task)
            task = following

    def _enqueue_unassigned(self, routes: LinkedRoutes, seed_task: int) -> None:
        """Queue some unassigned tasks for the room that was made: near ones, and a few others."""
        max_count = self.insertion.count + 1 + self.rng.randint(MAX_UNASSIGNED_TRIED)
        if routes.robot_of[seed_task] == NONE:
            self.insertion.enqueue(routes, seed_task)
        for rank in range(self.rng.randint(routes.neighbour_count + 1)):
            neighbour = routes.neighbours[seed_task, rank]
            if self.insertion.count < max_count and routes.robot_of[neighbour] == NONE:
                self.insertion.enqueue(routes, neighbour)
        for _ in range(self.rng.randint(MAX_UNASSIGNED_TRIED)):
            self.insertion.enqueue(routes, self.unassigned[self.rng.randint(self.unassigned_count)])

    def _recreate(self, routes: LinkedRoutes, seed_task: int, max_objective: float) -> None:
        """Insert the queue. Commit if more is served, or as much within `max_objective`."""
        may_serve_more = self.unassigned_count > 0 or (
            routes.use_all_robots and routes.saved_idle_count > 0
        )
        # High priorities mostly go first, but that order alone can miss the only way all fit.
        by_priority = self.unassigned_count > 0 and self.rng.randint(4) > 0
        self.insertion.sort(routes, seed_task, by_priority)
        is_complete = self.insertion.insert_queued(
            routes, NO_LIMIT if may_serve_more or self.archives_rejected else max_objective
        )
        self.insertion.clear()
        change = self._shortfall_change(routes) if is_complete and routes.is_feasible() else 1
        is_accepted = change < 0 or (change == 0 and routes.objective <= max_objective)
        if change < 0:
            self.archive.count = 0
        delta = routes.objective - routes.saved_objective
        is_new = change < 0 or abs(delta) > MIN_RELATIVE_CHANGE * routes.objective
        if is_new and (is_accepted or (change == 0 and self.archives_rejected)):
            routes.add_to(self.archive)
        if not is_accepted:
            routes.rollback()
            return
        routes.commit()
        if self.is_service_changed:
            self._list_unassigned(routes)

    def _shortfall_change(self, routes: LinkedRoutes) -> int:
        """Return below 0 if more is served than at the last commit, and above 0 if less."""
        self.is_service_changed = False
        for index in range(routes.touched_node_count):
            node = routes.touched_nodes[index]
            is_unassigned = routes.robot_of[node] == NONE
            if is_unassigned != (routes.saved_robot_of[node] == NONE):
                self.is_service_changed = True
                level = self.insertion.levels[node]
                self.change_by_level[level] += 1 if is_unassigned else -1
        change = routes.idle_count - routes.saved_idle_count if routes.use_all_robots else 0
        if self.is_service_changed:
            top_level = len(self.change_by_level)
            for index in range(routes.touched_node_count):
                node = routes.touched_nodes[index]
                if node < routes.task_count:
                    level = self.insertion.levels[node]
                    if self.change_by_level[level] != 0 and level < top_level:
                        top_level, change = level, self.change_by_level[level]
                    self.change_by_level[level] = 0
        return change

    def _list_unassigned(self, routes: LinkedRoutes) -> None:
        self.unassigned_count = 0
        for task in range(routes.task_count):
            if routes.robot_of[task] == NONE:
                self.unassigned[self.unassigned_count] = task
                self.unassigned_count += 1
        routes.work += routes.task_count // 4
