# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""One particle's route improvement: annealing by ruin and repair.

Removing strings of tasks near each other follows Christiaens and Vanden Berghe (2020).
"""

import cython
import numpy as np
from cython.cimports.libc.math import exp, log

from cmrta_ros.routing.ablation import is_on
from cmrta_ros.routing.kernels.linked.archive import Archive
from cmrta_ros.routing.kernels.linked.edge_assembly import Merge
from cmrta_ros.routing.kernels.linked.insertion import Repair
from cmrta_ros.routing.kernels.linked.linked_routes import Tours
from cmrta_ros.routing.kernels.linked.problem_data import Terrain
from cmrta_ros.routing.kernels.linked.rng import Dice
from cmrta_ros.routing.kernels.linked.swap_tails import Rewire
from cmrta_ros.routing.kernels.parameters import Aim

if not cython.compiled:
    from cmrta_ros.routing.kernels.linked.linked_routes import NOWHERE

MOST_STRINGS = 3
LONGEST_STRING = 8
# Strings start at the seed's nearest tasks, but up to this many less one are passed over.
STRING_GAP = 2
# Room for a task, in range or capacity, may have to be made far from it.
ELSEWHERE_CHANCE = 0.1
REDRAW_CHANCE = 0.5
MOST_LEFT_OUT_TRIED = 6
ROUTE_ENDS_TRIED = 4
REWIRE_CHANCE = 0.2
# How many typical legs a rewiring may lose, in the hope that the repair after it wins them back.
REWIRE_SLACK = 2.0
# Intervals are in basic operations.
SURVEY_INTERVAL_PER_TASK = 50
FOCUS_INTERVAL = 5000
NO_CEILING = 1e300
FOCUS_INTERVAL_PER_ROBOT = 100
PLACED_PER_FOCUS = 8
LEARNING_RATE = 0.03
# A step that changes the objective by less than this share has put all back as it was.
SAME = 1e-13
NO_BLINK = 1 << 30


def _between(low: float, high: float, share: float) -> float:
    return low * exp(share * log(high / low)) if low > 0 else 0.0


class Search:
    """A plan that never breaks a constraint, and the means to improve it."""

    def __init__(self, terrain: Terrain, seed: int, front_size: int, balance: float) -> None:
        instance = terrain.instance
        self.tours = Tours(terrain)
        self.dice = Dice(seed)
        self.repair = Repair(terrain, self.dice)
        self.rewire = Rewire(terrain, self.dice)
        self.merge = Merge(terrain, self.dice)
        self.archive = Archive(front_size, instance.node_count, balance)
        self.repair.route_ends_tried = ROUTE_ENDS_TRIED
        self.spacing = terrain.spacing
        self.left_out = np.zeros(instance.task_count, np.int32)
        self.left_out_count = 0
        self.temperature = self.width = 0.0
        self.change_by_rank = np.zeros(instance.rank_count, np.int32)
        self.is_service_changed = self.offers_rejected = False
        self.ruins = is_on("ruin and repair")

    def plan(self) -> tuple[np.ndarray, float, float]:
        """Return the present plan's (successors, total, longest)."""
        return np.array(self.tours.after), self.tours.total(), self.tours.longest()

    def work(self) -> int:
        return self.tours.work

    def urgencies(self) -> np.ndarray:
        return np.array(self.tours.urgency)

    def aim(self, aim: Aim) -> None:
        """Set what is minimised. It holds from the next `stand_on` or `build`."""
        self.tours.cap, self.tours.weight = aim.cap, aim.weight
        self.tours.pull, self.tours.curve = aim.pull, 0.0
        self.temperature, self.width = aim.temperature * self.spacing, aim.width
        self.repair.blink_interval = aim.blink_interval
        self.offers_rejected = aim.explores

    def stand_on(self, successors: np.ndarray, urgencies: np.ndarray | None) -> None:
        """Move to another valid plan, and archive afresh from there."""
        for robot in range(self.tours.robot_count):
            self.tours.urgency[robot] = 0.0 if urgencies is None else urgencies[robot]
        with cython.nogil:
            self.tours.lay(successors)
            self._list_left_out(self.tours)
        self.archive.count = 0

    def build(
        self, empty: np.ndarray, routes: list[list[int]], order: np.ndarray, petals: int
    ) -> None:
        """Take on what is valid of `routes`, then insert the other tasks in the given order."""
        tours = self.tours
        self.stand_on(empty, None)
        for robot, route in enumerate(routes):
            place = tours.task_count + robot
            for task in route:
                if tours.admits(robot, task):
                    tours.insert(task, place)
                    if tours.is_within_limits():
                        tours.keep()
                        place = task
                    else:
                        tours.undo()
        self._place_all(order, petals)

    def _place_all(self, order: np.ndarray, petals: int) -> None:
        self.repair.route_ends_tried = self.tours.robot_count
        with cython.nogil:
            for index in range(len(order)):
                if self.tours.route[order[index]] == NOWHERE:
                    # A blink could leave a task out that has only one place.
                    self.tours.blink_in = NO_BLINK
                    self.repair.place(self.tours, order[index], index < petals)
                    if index % PLACED_PER_FOCUS == 0:
                        self.tours.focus(self.width, 0)
        self.tours.blink_in = 0
        self.repair.route_ends_tried = ROUTE_ENDS_TRIED
        self.tours.keep()
        self._list_left_out(self.tours)

    def merge_with(
        self, donor: np.ndarray, most_cycles: int, flock: np.ndarray | None = None
    ) -> bool:
        """Take over the donor's way at up to `most_cycles` places. Return whether any helped.

        `flock` holds a column of successors for each of the plans whose variety is to be spared.
        """
        idle_count = self.tours.idle_count
        self.merge.spare(flock)
        with cython.nogil:
            self.tours.focus(self.width, 0)
            is_changed = self.merge.run(self.tours, donor, most_cycles)
            if self.tours.use_all_robots and self.tours.idle_count < idle_count:
                self.archive.count = 0
            if is_changed:
                self.archive.offer(self.tours)
        return is_changed

    def anneal(self, work: int, last: Aim | None) -> None:
        """Search for `work` basic operations, while temperature and width go to those of `last`."""
        tours = self.tours
        cold = self.temperature if last is None else last.temperature * self.spacing
        narrow = self.width if last is None else last.width
        focus_interval = FOCUS_INTERVAL + FOCUS_INTERVAL_PER_ROBOT * tours.robot_count
        stop = tours.work + work
        next_survey = next_focus = tours.work
        temperature = self.temperature
        with cython.nogil:
            while tours.work < stop:
                if tours.work >= next_survey:
                    self.rewire.survey(self.tours)
                    next_survey = tours.work + SURVEY_INTERVAL_PER_TASK * tours.task_count
                if tours.work >= next_focus:
                    left = (stop - tours.work) / cython.cast(cython.double, work)
                    temperature = _between(cold, self.temperature, left)
                    self.tours.focus(_between(narrow, self.width, left), LEARNING_RATE)
                    next_focus = tours.work + focus_interval
                self._step(self.tours, temperature)

    def _step(self, tours: Tours, temperature: float) -> None:
        tours.work += 10
        allowance = -temperature * log(self.dice.uniform())
        ceiling = tours.objective + allowance
        seed = self._draw_seed(tours)
        slack = REWIRE_SLACK * self.spacing * (1 + tours.weight + tours.pull)
        if self.dice.uniform() < REWIRE_CHANCE and self.rewire.find(tours, allowance, slack):
            if not self.rewire.apply(tours):
                tours.undo()
                return
            if tours.objective > ceiling or not tours.is_within_limits():
                seed = self.rewire.one if self.rewire.one < tours.task_count else seed
                self._ruin(tours, seed, 1 + self.dice.below(MOST_STRINGS))
                if self.rewire.other < tours.task_count:
                    self._remove_string(tours, self.rewire.other)
        else:
            self._ruin(tours, seed, 1 + self.dice.below(MOST_STRINGS))
            if self.dice.uniform() < ELSEWHERE_CHANCE:
                self._ruin(tours, self.dice.below(tours.task_count), 1 + self.dice.below(2))
        if self.left_out_count > 0:
            self._queue_left_out(tours, seed)
        self._settle(tours, seed, ceiling)

    def _draw_seed(self, tours: Tours) -> int:
        """Draw a task, more likely one on a route that is over its cap or knee."""
        while True:
            seed = self.dice.below(tours.task_count)
            robot = tours.route[seed]
            limit = tours.knee[robot] if tours.pull > 0 else tours.cap
            if robot == NOWHERE or tours.cost[robot] > limit:
                return seed
            if self.dice.uniform() >= REDRAW_CHANCE:
                return seed

    def _ruin(self, tours: Tours, seed: int, strings: int) -> None:
        self._remove_string(tours, seed)
        rank = 0
        for _ in range(strings - 1):
            rank += self.dice.below(STRING_GAP)
            while rank < tours.near_count and tours.route[tours.near[seed, rank]] == NOWHERE:
                rank += 1
            if rank < tours.near_count:
                self._remove_string(tours, tours.near[seed, rank])

    def _remove_string(self, tours: Tours, task: int) -> None:
        if tours.route[task] == NOWHERE or not self.ruins:
            return
        length = 1 + self.dice.below(min(LONGEST_STRING, tours.size[tours.route[task]]))
        for _ in range(self.dice.below(length)):
            if tours.before[task] < tours.task_count:
                task = tours.before[task]
        for _ in range(length):
            if task >= tours.task_count:
                break
            following = tours.after[task]
            self.repair.add(tours, task)
            task = following

    def _queue_left_out(self, tours: Tours, seed: int) -> None:
        """Give some unserved tasks a chance at the room made: near ones, and any few others."""
        most = self.repair.count + 1 + self.dice.below(MOST_LEFT_OUT_TRIED)
        if tours.route[seed] == NOWHERE:
            self.repair.add(tours, seed)
        for rank in range(self.dice.below(tours.near_count + 1)):
            if self.repair.count < most and tours.route[tours.near[seed, rank]] == NOWHERE:
                self.repair.add(tours, tours.near[seed, rank])
        for _ in range(self.dice.below(MOST_LEFT_OUT_TRIED)):
            self.repair.add(tours, self.left_out[self.dice.below(self.left_out_count)])

    def _settle(self, tours: Tours, seed: int, ceiling: float) -> None:
        """Repair the plan. Keep it if it serves more, or as much for at most `ceiling`."""
        may_serve_more = self.left_out_count > 0 or (
            tours.use_all_robots and tours.kept_idle_count > 0
        )
        # Mostly the urgent choose first, but that order alone can miss the only way all fit.
        self.repair.shuffle(tours, seed, self.left_out_count > 0 and self.dice.below(4) > 0)
        is_whole = self.repair.run(
            tours, NO_CEILING if may_serve_more or self.offers_rejected else ceiling
        )
        self.repair.clear()
        change = self._shortfall_change(tours) if is_whole and tours.is_within_limits() else 1
        is_accepted = change < 0 or (change == 0 and tours.objective <= ceiling)
        if change < 0:
            self.archive.count = 0
        is_new = change < 0 or abs(tours.objective - tours.kept_objective) > SAME * tours.objective
        if is_new and (is_accepted or (change == 0 and self.offers_rejected)):
            self.archive.offer(tours)
        if not is_accepted:
            tours.undo()
            return
        tours.keep()
        if self.is_service_changed:
            self._list_left_out(tours)

    def _shortfall_change(self, tours: Tours) -> int:
        """Return below 0 if this plan serves more than the kept one, above 0 if it serves less."""
        self.is_service_changed = False
        for index in range(tours.touched_node_count):
            node = tours.touched_nodes[index]
            is_out = tours.route[node] == NOWHERE
            if is_out != (tours.kept_route[node] == NOWHERE):
                self.is_service_changed = True
                self.change_by_rank[self.repair.ranks[node]] += 1 if is_out else -1
        change = tours.idle_count - tours.kept_idle_count if tours.use_all_robots else 0
        if self.is_service_changed:
            top_rank = len(self.change_by_rank)
            for index in range(tours.touched_node_count):
                node = tours.touched_nodes[index]
                if node < tours.task_count:
                    rank = self.repair.ranks[node]
                    if self.change_by_rank[rank] != 0 and rank < top_rank:
                        top_rank, change = rank, self.change_by_rank[rank]
                    self.change_by_rank[rank] = 0
        return change

    def _list_left_out(self, tours: Tours) -> None:
        self.left_out_count = 0
        for task in range(tours.task_count):
            if tours.route[task] == NOWHERE:
                self.left_out[self.left_out_count] = task
                self.left_out_count += 1
        tours.work += tours.task_count // 4
