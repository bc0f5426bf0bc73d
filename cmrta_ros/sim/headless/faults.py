"""Makes a scenario's faults happen."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial

from cmrta_ros.model import InputWarning, Pose
from cmrta_ros.sim.headless.allocator import SimulatedAllocator
from cmrta_ros.sim.headless.body import Body
from cmrta_ros.sim.headless.disc_robot import DiscRobot
from cmrta_ros.sim.headless.scenario import Fault
from cmrta_ros.sim.headless.simulation import Simulation

_Subject = tuple[str, str, Pose | None, float]


def warn_of_late_faults(faults: Iterable[Fault], end: float) -> None:
    """Give one warning for the `faults` that a run which ended at second `end` did not reach."""
    if late := sorted(faults, key=lambda fault: fault.at):
        others = f", nor did {len(late) - 1:,} more" if len(late) > 1 else ""
        warnings.warn(
            f"the run ended at {end:.1f} s, so the fault {late[0].kind!r} at {late[0].at:g} s "
            f"never happened{others}",
            InputWarning,
            stacklevel=2,
        )


class FaultInjector:
    """Schedules each fault's beginning and end. Overlapping faults last until the last one ends.

    Attributes:
        died: When each robot that is dead now died.
        repaired_chargers: The ids of those whose outage is over.
        changed_at: When a fault last began or ended.
        upcoming: The faults that have not begun.
    """

    def __init__(
        self,
        faults: Iterable[Fault],
        simulation: Simulation,
        allocator: SimulatedAllocator,
        robots: Sequence[DiscRobot],
    ) -> None:
        self.died: dict[str, float] = {}
        self.repaired_chargers: set[str] = set()
        self._recoveries = 0
        self.changed_at = 0.0
        self._simulation = simulation
        self._allocator = allocator
        self._robots = {robot.name: robot for robot in robots}
        self._chargers = robots[0].chargers
        self._active: Counter[_Subject] = Counter()
        self._obstacles: dict[_Subject, Body] = {}
        self.upcoming = list(faults)
        for fault in self.upcoming:
            simulation.schedule(fault.at, partial(self._begin, fault))

    @property
    def is_recovery_pending(self) -> bool:
        """Whether a fault is under way that will end."""
        return self._recoveries > 0

    def _begin(self, fault: Fault) -> None:
        self.upcoming.remove(fault)
        self._active[_subject(fault)] += 1
        if self._active[_subject(fault)] == 1:
            self._switch(fault, is_on=True)
        if fault.until < math.inf:
            self._recoveries += 1
            self._simulation.schedule(fault.until, partial(self._end, fault))

    def _end(self, fault: Fault) -> None:
        self._recoveries -= 1
        self._active[_subject(fault)] -= 1
        if not self._active[_subject(fault)]:
            self._switch(fault, is_on=False)

    def _switch(self, fault: Fault, *, is_on: bool) -> None:
        network, name = self._simulation.network, fault.robot
        self.changed_at = self._simulation.now
        match fault.kind, is_on:
            case "restart", True:
                self._allocator.kill()
            case "restart", False:
                self._allocator.start()
            case "dead", True:
                self._robots[name].is_alive = False
                self.died[name] = self._simulation.now
            case "dead", False:
                self._robots[name].restart()
                self._robots[name].is_alive = True
                del self.died[name]
            case "stall", _:
                self._robots[name].is_stalled = is_on
            case "silent", True:
                network.cannot_send.add(name)
                network.cannot_receive.add(name)
            case "silent", False:
                network.cannot_send.remove(name)
                network.cannot_receive.remove(name)
            case "outage", True:
                self._chargers.failed.add(fault.station)
                self.repaired_chargers.discard(fault.station)
            case "outage", False:
                self._chargers.failed.remove(fault.station)
                self.repaired_chargers.add(fault.station)
            case "obstacle", True if fault.pose:
                self._obstacles[_subject(fault)] = Body(fault.pose, fault.radius)
                self._place_obstacles()
            case "obstacle", False:
                del self._obstacles[_subject(fault)]
                self._place_obstacles()

    def _place_obstacles(self) -> None:
        bodies = [robot.body for robot in self._robots.values()]
        for body in bodies:
            body.neighbours = [*bodies, *self._obstacles.values()]


def _subject(fault: Fault) -> _Subject:
    return fault.kind, fault.robot or fault.station, fault.pose, fault.radius
