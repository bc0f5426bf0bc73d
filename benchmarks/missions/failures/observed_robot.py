"""A faulty robot that tells of all the work that it really does."""

import random
from collections.abc import Callable
from typing import Literal, NamedTuple

from benchmarks.missions.faulty_robot import FaultyRobot
from cmrta_ros.following import Follower, TimedWork, Work
from cmrta_ros.model import Metric, Pose
from cmrta_ros.protocol import DONE, Outcome, RobotProfile
from cmrta_ros.protocol.state import EXTENSIONS


class WorkEvent(NamedTuple):
    """One moment of a robot's work.

    Attributes:
        phase: "repeated" is a pickup or drop-off whose ticket has already moved its load.
    """

    robot: "ObservedRobot"
    work: Work
    phase: Literal["begun", "done", "failed", "repeated"]


class ObservedRobot(FaultyRobot):
    """Call `restart` after setting its battery or `is_released`.

    Attributes:
        limits: What is configured for it on the allocator.
        is_released: Its follower understands only what the first release did.
        measures_charge: It reports its state of charge. Otherwise the allocator has to count.
        restarts: How many followers it has had before this one.
        spoil_work: Asked at the end of any work, for an outcome to give in place of doing it.
        on_work: Told of each `WorkEvent`.
    """

    def __init__(
        self, name: str, pose: Pose, rng: random.Random, profile: RobotProfile, metric: Metric
    ) -> None:
        self.limits = RobotProfile()
        self.is_released = False
        self.measures_charge = False
        self.restarts = -1
        self.spoil_work: Callable[[Work], Outcome | None] = lambda _: None
        self.on_work: Callable[[WorkEvent], object] = lambda _: None
        super().__init__(name, pose, rng, profile, metric)

    @property
    def charges(self) -> bool:
        return self.battery.state_of_charge is not None

    def restart(self) -> None:
        self.restarts += 1
        self.follower = Follower(
            self.name,
            self,
            _WorkServer(self),
            session=self._rng.getrandbits(63) + 1,
            understands=frozenset() if self.is_released else EXTENSIONS,
            may_be_docked=self.charges,
        )

    def revive(self) -> None:
        """Switch it on again, if it is dead and not flat."""
        if not (self.is_alive or self.battery.is_flat):
            self.restart()
            self.is_alive = True

    def measure_charge(self) -> float | None:
        return super().measure_charge() if self.measures_charge else None

    def finish_work(self, work: Work) -> Outcome:
        """Return how work ends whose time is up, and move its load if it is done."""
        spoiled = self.spoil_work(work)
        if not spoiled and work.stop.kind != "charge":
            self._record_completion(work.stop)
        self.on_work(WorkEvent(self, work, "failed" if spoiled else "done"))
        return spoiled or DONE


class _WorkServer(TimedWork):
    """As the manual asks of a work server, it answers done for a ticket that has moved its load."""

    def __init__(self, robot: ObservedRobot) -> None:
        super().__init__()
        self._robot = robot

    def work(self, work: Work, now: float) -> Outcome | None:
        robot = self._robot
        if robot.cargo.has_moved(work.stop):
            robot.on_work(WorkEvent(robot, work, "repeated"))
            return DONE
        if self.seconds_left(now) is None:
            follower = robot.follower
            robot.on_work(WorkEvent(robot, work, "begun"))
            # A mishap may have ended this follower, whose work is not to count as the next one's.
            if robot.follower is not follower:
                return None
        return super().work(work, now) and robot.finish_work(work)
