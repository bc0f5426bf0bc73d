"""How a robot can have moved between two of its poses."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.mission.legs import leg_between
from cmrta_ros.model import Metric, Point, Pose
from cmrta_ros.protocol import Stop

# A robot may be faster than it is said to be, and its poses may be held up and come together.
_SPEED_MARGIN = 1.5
_DELAY_SECONDS = 3.0
# Metres. This near to a leg, a robot is taken to have come along it.
_ON_ROUTE = 1.0


@dataclass(frozen=True)
class MotionModel:
    """What is known of a robot's move to a new pose, apart from that pose.

    Attributes:
        seconds: Since its last pose, or inf if this run has none.
        is_periodic: Its pose is published while it is parked too.
        stops: Its route.
        end: Where it drives after `stops`, if they come from the state file, which has no ends.
        reported: The tasks that it has just reported on, and so has been to.
    """

    metric: Metric
    speed: float
    seconds: float
    is_periodic: bool
    is_paused: bool
    stops: Sequence[Stop]
    end: Pose | None
    reported: Collection[str]

    @property
    def has_gap(self) -> bool:
        """Whether the last pose is so old that a straight line from it would cut corners."""
        return self.seconds > _DELAY_SECONDS

    @property
    def reach(self) -> float:
        """The most metres that it can have driven."""
        seconds = self.seconds
        if self.stops and not self.is_paused:
            seconds += _DELAY_SECONDS
        elif not self.is_periodic and math.isfinite(seconds):
            # A source that is silent while its robot is parked says nothing of the time to drive.
            seconds = 0.0
        return _SPEED_MARGIN * self.speed * seconds

    def distance_along_route(self, origin: Point, position: Point) -> tuple[float, bool]:
        """Return the least metres from `origin` to `position` along the route, past `reported`.

        Also return whether `position` is off the route. It may then be wrong, and the robot is
        taken to have come straight, but no further than the route is long.
        """
        visited = sum(stop.task_id in self.reported for stop in self.stops)
        metres = 0.0
        for number, leg in enumerate(self._legs_from(origin)):
            along, gap = leg.project(position)
            if number >= visited - 1 and gap <= _ON_ROUTE:
                # It may have gone on from the leg's stop, although its report has not come.
                if number < visited or along >= leg.length:
                    along = leg.length + math.dist(leg.point_at(leg.length), position)
                return max(metres + along, math.dist(origin, position)), False
            metres += leg.length
        return min(math.dist(origin, position), metres), True

    def is_off_course(self, origin: Point, position: Point) -> bool:
        """Return whether one step has taken the robot further from its first leg than driving."""
        if not self.stops or math.dist(origin, position) <= _ON_ROUTE:
            return False
        first = self.stops[0]
        _, gap = Polyline(first.leg or (origin, first.pose.position)).project(position)
        return gap > _ON_ROUTE

    def _legs_from(self, origin: Point) -> Iterator[Polyline]:
        goals = [(stop.pose.position, stop.leg) for stop in self.stops]
        if self.end:
            goals.append((self.end.position, ()))
        for number, (goal, planned) in enumerate(goals):
            leg = planned if number and planned else leg_between(self.metric, origin, goal)
            yield Polyline(leg or (origin, goal))
            origin = goal
