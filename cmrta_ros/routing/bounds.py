"""Costs that no plan can go under."""

import numpy as np

from cmrta_ros.model import Bounds, FloatArray
from cmrta_ros.routing.instance import Instance


class LowerBounds:
    """Bounds from the lone trip to each task and from the work that each task must cause."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._idle_costs = instance.between(instance.starts, instance.ends) / instance.speeds
        self._lone_costs = self._least_lone_costs()

    def serving(self, count: int) -> Bounds:
        """Return bounds on every plan that serves at least `count` tasks."""
        if not self._instance.robot_count:
            return Bounds()
        longest = float(np.sort(self._lone_costs)[:count].max(initial=0.0))
        total = max(longest, float(np.sort(self._instance.service_times)[:count].sum()))
        return Bounds(total, max(longest, total / self._instance.robot_count))

    def _least_lone_costs(self) -> FloatArray:
        instance = self._instance
        least: FloatArray = np.full(instance.task_count, np.inf)
        if instance.distances.lines and instance.distances.lines.rounding == "none":
            for robot in range(instance.robot_count):
                costs = instance.lone_trips(robot) / instance.speeds[robot]
                np.minimum(least, costs, out=least, where=instance.can_serve[:, robot])
            return least + instance.service_times
        return instance.service_times
