"""What all particles share and none changes: distances in the kernel's form, and neighbours."""

import math

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray, StraightLines
from cmrta_ros.routing.instance import Instance

# Above this many nodes a square root is quicker than a lookup that misses the cache.
_MOST_NODES_TO_TABULATE = 400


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
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        lines = instance.distances.lines
        self.lines = lines or StraightLines()
        on_demand = lines and instance.node_count > _MOST_NODES_TO_TABULATE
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
