"""The visits that a simulated robot has really made."""

import math
from dataclasses import replace

from cmrta_ros.model import Visit
from cmrta_ros.protocol import Stop
from cmrta_ros.sim.headless.robot import SimulatedRobot


class VisitLog:
    """Watches one robot. Work that was broken off is no visit, but a charge that was cut short is.

    Attributes:
        visits: In order. While the robot is on a charger, the last one grows with every step.
    """

    def __init__(self, robot: SimulatedRobot) -> None:
        self.visits: list[Visit] = []
        self._robot = robot
        self._ticket = 0
        self._arrival = self._start = math.inf
        self._is_docked = False

    def observe(self, now: float) -> None:
        """Take in what the robot is doing after its step at `now`."""
        stop, activity = self._robot.follower.stop, self._robot.follower.activity
        if self._is_docked:
            self.visits[-1] = replace(self.visits[-1], departure=now, range=self._range)
        self._follow(stop)
        if stop is None or activity == "driving":
            return
        self._arrival = min(self._arrival, now)
        if activity != "waiting":
            self._start = min(self._start, now)
        if activity == "charging" and not self._is_docked:
            self._is_docked = True
            self.record(stop, now)

    def record(self, stop: Stop, now: float) -> None:
        """Add the visit to `stop`, whose work has ended at `now`."""
        self._follow(stop)
        kind, name = stop.key
        if kind != "end":
            times = min(self._arrival, now), min(self._start, now), now
            position, load = self._robot.pose.position, self._robot.cargo.load
            self.visits.append(Visit(kind, name, *position, *times, load, self._range))

    @property
    def _range(self) -> float | None:
        metres = self._robot.battery.range
        return None if math.isinf(metres) else metres

    def _follow(self, stop: Stop | None) -> None:
        if (ticket := stop.ticket if stop else 0) != self._ticket:
            self._ticket, self._is_docked = ticket, False
            self._arrival = self._start = math.inf
