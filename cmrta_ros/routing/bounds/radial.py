"""The radial bound on the total: much load far out needs several robots to drive that far."""

import numpy as np

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.instance import Instance

# Rounding error in a sum of loads must not call for one more robot.
_LOAD_TOLERANCE = 1e-9


class RadialBound:
    """A bound on the driving time of a fleet whose loads stay on board to the end of each route.

    If the tasks with a trip of t or more weigh more than the k largest capacities, then over k
    routes hold such a task, and each of them takes t or more.

    Args:
        trips: For each task, the least driving time of a route with it, before any `saving`.
        saving: The most seconds that rounded distances save a route for each of its nodes.
    """

    def __init__(self, instance: Instance, trips: FloatArray, saving: float) -> None:
        order = np.argsort(-trips, kind="stable")
        self._trips, self._saving = trips[order], saving
        self._loads_beyond = instance.loads[order].cumsum() - _LOAD_TOLERANCE * instance.loads.sum()
        self._heaviest = np.append(0.0, np.sort(instance.loads)[::-1].cumsum())
        self._capacities = np.append(0.0, np.sort(instance.capacities)[:0:-1].cumsum())

    def driving_time(self, left_out: int) -> float:
        """Return the bound on plans that leave out at most so many tasks."""
        loads = self._capacities + self._heaviest[left_out]
        places = self._loads_beyond.searchsorted(loads, side="right")
        trips = self._trips[places[places < len(self._trips)]]
        return max(float(trips.sum()) - self._saving * (len(self._trips) + 2 * len(trips)), 0.0)
