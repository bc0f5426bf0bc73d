"""The loads that a simulated robot really has on board."""

import math
from collections.abc import Iterable

from cmrta_ros.protocol import Stop


class Cargo:
    """Follows the work that a robot has done. It outlives the robot's follower.

    Attributes:
        deliveries: The load of each delivery that is on board, by task id.
        collected: The sum of the loads of its other tasks since it last unloaded.
        has_unloaded: Whether it has ever done so.
    """

    def __init__(self) -> None:
        self.deliveries: dict[str, float] = {}
        self.collected = 0.0
        self.has_unloaded = False
        self._tickets: set[int] = set()

    @property
    def load(self) -> float:
        """The sum of all that is on board."""
        return self.collected + math.fsum(self.deliveries.values())

    def has_moved(self, stop: Stop) -> bool:
        """Return whether `stop` is a pickup or a drop-off that was done under the same ticket."""
        return stop.ticket in self._tickets

    def transfer(self, stop: Stop) -> None:
        """Take on or put down what the work at `stop` moves."""
        match stop.kind:
            case "task":
                self.collected += stop.load
            case "pickup":
                self.deliveries[stop.task_id] = stop.load
                self._tickets.add(stop.ticket)
            case "dropoff":
                self._tickets.add(stop.ticket)
                self.remove([stop.task_id])
            case "unload":
                self.collected, self.has_unloaded = 0.0, True

    def remove(self, task_ids: Iterable[str]) -> None:
        """Take off the loads of those of the deliveries that are on board."""
        for task_id in task_ids:
            self.deliveries.pop(task_id, None)
