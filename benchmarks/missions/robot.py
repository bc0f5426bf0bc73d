"""A robot without a body: the real follower, on a point that moves in straight lines."""

import math
import random
from collections.abc import Callable

from cmrta_ros.following import Follower, TimedWork
from cmrta_ros.model import Pose
from cmrta_ros.protocol import DONE, Heartbeat, Outcome, RobotProfile, RobotState, RouteOrder, Stop


class PointRobot:
    """It is its follower's driver and worker.

    Attributes:
        speed: What it really makes, whatever its `profile` say.
        mishap: Asked on arrival at a task, for an outcome to give in place of arriving.
        done: The id, ticket and finishing time of each task that it has really done.
    """

    def __init__(
        self, name: str, place: Pose, chance: random.Random, profile: RobotProfile
    ) -> None:
        self.name = name
        self.place = place
        self.profile = profile
        self.speed = profile.speed or 1.0
        self.mishap: Callable[[Stop], Outcome | None] = lambda _: None
        self.is_alive = True
        self.distance = 0.0
        self.done: list[tuple[str, int, float]] = []
        self._chance = chance
        self._seconds = 0.0
        self.restart()

    def restart(self) -> None:
        self.follower = Follower(self.name, self, self, session=self._chance.getrandbits(63) + 1)
        self._timer = TimedWork()

    def hear(self, message: RouteOrder | Heartbeat, now: float) -> None:
        if isinstance(message, RouteOrder):
            self.follower.receive_order(message, now)
        else:
            self.follower.receive_heartbeat(message, now)

    def estimate(self) -> Pose | None:
        """Return where its localisation takes it to be."""
        return self.place

    def step(self, now: float, seconds: float) -> RobotState:
        self._seconds = seconds
        self.follower.step(now, self.estimate())
        return self.follower.next_state(self.estimate(), self.profile)

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        way, reach = math.dist(pose.position, stop.pose.position), self.speed * self._seconds
        self.distance += min(way, reach)
        if way <= reach:
            self.place = stop.pose
            return (self.mishap(stop) if stop.ticket else None) or DONE
        share = reach / way
        self.place = Pose(
            pose.x + (stop.pose.x - pose.x) * share, pose.y + (stop.pose.y - pose.y) * share
        )
        return None

    def work(self, stop: Stop, now: float) -> Outcome | None:
        if outcome := self._timer.work(stop, now):
            self.done.append((stop.task_id, stop.ticket, now))
        return outcome

    def seconds_left(self, now: float) -> float | None:
        return self._timer.seconds_left(now)

    def halt(self) -> None:
        """It moves only while it is driven."""

    def fault(self, now: float) -> str:
        return ""
