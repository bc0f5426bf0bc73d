"""The distances that several bounds need, each measured once."""

from functools import cached_property

import numpy as np

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.instance import Instance


class Legs:
    """Metres between the nodes of an instance.

    Attributes:
        most_pairs: An argument that would measure more distances gives way to a weaker one.
        has_shortcuts: The way past other tasks may be shorter than the direct one.
    """

    def __init__(self, instance: Instance, most_pairs: float) -> None:
        self.instance, self.most_pairs = instance, most_pairs
        self._tasks = np.arange(instance.task_count)
        lines = instance.distances.lines
        self.has_shortcuts = lines is None or lines.rounding == "nearest"

    @cached_property
    def between_tasks(self) -> FloatArray:
        return self.instance.between(self._tasks[:, np.newaxis], self._tasks)

    @cached_property
    def to_nearest_end(self) -> FloatArray:
        """At most each task's distance from the nearest end."""
        instance = self.instance
        if all(robot.end == "start" for robot in instance.robots):
            return instance.remoteness
        ends = {robot.position if robot.end == "start" else robot.end for robot in instance.robots}
        if instance.is_open_end.any() or len(ends) * instance.task_count > self.most_pairs:
            return np.zeros(instance.task_count)
        return instance.nearest_of(instance.ends)

    @cached_property
    def when_idle(self) -> FloatArray:
        """Each robot's way from its start straight to its end, or 0 if it would stay put."""
        instance = self.instance
        return np.where(instance.needs_tasks, 0.0, instance.between(instance.starts, instance.ends))

    @cached_property
    def shortest_ways(self) -> FloatArray:
        """From each node to each, past any tasks, by Floyd and Warshall's method."""
        ways = self.instance.matrix()
        for task in self._tasks:
            np.minimum(ways, ways[:, task, np.newaxis] + ways[task], out=ways)
        return ways
