"""A round differential base that does exactly what it is told, unless something is in the way."""

import math
from collections.abc import Sequence

from cmrta_ros.following.velocity import STANDSTILL, Velocity
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Point, Pose

RADIUS = 0.2


class Body:
    """`bumps` counts the moves that a wall or another body stopped."""

    def __init__(self, pose: Pose, radius: float = RADIUS) -> None:
        self.pose = pose
        self.radius = radius
        self.velocity = STANDSTILL
        self.distance = 0.0
        self.bumps = 0

    def command(self, velocity: Velocity) -> None:
        self.velocity = velocity

    def move(
        self, seconds: float, walls: Walls | None = None, fleet: Sequence["Body"] = ()
    ) -> None:
        forward, turn = self.velocity.linear * seconds, self.velocity.angular * seconds
        x, y, yaw = self.pose.x, self.pose.y, self.pose.yaw or 0.0
        there = (x + forward * math.cos(yaw + turn / 2), y + forward * math.sin(yaw + turn / 2))
        if forward and (gap := self._gap(there, walls, fleet)) < 0:
            before = self._gap((x, y), walls, fleet)
            if gap < before:
                # It goes on as far as the touch, so that whoever watches the poses sees one.
                share = max(before, 0.0) / (max(before, 0.0) - gap)
                there, forward = (x + (there[0] - x) * share, y + (there[1] - y) * share), 0.0
                self.bumps += 1
        self.pose = Pose(*there, math.remainder(yaw + turn, math.tau))
        self.distance += abs(forward)

    def _gap(self, place: Point, walls: Walls | None, fleet: Sequence["Body"]) -> float:
        gaps = [math.dist(place, o.pose.position) - o.radius for o in fleet if o is not self]
        if walls:
            gaps.append(float(walls.distance([place], within=2 * self.radius)[0]))
        return min(gaps, default=math.inf) - self.radius
