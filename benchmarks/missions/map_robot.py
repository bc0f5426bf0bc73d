"""A point robot that finds its own way round walls."""

import math
import random

from benchmarks.missions.point_robot import PointRobot
from cmrta_ros.common.polyline import Polyline
from cmrta_ros.model import Metric, Point, Pose
from cmrta_ros.protocol import Outcome, RobotProfile, Stop


class MapRobot(PointRobot):
    """It drives the shortest paths of `metric`, from where it really is."""

    def __init__(
        self, name: str, pose: Pose, rng: random.Random, profile: RobotProfile, metric: Metric
    ) -> None:
        super().__init__(name, pose, rng, profile)
        self._metric = metric
        self._path: Polyline | None = None
        self._goal: Point | None = None
        self._along_path = 0.0

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        if self._path is None or self._goal != stop.pose.position:
            here, self._goal, self._along_path = self.true_pose.position, stop.pose.position, 0.0
            if not (corners := self._metric.leg(here, self._goal).tolist()):
                self._path = None
                return Outcome("failed", "no path")
            self._path = Polyline([here, *map(tuple, corners)])
        self._along_path += self._advance(self._path.length - self._along_path)
        self.true_pose = Pose(*self._path.point_at(self._along_path))
        if not math.isclose(self._along_path, self._path.length):
            return None
        self._path = None
        return self._arrive(stop)
