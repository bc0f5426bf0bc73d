"""A path that is being driven, and how a robot gets onto its leg."""

import math
from itertools import takewhile

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.drivers.pose_history import PoseHistory
from cmrta_ros.model import Point

# Metres. Legs pass close to walls, and steering for a point further ahead would cut their corners.
LOOKAHEAD = 0.3
# Metres. This near to a leg, a robot is on it.
LEG_TOLERANCE = 0.15
# A leg may begin at the nearest free position, which is not quite where the robot is.
_START_TOLERANCE = 0.75
_GOAL_TOLERANCE = 0.08


class TrackedPath:
    """A polyline, and how far along it the robot has come.

    Attributes:
        travelled: The robot's arc length, which never goes back.
    """

    def __init__(self, polyline: Polyline) -> None:
        self._polyline = polyline
        self.travelled = 0.0

    @property
    def remaining(self) -> float:
        """The metres of the path that are left."""
        return self._polyline.length - self.travelled

    def advance(self, position: Point) -> None:
        """Move `travelled` on to `position`, but never so far as to skip a hairpin."""
        end = self.travelled + 2 * LOOKAHEAD
        self.travelled, _ = self._polyline.project(position, start=self.travelled, end=end)

    def point_ahead(self, metres: float) -> Point:
        """Return the point that lies `metres` further along."""
        return self._polyline.point_at(self.travelled + metres)

    def corners_ahead(self, metres: float = math.inf) -> list[Point]:
        """Return the corners of the next `metres`, with both ends."""
        return self._polyline.corners_between(self.travelled, self.travelled + metres)

    def distance_to_end(self, position: Point) -> float:
        """Return the metres from `position` to the lookahead point, and on along the path."""
        beyond = max(0.0, self.remaining - LOOKAHEAD)
        return math.dist(position, self.point_ahead(LOOKAHEAD)) + beyond

    def is_finished(self, position: Point) -> bool:
        """Return whether a robot at `position` has reached the end."""
        return self.distance_to_end(position) <= _GOAL_TOLERANCE


def join_leg(leg: Polyline, position: Point, history: PoseHistory) -> Polyline | None:
    """Return a path from `position` to the end of `leg`, or None if no safe one is known.

    A leg starts where the robot was when it was planned. If the robot has driven on since, a
    straight line back could cut through a wall, so it goes back the way it came.
    """
    arc_length, distance = leg.project(position)
    if distance <= LEG_TOLERANCE:
        return Polyline([position, *leg.corners_between(arc_length)])
    start = leg.point_at(0.0)
    back = [position, *history.latest_first()]
    distances = [math.dist(point, start) for point in back]
    first_near = next((i for i, d in enumerate(distances) if d <= _START_TOLERANCE), None)
    if first_near is None:
        return None
    near = list(takewhile(lambda d: d <= _START_TOLERANCE, distances[first_near:]))
    nearest = first_near + near.index(min(near))
    return Polyline(back[: nearest + 1] + leg.corners_between())
