"""What both drivers share: queueing for a place, waiting, and what they announce meanwhile."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from cmrta_ros.following.avoidance import Intent, QueueEntry, WorldModel
from cmrta_ros.following.avoidance.queue import PlaceQueue
from cmrta_ros.following.avoidance.world_model import Neighbour
from cmrta_ros.following.drivers.uncoordinated import granted_intent
from cmrta_ros.following.follower import Follower
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Outcome, Stop

# Seconds between looks at the queue and at who is blocked.
_CHECK_PERIOD = 0.25
# Seconds for which a robot that has just stopped is expected to drive on.
_BRIEF_HALT = 1.0
# Seconds that are announced for work, a wait or a charge of unknown length.
_DEFAULT_STAY = 30.0
# Seconds for which a robot goes on making way once it seems not to be in the way.
_MAKING_WAY_DELAY = 2.0


class QueueingDriver(ABC):
    """A `Driver` that queues for a stop's place, for however long that takes.

    A robot that waits is an obstacle, which others drive round. When one says that it cannot, the
    robot takes the lowest rank, and so yields, until that one has passed.

    Attributes:
        world_model: The caller gives it the map, and intents on the clock of `drive`.
    """

    def __init__(self, world_model: WorldModel | None) -> None:
        self.world_model = world_model or WorldModel()
        self._queue: PlaceQueue | None = None
        # That of the stop before, for as long as the robot is on its way out of a lane there.
        self._earlier_queue: PlaceQueue | None = None
        self._blocked_by = ""
        self._making_way_for: set[str] = set()
        self._is_under_way = False
        self._driven_at = self._waited_at = self._in_the_way_at = -math.inf
        self._next_queue_check = self._next_way_check = -math.inf

    def drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        """Move on towards `stop`, or wait in its queue. Return the outcome once there is one."""
        self._update_queue(stop, pose.position, now)
        must_wait = self._making_way_for or (self._queue and self._queue.must_wait)
        if must_wait:
            self.wait(pose, now)
            return None
        self._driven_at = now
        outcome = self._drive(stop, pose, now)
        self._is_under_way = outcome is None
        if outcome:
            self._earlier_queue = None
        return outcome

    def wait(self, pose: Pose, now: float) -> bool:
        """Stand, but make way for a robot that cannot pass. Return whether it is making way."""
        if self._is_under_way:
            self.halt()
        self._waited_at, self._earlier_queue = now, None
        if now >= self._next_way_check:
            self._next_way_check = now + _CHECK_PERIOD
            self._note_who_must_pass(pose.position, self.world_model.neighbours(now), now)
        if self._making_way_for and self._make_way(pose, now):
            self._in_the_way_at = now
        if self._making_way_for and now - self._in_the_way_at > _MAKING_WAY_DELAY:
            self.halt()
        return bool(self._making_way_for)

    def halt(self) -> None:
        """Stand still. The robot keeps its queue number for the same stop."""
        self._is_under_way, self._blocked_by = False, ""
        self._making_way_for.clear()
        self._halt()

    def intent(self, pose: Pose, follower: Follower) -> Intent:
        """Return what to announce to the other robots."""
        world_model = self.world_model
        stay = self._expected_stay(follower)
        if grants := follower.grant_driver:
            is_waiting = follower.stop and stay == math.inf and grants.status == "following"
            return granted_intent(world_model, grants, pose, _DEFAULT_STAY if is_waiting else stay)
        intent = self._moving_intent(pose) or Intent(
            world_model.robot, pose, world_model.radius, stands_for=stay
        )
        # A robot that stands for good must hold nobody up.
        entry = self._queue_entry(pose.position, follower.stop) if stay < math.inf else None
        blocked_by = self._blocked_by if self._is_under_way else ""
        if entry or blocked_by:
            return replace(intent, queue_entry=entry, blocked_by=blocked_by)
        return intent

    def _queue_entry(self, position: Point, stop: Stop | None) -> QueueEntry | None:
        for queue in filter(None, (self._earlier_queue, self._queue)):
            if queue.is_in_lane(position) or (stop and _is_same(queue, stop)):
                return queue.entry
        return None

    def _expected_stay(self, follower: Follower) -> float:
        if follower.activity in ("working", "charging"):
            return _DEFAULT_STAY if follower.work_left is None else follower.work_left
        if follower.now - self._waited_at < _BRIEF_HALT:
            return _DEFAULT_STAY
        return 0.0 if follower.now - self._driven_at < _BRIEF_HALT else math.inf

    def _update_queue(self, stop: Stop, position: Point, now: float) -> None:
        if self._queue and not _is_same(self._queue, stop):
            self._earlier_queue, self._queue = self._queue, None
        # Short of its standoff the allocator decides who goes first, and an end is for good.
        if not stop.ticket or (stop.needs_permit and stop.standoff):
            self._queue = None
        elif not self._queue:
            self._queue, self._next_queue_check = PlaceQueue(self.world_model, stop), now
        if now < self._next_queue_check:
            return
        self._next_queue_check = now + _CHECK_PERIOD
        if self._earlier_queue and not self._earlier_queue.is_in_lane(position):
            self._earlier_queue = None
        self._blocked_by = self._blocker(now) if self._is_under_way else ""
        if queue := self._queue:
            queue.revise(stop)
            queue.update(position, self.world_model.neighbours(now), self._blocked_by)
            if self._blocked_by in queue.ahead:
                self._blocked_by = ""

    def _note_who_must_pass(
        self, position: Point, neighbours: Sequence[Neighbour], now: float
    ) -> None:
        world_model = self.world_model
        for other in neighbours:
            intent = other.intent
            is_coming = intent.robot in self._making_way_for and (
                intent.path.project(position)[1] < world_model.passing_distance(other)
            )
            if is_coming or intent.blocked_by == world_model.robot:
                self._making_way_for.add(intent.robot)
                self._in_the_way_at = now

    @abstractmethod
    def _drive(self, stop: Stop, pose: Pose, now: float) -> Outcome | None:
        """Take one step towards `stop`. Return the outcome once the drive has ended."""

    @abstractmethod
    def _make_way(self, pose: Pose, now: float) -> bool:
        """Take one step with the lowest rank and no goal. Return whether it yields to anyone."""

    @abstractmethod
    def _halt(self) -> None:
        """Stop whatever `_drive` or `_make_way` has begun."""

    @abstractmethod
    def _blocker(self, now: float) -> str:
        """Return the name of a robot that the drive cannot get past, or ""."""

    @abstractmethod
    def _moving_intent(self, pose: Pose) -> Intent | None:
        """Return the intent of `_drive` or `_make_way`, or None for a robot that stands."""


def _is_same(queue: PlaceQueue, stop: Stop) -> bool:
    return queue.stop.ticket == stop.ticket and queue.stop.pose.position == stop.pose.position
