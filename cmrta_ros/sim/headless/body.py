"""The body of a simulated robot."""

import math
from collections.abc import Sequence

from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Point, Pose
from cmrta_ros.model.robot import DEFAULT_RADIUS
from cmrta_ros.sim.headless.noise import WheelNoise

# Metres beyond its edge within which a body looks for walls.
_WALL_SEARCH = 2.0


class Body:
    """A round differential base that does what it is told, unless something is in the way.

    Attributes:
        neighbours: The bodies that can stop it. It may be among them itself.
        wheel_noise: With None, it moves exactly as it is told.
        distance: The metres that it has moved.
        blocked_moves: How many of its moves a wall or another body has cut short.
    """

    def __init__(
        self, pose: Pose, radius: float = DEFAULT_RADIUS, walls: Walls | None = None
    ) -> None:
        self.pose = pose
        self.radius = radius
        self.neighbours: Sequence[Body] = ()
        self.wheel_noise: WheelNoise | None = None
        self.velocity = STANDSTILL
        self.distance = 0.0
        self.blocked_moves = 0
        self._walls = walls
        self._measured_at = pose.position
        self._measured_wall_gap = 0.0

    def command(self, velocity: Velocity) -> None:
        self.velocity = velocity

    def move(self, seconds: float, *, max_metres: float = math.inf) -> None:
        """Move at the commanded velocity, but no further than `max_metres` or the first touch."""
        if (velocity := self.velocity) == STANDSTILL:
            return
        if self.wheel_noise:
            velocity = self.wheel_noise.disturb(velocity, seconds)
        metres = max(-max_metres, min(velocity.linear * seconds, max_metres))
        angle = velocity.angular * seconds
        x, y, yaw = self.pose.x, self.pose.y, self.pose.yaw or 0.0
        dx, dy = metres * math.cos(yaw + angle / 2), metres * math.sin(yaw + angle / 2)
        share = 1.0
        near = self._neighbours_within(abs(metres)) if metres else []
        if metres and (after := self._gap((x + dx, y + dy), near)) < 0:
            before = self._gap((x, y), near)
            if after < before:
                # It goes on as far as the touch, so that the touch shows in the trace.
                share = max(before, 0.0) / (max(before, 0.0) - after)
                self.blocked_moves += 1
        self.pose = Pose(x + dx * share, y + dy * share, math.remainder(yaw + angle, math.tau))
        self.distance += abs(metres) * share

    def _neighbours_within(self, metres: float) -> list["Body"]:
        """Return at least the other bodies that a move of `metres` could touch."""
        x, y, reach = self.pose.x, self.pose.y, self.radius + metres
        return [
            other
            for other in self.neighbours
            if abs(other.pose.x - x) - other.radius <= reach
            and abs(other.pose.y - y) - other.radius <= reach
            and other is not self
        ]

    def _gap(self, centre: Point, others: Sequence["Body"]) -> float:
        """Return the room between the body at `centre` and the walls or `others`, or less."""
        gap = self._wall_gap(centre)
        for other in others:
            gap = min(gap, math.dist(centre, other.pose.position) - other.radius - self.radius)
        return gap

    def _wall_gap(self, centre: Point) -> float:
        if self._walls is None:
            return math.inf
        # A look-up costs more than all the rest of a move, and one is good for some way round it.
        lower_bound = self._measured_wall_gap - math.dist(centre, self._measured_at)
        if lower_bound > self.radius / 4:
            return lower_bound
        nearest = self._walls.distance_from(centre, within=self.radius + _WALL_SEARCH)
        self._measured_at, self._measured_wall_gap = centre, nearest - self.radius
        return self._measured_wall_gap
