"""The path that a robot has been granted in one epoch, and how far along it the robot is."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from cmrta_ros.model import Point

# Radians. At a sharper corner the path doubles back, so a robot must drive right up to it.
SHARP_TURN = 1.65
# Radians below which a vertex is no corner.
_MIN_TURN = 0.02
# Metres. The direction of a shorter edge is not worth a turn, so both its ends are one vertex.
_MIN_EDGE = 0.035


@dataclass(slots=True)
class Vertex:
    """A point of a stretch, with the edge that leads to it.

    Attributes:
        number: Within the epoch, of the last point that it stands for.
        arc_length: Metres from point 0.
        length, heading, cos, sin: Of the edge.
        turn: Radians from that edge to the next. 0 if it is no corner.
        room: For a corner, the metres to the nearest other one, or to point 0.
    """

    point: Point
    number: int
    arc_length: float = 0.0
    length: float = 0.0
    heading: float = 0.0
    cos: float = 1.0
    sin: float = 0.0
    turn: float = 0.0
    room: float = 0.0

    def offset(self, position: Point) -> tuple[float, float]:
        """Return the metres by which `position` is beyond the vertex, and left of its edge."""
        x, y = position[0] - self.point[0], position[1] - self.point[1]
        return x * self.cos + y * self.sin, y * self.cos - x * self.sin

    def distance_to_edge(self, position: Point) -> float:
        beyond, left = self.offset(position)
        return math.hypot(max(beyond, 0.0, -self.length - beyond), left)


class Stretch:
    """A path that grows at its end. Its points are passed strictly in order.

    Attributes:
        reached: The last vertex that the robot has reached.
        ahead: The vertices after that.
        last_corner: The last one that it has driven through, unless it has since been stopped.
        travelled: The robot's arc length.
    """

    def __init__(self, start: Point) -> None:
        self.reached = Vertex(start, 0)
        self.ahead: deque[Vertex] = deque()
        self.last_corner: Vertex | None = None
        self.travelled = 0.0
        self._newest_corner = self.reached

    @property
    def end(self) -> Vertex:
        return self.ahead[-1] if self.ahead else self.reached

    @property
    def remaining(self) -> float:
        """The metres that are left to drive."""
        return self.end.arc_length - self.travelled

    def point_at(self, arc_length: float) -> Point:
        """Return the point at `arc_length`, which is not behind `reached`, or else the end."""
        for vertex in self.ahead:
            if (before := vertex.arc_length - arc_length) >= 0:
                return vertex.point[0] - before * vertex.cos, vertex.point[1] - before * vertex.sin
        return self.end.point

    def extend(self, points: Iterable[Point]) -> None:
        """Add the points that follow `end`."""
        for point in points:
            end = self.end
            x, y = point[0] - end.point[0], point[1] - end.point[1]
            if (length := math.hypot(x, y)) < _MIN_EDGE:
                end.number += 1
                continue
            heading, arc_length = math.atan2(y, x), end.arc_length + length
            self.ahead.append(
                Vertex(point, end.number + 1, arc_length, length, heading, x / length, y / length)
            )
            turn = math.remainder(heading - end.heading, math.tau)
            if end.length and abs(turn) >= _MIN_TURN:
                before, self._newest_corner = self._newest_corner, end
                end.turn, end.room = turn, end.arc_length - before.arc_length
                before.room = min(before.room, end.room)

    def advance(self, position: Point, margin: float) -> float:
        """Pass the vertices that a robot at `position` has left behind.

        Return its distance from the rest of the path. If that is over `margin`, none is passed.
        """
        ahead = self.ahead
        if not ahead:
            return math.dist(position, self.reached.point)
        count = 0
        while count < len(ahead) and self._is_past(count, position):
            count += 1
        current = ahead[min(count, len(ahead) - 1)]
        if current.distance_to_edge(position) > margin:
            return min(vertex.distance_to_edge(position) for vertex in ahead)
        for _ in range(count):
            self.reached = ahead.popleft()
            if self.reached.turn:
                self.last_corner = self.reached
        beyond = max(-current.length, min(current.offset(position)[0], 0.0))
        self.travelled = current.arc_length + beyond
        return current.distance_to_edge(position)

    def reach(self, vertex: Vertex) -> None:
        """Pass all up to `vertex`, at which the robot has stopped within its driver's tolerance."""
        while self.ahead and self.reached.arc_length < vertex.arc_length:
            self.reached = self.ahead.popleft()
            self.travelled, self.last_corner = self.reached.arc_length, None

    def _is_past(self, index: int, position: Point) -> bool:
        vertex = self.ahead[index]
        if vertex.offset(position)[0] >= 0:
            return True
        if not vertex.turn or abs(vertex.turn) > SHARP_TURN:
            return False
        # A robot that cuts a corner never draws level with it.
        return self.ahead[index + 1].distance_to_edge(position) < vertex.distance_to_edge(position)
