"""What all simulated robots share: the real follower, and a record of the work really done."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

from cmrta_ros.following import Driver, Follower, TimedWork, Work
from cmrta_ros.following.avoidance import Intent
from cmrta_ros.following.grants import GrantDriver
from cmrta_ros.model import Pose, Robot
from cmrta_ros.protocol import (
    DONE,
    Grant,
    GrantProgress,
    Heartbeat,
    Outcome,
    RobotProfile,
    RobotState,
    RouteOrder,
    Stop,
)
from cmrta_ros.sim.headless.battery import Battery, Chargers
from cmrta_ros.sim.headless.cargo import Cargo
from cmrta_ros.sim.headless.network import Message


class SimulatedRobot(ABC):
    """A follower on a simulated base. A subclass supplies the body and the driver.

    The subclass drains the `battery` as the body moves. It is charged here.

    Attributes:
        is_alive: While it is False, the robot neither moves, sends nor receives.
        battery: By default one that never drains.
        chargers: Those that it can dock at, by default none.
        completed: Each stop of a task whose work it has finished, and when, whether or not that
            was reported.
    """

    def __init__(
        self,
        name: str,
        rng: random.Random,
        *,
        battery: Battery | None = None,
        chargers: Chargers | None = None,
    ) -> None:
        self.name = name
        self.is_alive = True
        self.completed: list[tuple[Stop, float]] = []
        self.battery = battery or Battery(Robot(name, 0, 0))
        self.chargers = chargers or Chargers()
        self.cargo = Cargo()
        self._rng = rng
        self._now = 0.0
        self.restart()

    @property
    @abstractmethod
    def pose(self) -> Pose:
        """Where it really is."""

    @property
    @abstractmethod
    def profile(self) -> RobotProfile:
        """What it tells the allocator that it can do."""

    @abstractmethod
    def move(self, seconds: float) -> None:
        """Move the body as its driver has told it to."""

    @abstractmethod
    def _create_driver(self) -> Driver:
        """Return the driver for a follower that starts now."""

    @property
    def is_charging(self) -> bool:
        """Whether it has really docked at a charger that works."""
        stop = self.follower.stop
        if not (self.is_alive and stop and stop.station and self.follower.activity == "charging"):
            return False
        return self.chargers.supplies(stop.station.id, self.pose.position)

    def restart(self) -> None:
        """Start a new follower and driver, which know nothing of the old ones."""
        session = self._rng.getrandbits(63) + 1
        self.follower = Follower(
            self.name,
            self._create_driver(),
            _ObservedWork(self.cargo, self._record_completion),
            session=session,
            may_be_docked=self.battery.state_of_charge is not None,
            grant_driver=self._create_grant_driver(),
        )

    def estimate_pose(self) -> Pose | None:
        """Return where its localization takes it to be, if anywhere."""
        return self.pose

    def measure_charge(self) -> float | None:
        """Return the state of charge that its battery reports, if it reports any."""
        return self.battery.state_of_charge

    def step(self, now: float, seconds: float) -> None:
        """Run the follower at `now`, which is `seconds` after the step before."""
        self._now = now
        if self.is_charging:
            self.battery.charge(seconds)
        self.follower.step(now, self.estimate_pose())

    def next_state(self, *, only_if_changed: bool = False) -> RobotState | None:
        """Return its next message for the allocator."""
        pose = self.estimate_pose()
        if only_if_changed and not self.follower.has_state_changed(pose):
            return None
        return self.follower.next_state(pose, self.profile, state_of_charge=self.measure_charge())

    def next_progress(self, *, only_if_changed: bool = False) -> GrantProgress | None:
        """Return its next message about its grant, if it is coordinated."""
        if only_if_changed and not self.follower.has_progress_changed:
            return None
        return self.follower.next_progress(self.estimate_pose())

    def intent(self) -> Intent | None:
        """Return what it tells the other robots, or None if it takes no notice of them."""
        return None

    def receive(self, message: Message, now: float) -> None:
        if not self.is_alive:
            return
        if isinstance(message, Intent):
            self._receive_intent(message)
        elif isinstance(message, Heartbeat):
            self.follower.receive_heartbeat(message, now)
        elif isinstance(message, RouteOrder):
            self.follower.receive_order(message, now)
        elif isinstance(message, Grant):
            self.follower.receive_grant(message, now)

    def _create_grant_driver(self) -> GrantDriver | None:
        """Return the driver for grants, after `_create_driver`, or None if it keeps to none."""
        return None

    def _receive_intent(self, intent: Intent) -> None:  # noqa: B027
        """Pass another robot's intent to a driver that avoids robots."""

    def _record_completion(self, stop: Stop) -> None:
        self.cargo.transfer(stop)
        if stop.job:
            # The legs of a long run would take more memory than all the rest of its record.
            self.completed.append((replace(stop, leg=()), self._now))


class _ObservedWork(TimedWork):
    """Like a good work server, it moves no load a second time for a follower that has restarted."""

    def __init__(self, cargo: Cargo, on_done: Callable[[Stop], object]) -> None:
        super().__init__()
        self._cargo = cargo
        self._on_done = on_done

    def work(self, work: Work, now: float) -> Outcome | None:
        if self._cargo.has_moved(work.stop):
            return DONE
        outcome = super().work(work, now)
        if outcome and work.stop.kind != "charge":
            self._on_done(work.stop)
        return outcome
