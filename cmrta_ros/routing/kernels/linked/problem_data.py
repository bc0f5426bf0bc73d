"""The read-only arrays that all searches of the linked kernel share."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray, StraightLines
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.neighbours import nearest_directed
from cmrta_ros.routing.shortest_paths import SHORTCUT_FACTOR

# Above this many nodes a square root is quicker than a lookup that misses the cache.
_MAX_NODES_TO_TABULATE = 400
# Shortcuts are looked for from this many nodes, via this many tasks near each.
_ORIGINS_SAMPLED = 64
_DETOURS_SAMPLED = 16


class ProblemData:
    """An instance in the form that the compiled loops read.

    Attributes:
        table_out, table_in: Distances out of and into each node; empty if `lines` gives them.
        depot_of: For each start and end node, an id that those at the same place share.
        neighbours: Each task's nearest other tasks, nearest first.
        to_neighbour, from_neighbour: The distances to those, and from them.
        typical_leg_time: The seconds that a typical leg takes, which is the unit of temperature.
        restricts_assignment: Capabilities or capacities may keep some task from some robot.
        is_constrained: That is so, or some robot has a range.
        needs_penalty_search: Some feasible routes cannot be built by adding one task at a time.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        lines = instance.distances.lines
        self.lines = lines or StraightLines()
        is_indirect = _serves_indirectly(instance)
        on_demand = lines and instance.node_count > _MAX_NODES_TO_TABULATE and not is_indirect
        self.table_out: FloatArray = np.zeros((0, 0))
        if not on_demand:
            self.table_out = instance.matrix() if instance.needs_tasks.any() else instance.table
        is_symmetric = instance.distances.is_symmetric or np.array_equal(
            self.table_out, self.table_out.T
        )
        self.table_in = self.table_out if is_symmetric else np.ascontiguousarray(self.table_out.T)
        self.is_symmetric = bool(is_symmetric or np.allclose(self.table_out, self.table_in))
        self.depot_of = self._depot_ids()
        self.neighbours = instance.nearest_tasks
        tasks = np.arange(instance.task_count)[:, np.newaxis]
        self.to_neighbour = np.ascontiguousarray(instance.between(tasks, self.neighbours))
        self.from_neighbour = np.ascontiguousarray(instance.between(self.neighbours, tasks))
        self.typical_leg_time = self._typical_leg_time()
        self.restricts_assignment = bool(
            not instance.can_serve.all() or instance.loads.sum() > instance.capacities.min()
        )
        has_ranges = any(math.isfinite(robot.range) for robot in instance.robots)
        self.is_constrained = self.restricts_assignment or has_ranges
        self.needs_penalty_search = is_indirect or (
            not lines and instance.distances.has_shortcuts and self._shortcuts_matter(has_ranges)
        )
        for robot in np.flatnonzero(instance.needs_tasks):
            # A robot that stays put costs nothing, so its empty route takes back its busy time.
            refund = instance.spared_times[robot] * instance.speeds[robot]
            self.table_out[instance.starts[robot], instance.ends[robot]] = -refund

    @cached_property
    def directed_neighbours(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Each node's nearest successors and predecessors, as `nearest_directed` gives them."""
        return nearest_directed(self.table_out, self.table_in, self.instance.task_count)

    def _shortcuts_matter(self, has_ranges: bool) -> bool:
        """Whether, in a sample, a detour via a task replaces a forbidden leg or saves range."""
        instance, table = self.instance, self.table_out
        origins = instance.task_count + instance.robot_count
        destinations = np.r_[: instance.task_count, instance.ends]
        for origin in range(0, origins, math.ceil(origins / _ORIGINS_SAMPLED)):
            direct = table[origin, destinations]
            if has_ranges or np.isinf(direct).any():
                via = np.argsort(direct[: instance.task_count], kind="stable")[:_DETOURS_SAMPLED]
                detours = (direct[via, np.newaxis] + table[np.ix_(via, destinations)]).min(axis=0)
                if ((detours < direct * SHORTCUT_FACTOR) & (has_ranges | np.isinf(direct))).any():
                    return True
        return False

    def _depot_ids(self) -> NDArray[np.int32]:
        instance = self.instance
        depots = np.zeros(instance.node_count, np.int32)
        known: dict[object, int] = {}
        for node in range(instance.task_count, instance.node_count):
            place = None if instance.is_open_end[node] else tuple(instance.points[node])
            depots[node] = known.setdefault(place, node)
        return depots

    def _typical_leg_time(self) -> float:
        # The second-nearest task at another place stands for the length of a leg.
        gaps = np.minimum(self.to_neighbour, self.from_neighbour)
        is_second = np.cumsum(gaps > 0, axis=1) == 2
        for lengths in (gaps[is_second & (gaps > 0)], self.instance.start_distances):
            usable = lengths[np.isfinite(lengths) & (lengths > 0)]
            if len(usable):
                return float(usable.mean() / self.instance.speeds.mean())
        return float(self.instance.service_times.mean())


def _serves_indirectly(instance: Instance) -> bool:
    """Whether some robot could reach its end, or one of its tasks, only by way of other tasks."""
    if not instance.distances.has_shortcuts:
        return False
    for robot, *_ in instance.reachability.groups:
        ways = instance.reachability.direct_bounds(robot)
        trips = (ways.from_start + ways.to_end)[instance.can_serve[:, robot]]
        if trips.max(initial=ways.start_to_end) > instance.ranges[robot]:
            return True
    return False
