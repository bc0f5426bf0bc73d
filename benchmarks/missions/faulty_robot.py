"""A point robot that finds its own way round walls, and whose localization and drive can fail."""

import math
import random

from benchmarks.missions.point_robot import PointRobot
from cmrta_ros.common.polyline import Polyline
from cmrta_ros.model import Metric, Point, Pose
from cmrta_ros.protocol import Outcome, RobotProfile, Stop
from cmrta_ros.sim.headless.simulation import DEFAULT_RATE


class FaultyRobot(PointRobot):
    """Its follower knows only `estimate_pose`, and runs at the node's rate in any simulation.

    Attributes:
        noise: The standard deviation of each coordinate of its estimate, in metres.
        offset: How far its estimate is off, or None while it has none.
        drive_fault: Why it cannot drive, or nothing.
    """

    def __init__(
        self, name: str, pose: Pose, rng: random.Random, profile: RobotProfile, metric: Metric
    ) -> None:
        super().__init__(name, pose, rng, profile)
        self.start = pose
        self.noise = 0.0
        self.offset: Point | None = (0.0, 0.0)
        self.drive_fault = ""
        self._metric = metric
        self._path: Polyline | None = None
        self._goal: Point | None = None
        self._along_path = 0.0

    def estimate_pose(self) -> Pose | None:
        if self.offset is None:
            return None
        if not self.noise and self.offset == (0, 0):
            return self.true_pose
        (dx, dy), gauss = self.offset, self._rng.gauss
        pose = self.true_pose
        return Pose(pose.x + gauss(dx, self.noise), pose.y + gauss(dy, self.noise))

    def step(self, now: float, seconds: float) -> None:
        steps = round(seconds * DEFAULT_RATE)
        self._step_seconds = seconds / steps
        for steps_left in reversed(range(steps)):
            # No message arrives between these steps, so they show an idle follower only noise.
            if 0 < steps_left < steps - 1 and not self.noise and not self.follower.stop:
                continue
            super().step(now - steps_left * self._step_seconds, self._step_seconds)

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        if self._path is None or self._goal != stop.pose.position:
            here, self._goal, self._along_path = self.true_pose.position, stop.pose.position, 0.0
            if not (corners := self._metric.leg(here, self._goal).tolist()):
                return Outcome("failed", "no path")
            self._path = Polyline([here, *map(tuple, corners)])
        step = min(self.speed * self._step_seconds, self._path.length - self._along_path)
        self._along_path += step
        self.distance += step
        self.true_pose = Pose(*self._path.point_at(self._along_path))
        if not math.isclose(self._along_path, self._path.length):
            return None
        self._path = None
        return self._arrive(stop)

    def fault(self, now: float) -> str:
        return self.drive_fault
