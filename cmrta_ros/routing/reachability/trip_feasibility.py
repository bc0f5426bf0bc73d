"""Which robot may serve which task, and how soon, under order-dependent rules."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.array_types import Mask
from cmrta_ros.routing.equivalence import groups_by
from cmrta_ros.routing.reachability.trip_bounds import TripRelaxation
from cmrta_ros.routing.shortest_paths import ShortestPaths

if TYPE_CHECKING:
    from cmrta_ros.routing.instance import Instance

_FIELDS_OF_TRIPS = attrgetter(
    *("position", "end", "speed", "busy_for", "end_by", "locked"),
    *("range", "full_range", "charge_rate", "capacity", "full_capacity"),
)
# The entries of a table that the search for shortcuts may read.
_MAX_WORK = 100_000_000


@dataclass(frozen=True)
class FeasibleTrips:
    """The trips that break no rule, among those that were tried.

    Attributes:
        masks: For each group of robots (row) and each task, whether that is one of them.
        costs, finishes: For each task, the least of its trips', or inf.
    """

    masks: Mask
    costs: FloatArray
    finishes: FloatArray


class TripFeasibility:
    """Rules tasks out for robots by the bounds on their trips.

    Direct distances are tried first. Where they rule a task out and there may be shortcuts, the
    shortest paths decide.

    Attributes:
        groups: Lists of the numbers of robots that have the same trips.
        direct: The trips at direct distances.
        has_shortcuts: A way past other stops may do better than `direct`.
    """

    def __init__(self, instance: "Instance") -> None:
        self._instance = instance
        self.groups = groups_by(
            zip(instance.eligibility.classes, map(_FIELDS_OF_TRIPS, instance.robots), strict=True)
        )
        # A bound method would keep the instance, which is only referred to weakly, in a cycle.
        self.direct = TripRelaxation(instance, lambda tails, heads: instance.between(tails, heads))
        self.has_shortcuts = _can_shortcuts_help(instance)

    @cached_property
    def shortest(self) -> TripRelaxation:
        """The trips along shortest paths, whose bounds are proofs."""
        return self.along_shortest_paths(np.logical_or.reduce(self._is_doubted), _MAX_WORK)

    def along_shortest_paths(self, tasks: Mask, max_work: float) -> TripRelaxation:
        """Return trips whose bounds are proofs, and for `tasks` as tight as `max_work` permits."""
        if not self.has_shortcuts:
            return self.direct
        pickups = np.flatnonzero(tasks & (self.direct.delivery_lengths > 0))
        paths = ShortestPaths(self._instance, pickups, max_work)
        return TripRelaxation(self._instance, paths.between)

    @cached_property
    def feasible_directly(self) -> FeasibleTrips:
        """The trips to compatible tasks that are feasible at direct distances."""
        return self.feasible(self.direct, self._is_compatible)

    def feasible(self, relaxation: TripRelaxation, candidates: Mask) -> FeasibleTrips:
        """Return the feasible trips among the `candidates`, by group of robots and task."""
        instance = self._instance
        masks = np.zeros_like(candidates)
        costs, finishes = np.full((2, instance.task_count), np.inf)
        for row, (robot, *_) in enumerate(self.groups):
            if not len(tasks := np.flatnonzero(candidates[row])):
                continue
            bounds = relaxation.of(robot)
            trips = bounds.to_tasks(tasks)
            is_feasible = trips.is_feasible & (instance.loads[tasks] <= bounds.max_load)
            masks[row, tasks] = is_feasible
            cost = trips.end.work + trips.end.distance / instance.speeds[robot]
            for least, times in ((costs, cost), (finishes, trips.end.arrival)):
                least[tasks] = np.minimum(least[tasks], np.where(is_feasible, times, np.inf))
        return FeasibleTrips(masks, costs, finishes)

    def can_serve(self) -> Mask:
        """Return whether each task (row) may be on a route of each robot (column)."""
        masks = self.feasible_directly.masks
        if self.has_shortcuts and self._is_doubted.any():
            masks = masks | self.feasible(self.shortest, self._is_doubted).masks
        return np.ascontiguousarray(masks[self._instance.reachability_classes].T)

    def is_compatible(self, robot: int) -> Mask:
        """Return, for each task, whether the robot is eligible, and no lock or block forbids it."""
        return self._is_compatible[int(self._instance.reachability_classes[robot]), :]

    @cached_property
    def _is_compatible(self) -> Mask:
        instance = self._instance
        is_dropoff_blocked = instance.distances.is_blocked[instance.rows[self.direct.last_nodes]]
        masks = np.empty((len(self.groups), instance.task_count), dtype=np.bool_)
        for row, (robot, *_) in enumerate(self.groups):
            masks[row] = instance.eligibility.of(robot) & instance.locks.permit(robot)
        return masks & ~(instance.is_blocked | is_dropoff_blocked)

    @cached_property
    def _is_doubted(self) -> Mask:
        return self._is_compatible & ~self.feasible_directly.masks


def _can_shortcuts_help(instance: "Instance") -> bool:
    """Return whether a trip may be shorter or quicker for passing other stops."""
    distances = instance.distances
    if not distances.rounding_unit:
        return distances.has_shortcuts
    # A stop saves one unit of rounding at most, which its work may take longer than. That settles
    # it where only time counts: a range limits the metres, and a delivery's are a bound.
    if instance.stations or any(task.dropoff for task in instance.tasks):
        return True
    least_work = instance.service_times.min(initial=np.inf)
    return any(
        robot.range < np.inf or robot.driving_time(distances.rounding_unit) > least_work
        for robot in instance.robots
    )
