# cython: boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
# cython: infer_types=True, annotation_typing=False
"""The costs of the current solution, and whether a changed one takes its place."""

import cython
import numpy as np

from cmrta_ros.routing.kernels.archive import Archive
from cmrta_ros.routing.kernels.segments.plan_evaluator import PlanEvaluator
from cmrta_ros.routing.kernels.segments.problem_data import ProblemData
from cmrta_ros.routing.kernels.segments.route_evaluator import RouteEvaluator
from cmrta_ros.routing.kernels.segments.ruin import StringRemoval

if not cython.compiled:
    from cmrta_ros.routing.kernels.segments.records import NONE
    from cmrta_ros.routing.kernels.segments.route_pool import MIN_CHANGE, NO_LIMIT

# The share of the temperature at which lateness and urgency anneal.
LATENESS_TEMPERATURE = 0.3
# With more tasks unassigned than this, serving all is out of reach, and absences do not decide.
MAX_CONTESTED = 12


class Acceptance:
    """Judges each step by the Metropolis rule, and commits it or rolls it back.

    A shortfall here has the unassigned tasks of each priority level, and then the idle robots, the
    stranded robots, the urgency and the lateness. It outranks the objective.

    Attributes:
        archive: The non-dominated solutions of least shortfall, since it was last emptied.
        total, longest, objective, threshold: Those of the current solution, as in `PlanEvaluator`.
        unassigned, unassigned_count: The tasks that the current solution leaves out.
        absences: For each task, one more than the steps that have failed to insert it.
        longest_weight, archives_rejected, anneals_shortfall: As in `SearchParameters`.
    """

    def __init__(
        self, data: ProblemData, evaluator: RouteEvaluator, removal: StringRemoval, archive: Archive
    ) -> None:
        task_count = data.instance.task_count
        self.evaluator, self.removal, self.archive = evaluator, removal, archive
        self.pool = self.evaluator.pool
        self.plan = PlanEvaluator(data, evaluator)
        self.level_count = data.instance.priority_level_count
        shortfalls = np.zeros((3, self.level_count + 4))
        self.shortfall, self.new_shortfall, self.archived_shortfall = shortfalls
        self.unassigned, self.unassigned_count = np.zeros(task_count, np.int32), 0
        self.absences = np.ones(task_count)
        self.encoded = np.zeros(data.max_stops, np.int32)
        self.total = self.longest = self.objective = self.threshold = self.longest_weight = 0.0
        # With a flow weight, a second's delay adds only that much lateness.
        self.lateness_temperature = LATENESS_TEMPERATURE * (data.instance.flow_weight or 1.0)
        self.archives_rejected = self.anneals_shortfall = False

    def current(self) -> tuple[np.ndarray, float, float]:
        """Return the current solution's (encoded routes, total, longest)."""
        return np.array(self.encoded[: self.pool.encode(self.encoded)]), self.total, self.longest

    def shortfalls(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the shortfall of the archive's solutions, and that of the current one."""
        return np.array(self.archived_shortfall), np.array(self.shortfall)

    def measure(self) -> None:
        """Make the routes, which `plan` has just evaluated as feasible, the current solution."""
        # The weight is for each robot that is fully at work.
        workers = self.plan.total / self.plan.longest if self.plan.longest > 0 else 1.0
        self.evaluator.longest_weight = self.longest_weight * max(workers, 1.0)
        self.plan.weigh()
        self._list_unassigned()
        for level in range(self.level_count):
            self.shortfall[level] = 0
        for index in range(self.unassigned_count):
            self.shortfall[self.removal.levels[self.unassigned[index]]] += 1
        self._count_shortfall()
        self._adopt()

    def allowance(self, max_delta: float) -> float:
        """Return what insertion may add to the changed routes' values before the step must fail."""
        if self.longest_weight > 0 or self.archives_rejected or self.unassigned_count > 0:
            return NO_LIMIT
        for index in range(self.level_count, self.level_count + 4):
            if self.shortfall[index] > 0:
                return NO_LIMIT
        if self.evaluator.penalises_finish and self.plan.has_queues:
            return NO_LIMIT
        allowance = max_delta + MIN_CHANGE
        for index in range(self.pool.touched_count):
            robot = self.pool.touched[index]
            allowance += self.pool.saved[robot].value - self.pool.routes[robot].value
        return allowance

    def judge(self, max_delta: float) -> bool:
        """Evaluate the changed routes and offer them to the archive. Return whether to accept them.

        `max_delta` is the most by which the objective may rise.
        """
        if not self.plan.evaluate(False):
            return False
        self._count_shortfall()
        if self.plan.has_queues:
            # Queues take long to work out, and only make matters worse.
            if not self._is_acceptable(max_delta) and not self.archives_rejected:
                return False
            if not self.plan.evaluate(True) or self.plan.has_needless_visit():
                return False
            self._count_shortfall()
        is_accepted = self._is_acceptable(max_delta)
        if is_accepted or self.archives_rejected:
            self._add_to_archive()
        return is_accepted

    def conclude(self, is_accepted: bool) -> None:
        """End a step: commit it or roll it back, count the absences, and empty the bank."""
        if is_accepted:
            self._adopt()
        else:
            self.pool.rollback()
        is_service_changed = False
        for index in range(self.removal.count):
            task = self.removal.bank[index]
            is_service_changed |= self._absence_change(task) != 0
            self.absences[task] += self.pool.robot_of[task] == NONE
        if is_service_changed:
            self._list_unassigned()
        self.removal.clear()

    def _adopt(self) -> None:
        """Commit the routes, with the costs and shortfall that were last worked out."""
        self.pool.commit()
        self.total, self.longest = self.plan.total, self.plan.longest
        self.objective, self.threshold = self.plan.objective, self.plan.threshold
        self.evaluator.threshold, self.evaluator.smoothing = self.threshold, self.plan.smoothing
        for index in range(self.level_count + 4):
            self.shortfall[index] = self.new_shortfall[index]

    def _list_unassigned(self) -> None:
        self.unassigned_count = 0
        for task in range(self.pool.task_count):
            if self.pool.robot_of[task] == NONE:
                self.unassigned[self.unassigned_count] = task
                self.unassigned_count += 1
        self.pool.add_work(self.pool.task_count // 4)

    def _absence_change(self, task: int) -> int:
        """Return 1 if this step has left a banked task out, -1 if it has served it, and else 0."""
        return self.removal.was_assigned[task] - (self.pool.robot_of[task] != NONE)

    def _count_shortfall(self) -> None:
        """Set `new_shortfall` from the bank's tasks and the last evaluation."""
        levels = self.level_count
        for level in range(levels):
            self.new_shortfall[level] = self.shortfall[level]
        for index in range(self.removal.count):
            task = self.removal.bank[index]
            self.new_shortfall[self.removal.levels[task]] += self._absence_change(task)
        self.new_shortfall[levels] = self.plan.idle_count
        self.new_shortfall[levels + 1] = self.plan.stranded_count
        self.new_shortfall[levels + 2] = self.plan.urgency
        self.new_shortfall[levels + 3] = self.plan.lateness
        self.pool.add_work(levels)

    def _is_acceptable(self, max_delta: float) -> bool:
        """Return whether the shortfall falls, or stays while the objective rises within the limit.

        With `anneals_shortfall` it may rise: in tasks, if those left out have fewer absences, and
        in urgency or lateness that is not yet 0, by a share of `max_delta`.
        """
        contested = self._contested_level()
        max_rise = self.lateness_temperature * max_delta * self.plan.steps_per_second
        for index in range(self.level_count + 4):
            change = self.new_shortfall[index] - self.shortfall[index]
            is_annealed = self.anneals_shortfall and index >= self.level_count + 2
            if index == contested and change >= 0:
                change = self._absences_gained(contested)
            elif is_annealed and self.shortfall[index] > 0 and 0 < change < max_rise:
                break
            if change != 0:
                return change < 0
        return self.plan.objective <= self.objective + max_delta

    def _contested_level(self) -> int:
        """Return the priority level at which absences decide, or `NONE`."""
        if self.anneals_shortfall and self.unassigned_count > 0:
            for level in range(self.level_count):
                if self.shortfall[level] > 0:
                    return level if self.shortfall[level] <= MAX_CONTESTED else NONE
        return NONE

    def _absences_gained(self, level: int) -> float:
        """Return the step's change in the absences of the unassigned tasks of a priority level."""
        change = 0.0
        for index in range(self.removal.count):
            task = self.removal.bank[index]
            if self.removal.levels[task] == level:
                change += self.absences[task] * self._absence_change(task)
        return change

    def _compare_with_archive(self) -> int:
        """Return -1, 0 or 1 as the new shortfall is below, equal to or above the archive's."""
        if self.archive.count == 0:
            return -1
        for index in range(self.level_count + 4):
            if self.new_shortfall[index] != self.archived_shortfall[index]:
                return -1 if self.new_shortfall[index] < self.archived_shortfall[index] else 1
        return 0

    def _add_to_archive(self) -> None:
        order = self._compare_with_archive()
        if order < 0:
            self.archive.count = 0
            for index in range(self.level_count + 4):
                self.archived_shortfall[index] = self.new_shortfall[index]
        if order <= 0 and not self.archive.dominates(self.plan.total, self.plan.longest):
            length = self.pool.encode(self.encoded)
            self.archive.add(self.encoded, length, self.plan.total, self.plan.longest)
