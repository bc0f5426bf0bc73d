"""A robot without a body: the real follower, on a point that moves in straight lines."""

import math
import random
from collections.abc import Callable

from cmrta_ros import following
from cmrta_ros.following import DONE, Follower, Outcome, Stop, TimedWork
from cmrta_ros.mission.protocol import Heartbeat, Orders, RobotStatus
from cmrta_ros.mission.settings import Traits
from cmrta_ros.model import Pose


class PointRobot:
    """It is its follower's driver and worker.

    Attributes:
        speed: What it really makes, whatever its `traits` say.
        mishap: Asked on arrival at a task, for an outcome to give in place of arriving.
        done: The id, ticket and finishing time of each task that it has really done.
    """

    def __init__(self, name: str, place: Pose, chance: random.Random, traits: Traits) -> None:
        self.name = name
        self.place = place
        self.traits = traits
        self.speed = traits.speed or 1.0
        self.mishap: Callable[[Stop], Outcome | None] = lambda _: None
        self.is_alive = True
        self.distance = 0.0
        self.done: list[tuple[str, int, float]] = []
        self._chance = chance
        self._seconds = 0.0
        self.restart()

    def restart(self) -> None:
        self.follower = Follower(self, self, session=self._chance.getrandbits(63) + 1)
        self._timer = TimedWork()
        self._sequence = 0

    def hear(self, message: Orders | Heartbeat, now: float) -> None:
        if isinstance(message, Orders):
            self.follower.take_orders(_as_received(message), now)
        else:
            revision = message.revisions.get(self.name)
            beat = following.Heartbeat(message.session, message.sequence, message.timeout, revision)
            self.follower.take_heartbeat(beat, now)

    def estimate(self) -> Pose | None:
        """Return where its localisation takes it to be."""
        return self.place

    def step(self, now: float, seconds: float) -> RobotStatus:
        self._seconds = seconds
        self.follower.step(now, self.estimate())
        self._sequence += 1
        status = self.follower.status
        return RobotStatus(
            self.name,
            self.estimate(),
            available=not status.trouble,
            reason=status.trouble or status.warning,
            traits=self.traits,
            follows_route=True,
            session=self.follower.session,
            sequence=self._sequence,
            route_session=status.route_session,
            route_revision=status.route_revision,
            activity=status.activity,
            task=status.task_id,
            ticket=status.ticket,
            work_left=self.follower.work_left,
            reports=status.reports,
            odometer=self.follower.odometer,
        )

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

    def trouble(self, now: float) -> str:
        return ""


def _as_received(orders: Orders) -> following.Orders:
    stops = tuple(
        Stop(
            stop.pose,
            stop.task,
            stop.ticket,
            service_time=stop.job.task.service_time if stop.job else 0.0,
            load=stop.job.task.load if stop.job else 0.0,
            held=stop.held,
            use_heading=stop.use_heading,
            leg=stop.leg,
        )
        for stop in orders.stops
    )
    acknowledged = frozenset(orders.acknowledged)
    return following.Orders(
        orders.session, orders.revision, stops, orders.paused, acknowledged, orders.odometer_limit
    )
