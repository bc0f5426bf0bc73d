"""A simulated robot without a body: the real follower, on a point that moves in straight lines."""

import math
import random
from collections.abc import Callable

from cmrta_ros.following import Driver
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Outcome, RobotProfile, Stop
from cmrta_ros.sim.headless.robot import SimulatedRobot


class PointRobot(SimulatedRobot):
    """It is its own driver, and passes through walls and other robots.

    Attributes:
        speed: What it really makes, whatever its `profile` says.
        on_arrival: Asked on arrival at a task, for an outcome to give in place of arriving.
        distance: The metres that it has really driven.
    """

    def __init__(self, name: str, pose: Pose, rng: random.Random, profile: RobotProfile) -> None:
        self.true_pose = pose
        self.stated_profile = profile
        self.speed = profile.speed or 1.0
        self.on_arrival: Callable[[Stop], Outcome | None] = lambda _: None
        self.distance = 0.0
        self._step_seconds = 0.0
        super().__init__(name, rng)

    @property
    def pose(self) -> Pose:
        return self.true_pose

    @property
    def profile(self) -> RobotProfile:
        return self.stated_profile

    def move(self, seconds: float) -> None:
        """Note the length of the step. The point moves in `drive`, so it loses no time."""
        self._step_seconds = seconds

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        left = math.dist(pose.position, stop.pose.position)
        step = self._advance(left)
        if left <= step:
            self.true_pose = stop.pose
            return self._arrive(stop)
        share = step / left
        self.true_pose = Pose(
            pose.x + (stop.pose.x - pose.x) * share, pose.y + (stop.pose.y - pose.y) * share
        )
        return None

    def wait(self, pose: Pose, now: float) -> bool:
        """A point is in nobody's way."""
        self.halt()
        return False

    def halt(self) -> None:
        """It moves only while it is driven."""

    def fault(self, now: float) -> str:
        return ""

    def _create_driver(self) -> Driver:
        return self

    def _advance(self, metres_left: float) -> float:
        """Drain the battery for one step of a drive, and return the metres covered."""
        step = self.battery.drain(min(metres_left, self.speed * self._step_seconds))
        self.distance += step
        return step

    def _arrive(self, stop: Stop) -> Outcome:
        return (self.on_arrival(stop) if stop.ticket else None) or DONE
