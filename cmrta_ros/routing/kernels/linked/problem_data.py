"""What all particles share and none changes: distances in the kernel's form, and neighbours."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray, StraightLines
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.neighbours import nearest_heads
from cmrta_ros.routing.reach import SHORTER

# Above this many nodes a square root is quicker than a lookup that misses the cache.
_MOST_NODES_TO_TABULATE = 400
# Shortcuts are looked for from this many nodes, past this many tasks near each.
_ORIGINS_SAMPLED = 64
_TASKS_PASSED = 16


class Terrain:
    """An instance made ready for the route search.

    Attributes:
        table_out, table_in: Distances out of and into each node; empty if `lines` gives them.
        places: For each start and end, a number that is shared by those at the same place.
        near: Each task's nearest other tasks, nearest first.
        near_out, near_in: The distances to those, and from them.
        spacing: The time that a typical leg takes, which is the unit of temperature.
        is_constrained: Some robot may have to turn down a task for other reasons than its range.
        is_limited: That is so, or some robot has a range.
        needs_chains: Some valid routes may be impossible to build by adding one task at a time.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        lines = instance.distances.lines
        self.lines = lines or StraightLines()
        is_indirect = _serves_indirectly(instance)
        on_demand = lines and instance.node_count > _MOST_NODES_TO_TABULATE and not is_indirect
        self.table_out: FloatArray = np.zeros((0, 0)) if on_demand else instance.matrix()
        is_symmetric = lines or np.array_equal(self.table_out, self.table_out.T)
        self.table_in = self.table_out if is_symmetric else np.ascontiguousarray(self.table_out.T)
        self.is_symmetric = bool(is_symmetric or np.allclose(self.table_out, self.table_in))
        self.places = self._places()
        self.near = instance.nearest_tasks
        tasks = np.arange(instance.task_count)[:, np.newaxis]
        self.near_out = np.ascontiguousarray(instance.between(tasks, self.near))
        self.near_in = np.ascontiguousarray(instance.between(self.near, tasks))
        self.spacing = self._spacing()
        self.is_constrained = bool(
            not instance.can_serve.all() or instance.loads.sum() > instance.capacities.min()
        )
        has_ranges = any(math.isfinite(robot.range) for robot in instance.robots)
        self.is_limited = self.is_constrained or has_ranges
        self.needs_chains = is_indirect or (
            not lines and instance.distances.has_shortcuts and self._shortcuts_matter(has_ranges)
        )
        for robot in np.flatnonzero(instance.needs_tasks):
            # A robot that stays put costs nothing, so its empty route takes back its busy time.
            refund = instance.busy_times[robot] * instance.speeds[robot]
            self.table_out[instance.starts[robot], instance.ends[robot]] = -refund

    @cached_property
    def heads(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The tasks that each node's shortest legs lead to and from, as `nearest_heads` gives."""
        return nearest_heads(self.table_out, self.table_in, self.instance.task_count)

    def _shortcuts_matter(self, has_ranges: bool) -> bool:
        """Whether, in a sample, the way past a task replaces a forbidden leg or saves range."""
        instance, table = self.instance, self.table_out
        origins = instance.task_count + instance.robot_count
        heads = np.r_[: instance.task_count, instance.ends]
        for origin in range(0, origins, math.ceil(origins / _ORIGINS_SAMPLED)):
            direct = table[origin, heads]
            if has_ranges or np.isinf(direct).any():
                passed = np.argsort(direct[: instance.task_count], kind="stable")[:_TASKS_PASSED]
                past = (direct[passed, np.newaxis] + table[np.ix_(passed, heads)]).min(axis=0)
                if ((past < direct * SHORTER) & (has_ranges | np.isinf(direct))).any():
                    return True
        return False

    def _places(self) -> NDArray[np.int32]:
        instance = self.instance
        places = np.zeros(instance.node_count, np.int32)
        known: dict[object, int] = {}
        for node in range(instance.task_count, instance.node_count):
            place = None if instance.is_open_end[node] else tuple(instance.points[node])
            places[node] = known.setdefault(place, node)
        return places

    def _spacing(self) -> float:
        # The second-nearest task at another place stands for the length of a leg.
        gaps = np.minimum(self.near_out, self.near_in)
        is_second = np.cumsum(gaps > 0, axis=1) == 2
        for lengths in (gaps[is_second & (gaps > 0)], self.instance.remoteness):
            usable = lengths[np.isfinite(lengths) & (lengths > 0)]
            if len(usable):
                return float(usable.mean() / self.instance.speeds.mean())
        return float(self.instance.service_times.mean())


def _serves_indirectly(instance: Instance) -> bool:
    """Whether some robot could reach its end, or one of its tasks, only by way of other tasks."""
    if not instance.distances.has_shortcuts:
        return False
    for robot, *_ in instance.reach.twins():
        ways = instance.reach.direct_ways(robot)
        trips = (ways.out + ways.back)[instance.can_serve[:, robot]]
        if trips.max(initial=ways.through) > instance.ranges[robot]:
            return True
    return False
