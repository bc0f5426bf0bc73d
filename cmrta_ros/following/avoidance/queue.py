"""Robots that need one place queue for it, first come, first served.

This is Lamport's bakery algorithm: a robot that comes near takes a number above all that it hears
for that place, and announces it until it is through. Of equal numbers, the earlier name goes first.
"""

import math
from collections.abc import Sequence

from cmrta_ros.following.avoidance.approach import Approach
from cmrta_ros.following.avoidance.intent import QueueEntry
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.model import Point
from cmrta_ros.protocol import Stop

# Metres between the bodies of the robot at the place and the next, so that the first can leave,
# and between those of two that wait.
_FIRST_GAP = 1.1
_GAP = 0.4
# Metres before it would have to stop at which a robot takes its number, so that others hear of it.
_NOTICE = 1.0
# Metres within which a robot stops behind one of the queue that it cannot pass.
_TAIL_DISTANCE = 3.2
# Metres from the place within which a robot is already there, and so goes first.
_AT_PLACE = 0.5


class PlaceQueue:
    """One robot's view of the queue for the place of `stop`.

    Attributes:
        entry: What to announce, or None until the robot has joined.
        ahead: The names of the robots that go first.
        must_wait: Whether the robot is as near as it may be behind them.
    """

    def __init__(self, world_model: WorldModel, stop: Stop) -> None:
        self.stop = stop
        self.entry: QueueEntry | None = None
        self.ahead: frozenset[str] = frozenset()
        self.must_wait = False
        self._world_model = world_model
        self._approach = Approach(world_model, stop)

    def revise(self, stop: Stop) -> None:
        """Take a later form of the same stop, which may have another leg."""
        if stop.leg != self.stop.leg:
            self._approach = Approach(self._world_model, stop)
        self.stop = stop

    def is_in_lane(self, position: Point) -> bool:
        """Return whether the robot is first, and is in a single lane at the place."""
        approach = self._approach
        is_first = self.entry is not None and not self.ahead
        return is_first and approach.ends_in_lane and approach.room_ahead(position) < _AT_PLACE

    def update(self, position: Point, neighbours: Sequence[Neighbour], blocker: str) -> None:
        """Set the attributes anew. `blocker` names a robot that this one cannot pass, or is ""."""
        numbers, room = self._numbers(neighbours), self._approach.room_ahead(position)
        is_behind_tail = blocker in numbers and any(
            math.dist(position, other.intent.pose.position) < _TAIL_DISTANCE
            for other in neighbours
            if other.intent.robot == blocker
        )
        joining_distance = self._waiting_distance(max(1, len(numbers))) + _NOTICE
        if math.dist(position, self.stop.pose.position) < _AT_PLACE:
            self.entry = QueueEntry(self.stop.pose.position, 0)
        elif not self.entry and (is_behind_tail or room < joining_distance):
            self.entry = QueueEntry(self.stop.pose.position, max(numbers.values(), default=0) + 1)
        own = self.entry.number if self.entry else math.inf, self._world_model.robot
        ahead = frozenset(name for name, number in numbers.items() if (number, name) < own)
        self.must_wait = bool(ahead) and (
            (self.must_wait and ahead == self.ahead)
            or (is_behind_tail and blocker in ahead)
            or room < self._waiting_distance(len(ahead))
        )
        self.ahead = ahead

    def _numbers(self, neighbours: Sequence[Neighbour]) -> dict[str, int]:
        """Return the number of each robot whose place is too near to this one's for both."""
        place, world_model = self.stop.pose.position, self._world_model
        return {
            other.intent.robot: entry.number
            for other in neighbours
            if (entry := other.intent.queue_entry)
            and math.dist(entry.place, place) < world_model.passing_distance(other)
        }

    def _waiting_distance(self, robots_ahead: int) -> float:
        width = 2 * self._world_model.radius
        return width + _FIRST_GAP + (robots_ahead - 1) * (width + _GAP)
