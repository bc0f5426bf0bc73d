"""What all particles share and none changes: distances in the kernel's form, and neighbours."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray, StraightLines
from cmrta_ros.routing.instance import Instance

_NEIGHBOURS = 32
# Above this many nodes a square root is quicker than a lookup that misses the cache.
_MOST_NODES_TO_TABULATE = 400
# Below this many tasks, comparing all pairs is quicker than importing scipy's tree.
_LEAST_TASKS_FOR_TREE = 3_000
_ROWS_AT_A_TIME = 128


class Terrain:
    """An instance made ready for the route search.

    Attributes:
        table_out, table_in: Distances out of and into each node; empty if `lines` gives them.
        near: Each task's nearest other tasks, nearest first.
        near_out, near_in: The distances to those, and from them.
        remoteness: Each task's distance from the nearest start.
        spacing: The time that a typical leg takes, which is the unit of temperature.
        is_constrained: Some robot may have to turn down a task for other reasons than its range.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        lines = instance.distances.lines
        self.lines = lines or StraightLines()
        on_demand = lines and instance.node_count > _MOST_NODES_TO_TABULATE
        self.table_out: FloatArray = np.zeros((0, 0)) if on_demand else instance.matrix()
        is_symmetric = lines or np.array_equal(self.table_out, self.table_out.T)
        self.table_in = self.table_out if is_symmetric else np.ascontiguousarray(self.table_out.T)
        self.near = self._nearest_tasks()
        tasks = np.arange(instance.task_count)[:, np.newaxis]
        self.near_out = np.ascontiguousarray(instance.between(tasks, self.near))
        self.near_in = np.ascontiguousarray(instance.between(self.near, tasks))
        self.remoteness = self._remoteness()
        self.spacing = self._spacing()
        self.is_constrained = bool(
            not instance.can_serve.all() or instance.loads.sum() > instance.capacities.min()
        )

    def _remoteness(self) -> FloatArray:
        instance = self.instance
        tasks = np.arange(instance.task_count)
        firsts = np.unique(instance.points[instance.starts], axis=0, return_index=True)[1]
        return reduce(np.minimum, (instance.between(s, tasks) for s in instance.starts[firsts]))

    def _spacing(self) -> float:
        # The second-nearest task at another place stands for the length of a leg.
        gaps = np.minimum(self.near_out, self.near_in)
        is_second = np.cumsum(gaps > 0, axis=1) == 2
        for lengths in (gaps[is_second & (gaps > 0)], self.remoteness):
            usable = lengths[np.isfinite(lengths) & (lengths > 0)]
            if len(usable):
                return float(usable.mean() / self.instance.speeds.mean())
        return float(self.instance.service_times.mean())

    def _nearest_tasks(self) -> NDArray[np.int32]:
        count = self.instance.task_count
        width = min(_NEIGHBOURS + 1, count)
        points = self.instance.points[:count]
        if self.instance.distances.lines and count >= _LEAST_TASKS_FOR_TREE:
            from scipy.spatial import KDTree

            found = KDTree(points).query(points, k=width)[1]
        else:
            firsts = range(0, count, _ROWS_AT_A_TIME)
            found = np.concatenate([self._nearest_by_comparing(first, width) for first in firsts])
        # Among coincident tasks, a task need not come first in its own row, or at all.
        is_self = found == np.arange(count)[:, np.newaxis]
        is_self[~is_self.any(axis=1), -1] = True
        return np.ascontiguousarray(found[~is_self].reshape(count, width - 1), dtype=np.int32)

    def _nearest_by_comparing(self, first: int, width: int) -> NDArray[np.intp]:
        count = self.instance.task_count
        rows = slice(first, min(first + _ROWS_AT_A_TIME, count))
        if self.table_out.size:
            gaps = np.minimum(self.table_out[rows, :count], self.table_in[rows, :count])
        else:
            xs, ys = np.ascontiguousarray(self.instance.points[:count].T)
            gaps = np.square(xs[rows, np.newaxis] - xs) + np.square(ys[rows, np.newaxis] - ys)
        nearest = np.argpartition(gaps, width - 1, axis=1)[:, :width]
        order = np.lexsort((nearest, np.take_along_axis(gaps, nearest, axis=1)))
        return np.take_along_axis(nearest, order, axis=1)
