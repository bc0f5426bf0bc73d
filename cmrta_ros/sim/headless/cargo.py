"""The loads that a simulated robot really has on board."""

import math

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

    @property
    def load(self) -> float:
        """The sum of all that is on board."""
        return self.collected + math.fsum(self.deliveries.values())

    def transfer(self, stop: Stop) -> None:
        """Take on or put down what the work at `stop` moves."""
        match stop.kind:
            case "task":
                self.collected += stop.load
            case "pickup":
                self.deliveries[stop.task_id] = stop.load
            case "dropoff":
                self.deliveries.pop(stop.task_id, None)
            case "unload":
                self.collected, self.has_unloaded = 0.0, True
