"""A robot's path in time, the goals that it leads through, and the robot that drives it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cmrta_ros.model import FloatArray, Point

# The columns of `TimedPath.visits`. DURATION is the seconds to turn and drive to the point. The
# robot stays there for DWELL seconds, counted from NOT_BEFORE at the earliest. ENTER is when it
# sets off towards the point, and ARRIVE when it gets there.
X, Y, ZONE_SET, DURATION, DWELL, NOT_BEFORE, ENTER, ARRIVE = range(COLUMNS := 8)


class Vehicle(NamedTuple):
    """What paths are planned for, in metres, seconds and radians.

    Attributes:
        margin: How far it may be off its path.
        stop_time: What it loses by braking to a halt and setting off again.
    """

    radius: float
    margin: float = 0.0
    speed: float = 1.0
    turn_speed: float = math.inf
    stop_time: float = 0.0

    @property
    def reach(self) -> float:
        """How far from its path any part of it may be."""
        return self.radius + self.margin


class Goal(NamedTuple):
    """A place that a robot must get to.

    Attributes:
        ticket: With `position`, tells it from other goals. None stands for one not yet given.
        dwell: The seconds of work there, which begins at `not_before` at the earliest.
        stays: The robot remains there until it has other goals, so no goal can follow it. If the
            place is taken for good, one nearby will do.
        standoff: For now, the robot must keep this many metres short of it.
        metres: The length of the way from the goal before, as far as it is known.
    """

    ticket: int | None
    position: Point
    dwell: float = 0.0
    not_before: float = -math.inf
    yaw: float | None = None
    stays: bool = False
    standoff: float = 0.0
    metres: float = 0.0

    def is_same(self, other: "Goal") -> bool:
        """Return whether a path to one is a path to the other."""
        is_same_ticket = self.ticket == other.ticket or None in (self.ticket, other.ticket)
        return is_same_ticket and self.position == other.position and self.stays == other.stays


class TimedPath(NamedTuple):
    """A visit lasts from setting off towards a point until reaching the next. The last never ends.

    Attributes:
        visits: One row for each, from that of the last point that the robot has reached. Nobody
            writes to it.
        held: How many of them have been granted, or reached: at least 1.
        heading: The robot's at the first point.
        stops: Each goal that it leads through, with the index of its visit.
        detour: By how many seconds of driving it was longer than the way on an empty floor.
    """

    visits: FloatArray
    held: int
    heading: float
    stops: tuple[tuple[Goal, int], ...] = ()
    detour: float = 0.0

    @classmethod
    def standing(
        cls, points: FloatArray, zone_sets: Sequence[int], heading: float, now: float
    ) -> "TimedPath":
        """Return the path of a robot that holds `points`, and is to go no further."""
        visits = np.zeros((len(points), COLUMNS))
        visits[:, [X, Y]], visits[:, ZONE_SET] = points, zone_sets
        visits[:, NOT_BEFORE], visits[:, [ENTER, ARRIVE]] = -math.inf, now
        return cls(visits, len(points), heading).stopped()

    @property
    def points(self) -> FloatArray:
        return self.visits[:, : Y + 1]

    @property
    def goals(self) -> tuple[Goal, ...]:
        return tuple(goal for goal, _ in self.stops)

    @property
    def is_all_held(self) -> bool:
        return self.held == len(self.visits)

    @property
    def last_arrival(self) -> float:
        """When the robot gets to its last stop, or with none to the end of the path."""
        return float(self.visits[self.stops[-1][1] if self.stops else -1, ARRIVE])

    def point(self, index: int) -> Point:
        x, y = self.visits[index, : Y + 1].tolist()
        return x, y

    def heading_at(self, index: int) -> float:
        """Return the heading in which the robot is done at a visit."""
        for goal, visit in reversed(self.stops):
            if visit == index and goal.yaw is not None:
                return math.remainder(goal.yaw, math.tau)
        if not index:
            return math.remainder(self.heading, math.tau)
        (x0, y0), (x1, y1) = self.point(index - 1), self.point(index)
        return math.atan2(y1 - y0, x1 - x0)

    def done_at(self, index: int) -> float:
        """Return when the robot could set off from a visit."""
        visit = self.visits[index]
        return float(max(visit[ARRIVE], visit[NOT_BEFORE]) + visit[DWELL])

    def held_part(self) -> "TimedPath":
        """Return the path without the visits that have not been granted."""
        stops = tuple(stop for stop in self.stops if stop[1] < self.held)
        return TimedPath(self.visits[: self.held], self.held, self.heading, stops)

    def stopped(self) -> "TimedPath":
        """Return the held part, for a robot that may stay anywhere on it: none of it ever ends."""
        visits = self.visits[: self.held].copy()
        visits[1:, [DURATION, ARRIVE]] = math.inf
        stops = tuple(stop for stop in self.stops if not stop[1])
        return TimedPath(visits, self.held, self.heading, stops)

    def after(self, count: int) -> "TimedPath":
        """Return what is left once the robot has reached `count` more of its held points."""
        stops = tuple((goal, index - count) for goal, index in self.stops if index >= count)
        heading = self.heading_at(count)
        return TimedPath(self.visits[count:], self.held - count, heading, stops, self.detour)

    def through(self, goals: Sequence[Goal]) -> "TimedPath":
        """Return the same visits, with only those stops that are the first of `goals`, in order.

        Stops at the first point that are not among `goals` are done, and are passed over.
        """
        stops = list(self.stops)
        while stops and stops[0][1] == 0 and not (goals and stops[0][0].is_same(goals[0])):
            del stops[0]
        kept = []
        for (planned, index), goal in zip(stops, goals, strict=False):
            if not planned.is_same(goal):
                break
            kept.append((goal, index))
        visits = self.visits
        if dropped := [index for _, index in stops[len(kept) :] if index]:
            visits = visits.copy()
            visits[dropped, DWELL], visits[dropped, NOT_BEFORE] = 0.0, -math.inf
        return self._replace(visits=visits, stops=tuple(kept))


def conflict_distance(reaches: float, max_edge: float) -> float:
    """Return how far apart two robots' points must be, given the sum of their `Vehicle.reach`.

    Then their edges are `reaches` apart too, and cannot cross.
    """
    return max(math.hypot(reaches, max_edge / 2), 0.71 * max_edge)
