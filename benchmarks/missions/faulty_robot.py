"""A point robot that finds its own way round walls, and whose sensors and drive can fail."""

import math
import random

from benchmarks.missions.robot import PointRobot
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.mission.legs import leg_between
from cmrta_ros.model import Metric, Point, Pose
from cmrta_ros.protocol import DONE, Outcome, RobotProfile, RobotState, Stop

# As the follower node does by default.
_STEPS_PER_SECOND = 20


class FaultyRobot(PointRobot):
    """`place`, `distance` and `carried` are the truth. Its follower has only the `estimate`.

    Attributes:
        noise: The standard deviation of each coordinate of its pose, in metres.
        offset: How far its localisation is off, or None while it has none.
        fault: Why it cannot drive, or nothing.
        carried: The sum of the loads of the tasks that it has done.
    """

    def __init__(
        self, name: str, place: Pose, chance: random.Random, profile: RobotProfile, metric: Metric
    ) -> None:
        super().__init__(name, place, chance, profile)
        self.start = place
        self.noise = 0.0
        self.offset: Point | None = (0.0, 0.0)
        self.drive_fault = ""
        self.carried = 0.0
        self._metric = metric
        self._way: Polyline | None = None
        self._goal: Point | None = None
        self._mark = 0.0

    def estimate(self) -> Pose | None:
        if self.offset is None:
            return None
        x, y = (self._chance.gauss(shift, self.noise) for shift in self.offset)
        return Pose(self.place.x + x, self.place.y + y)

    def step(self, now: float, seconds: float) -> RobotState:
        steps = round(seconds * _STEPS_PER_SECOND)
        self._seconds = seconds / steps
        for steps_left in range(steps - 1, 0, -1):
            self.follower.step(now - steps_left * self._seconds, self.estimate())
        return super().step(now, self._seconds)

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        if self._way is None or self._goal != stop.pose.position:
            here, self._goal, self._mark = self.place.position, stop.pose.position, 0.0
            if not (leg := leg_between(self._metric, here, self._goal)):
                return Outcome("failed", "no path")
            self._way = Polyline([here, *leg])
        step = min(self.speed * self._seconds, self._way.length - self._mark)
        self._mark += step
        self.distance += step
        self.place = Pose(*self._way.point_at(self._mark))
        if not math.isclose(self._mark, self._way.length):
            return None
        self._way = None
        return (self.mishap(stop) if stop.ticket else None) or DONE

    def work(self, stop: Stop, now: float) -> Outcome | None:
        outcome = super().work(stop, now)
        self.carried += stop.load if outcome else 0.0
        return outcome

    def fault(self, now: float) -> str:
        return self.drive_fault
