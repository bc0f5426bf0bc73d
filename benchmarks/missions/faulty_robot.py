"""A point robot whose localization and drive can fail."""

import random

from benchmarks.missions.map_robot import MapRobot
from cmrta_ros.model import Metric, Point, Pose
from cmrta_ros.protocol import RobotProfile
from cmrta_ros.sim.headless.simulation import DEFAULT_RATE


class FaultyRobot(MapRobot):
    """Its follower knows only `estimate_pose`, and runs at its own rate in any simulation.

    Attributes:
        noise: The standard deviation of each coordinate of its estimate, in metres.
        offset: How far its estimate is off, or None while it has none.
        drive_fault: Why it cannot drive, or nothing.
        follower_rate: Steps a second, by default as in the node.
    """

    def __init__(
        self, name: str, pose: Pose, rng: random.Random, profile: RobotProfile, metric: Metric
    ) -> None:
        super().__init__(name, pose, rng, profile, metric)
        self.start = pose
        self.noise = 0.0
        self.offset: Point | None = (0.0, 0.0)
        self.drive_fault = ""
        self.follower_rate = DEFAULT_RATE

    def estimate_pose(self) -> Pose | None:
        if self.offset is None:
            return None
        if not self.noise and self.offset == (0, 0):
            return self.true_pose
        (dx, dy), gauss = self.offset, self._rng.gauss
        pose = self.true_pose
        return Pose(pose.x + gauss(dx, self.noise), pose.y + gauss(dy, self.noise))

    def step(self, now: float, seconds: float) -> None:
        steps = round(seconds * self.follower_rate)
        self._step_seconds = seconds / steps
        for steps_left in reversed(range(steps)):
            # No message arrives between these steps, so they show an idle follower only noise.
            if 0 < steps_left < steps - 1 and not self.noise and not self.follower.stop:
                continue
            # A mishap may have switched it off in the step before.
            if self.is_alive:
                super().step(now - steps_left * self._step_seconds, self._step_seconds)

    def fault(self, now: float) -> str:
        return self.drive_fault
