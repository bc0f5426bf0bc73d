"""The distances that several bounds need, each measured once."""

from functools import cached_property

import numpy as np

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.instance import Instance


class Legs:
    """Metres between the nodes of an instance.

    Attributes:
        has_shortcuts: The way past other tasks may be shorter than the direct one.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._tasks = np.arange(instance.task_count)
        lines = instance.distances.lines
        self.has_shortcuts = lines is None or lines.rounding == "nearest"

    @cached_property
    def between_tasks(self) -> FloatArray:
        return self.instance.between(self._tasks[:, np.newaxis], self._tasks)

    @cached_property
    def to_nearest_end(self) -> FloatArray:
        return self.instance.nearest_of(self.instance.ends)

    @cached_property
    def when_idle(self) -> FloatArray:
        """Each robot's way from its start straight to its end."""
        return self.instance.between(self.instance.starts, self.instance.ends)

    @cached_property
    def shortest_ways(self) -> FloatArray:
        """From each node to each, past any tasks, by Floyd and Warshall's method."""
        ways = self.instance.matrix()
        for task in self._tasks:
            np.minimum(ways, ways[:, task, np.newaxis] + ways[task], out=ways)
        return ways
