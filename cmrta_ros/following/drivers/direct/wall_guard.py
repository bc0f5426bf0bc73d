"""Keep a robot off the walls where its granted path passes close to them."""

import math

from cmrta_ros.following.avoidance.world_model import WALL_MARGIN, WorldModel
from cmrta_ros.following.drivers.direct.stretch_tracking import DECELERATION, braking_speed
from cmrta_ros.following.grants import Stretch
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import Point

# Metres beyond its edge within which a robot looks for walls, and ahead of it for their direction.
_SEARCH = 2.0
_PROBE = 0.03
# Metres of gap lost for each metre driven. Below this the robot drives along the wall.
_MIN_CLOSING_RATE = 0.02
# Metres that it can still drive, below which it has come up against the wall.
_MIN_RUN = 0.01
# Metres of gap that a path needs for the robot to round its corners without minding the walls.
_AMPLE_GAP = 0.02
# Radians by which it tries turning aside.
_DEFLECTIONS = tuple(side * 0.15 * count for count in range(1, 10) for side in (1, -1))


class WallGuard:
    """Brakes for a wall only where the robot all but touches it, or its path is about to."""

    def __init__(self, world_model: WorldModel) -> None:
        self._world_model = world_model
        self._walls: Walls | None = None
        self._measured_at = (math.inf, math.inf)
        self._measured_gap = 0.0
        self._stretch: Stretch | None = None
        self._checked_to = 0.0

    def is_near(self, stretch: Stretch, position: Point, speed: float, lag: float) -> bool:
        """Return whether a wall may be in the way. Only then do the other calls apply."""
        if not self._world_model.avoids_walls:
            return False
        if self._walls is not self._world_model.walls or stretch is not self._stretch:
            self._walls, self._stretch = self._world_model.walls, stretch
            self._measured_gap = self._checked_to = 0.0
        needed = _MIN_RUN + speed * (lag + speed / (2 * DECELERATION))
        lower_bound = self._measured_gap - math.dist(position, self._measured_at)
        if lower_bound > needed:
            return False
        self._measured_at, self._measured_gap = position, self._gap(position)
        if self._measured_gap > needed:
            return False
        return self._measured_gap < 0 or not self._is_path_clear(stretch, needed)

    def blocks(self, position: Point, heading: float) -> bool:
        """Return whether the robot can get no further along `heading`."""
        return self._measured_gap < _MIN_RUN and self._run(position, heading) < _MIN_RUN

    def heading_along(self, position: Point, heading: float) -> float:
        """Return the nearest heading that leads along the wall, or `heading` if none is near."""
        headings = (heading + deflection for deflection in _DEFLECTIONS)
        return next((h for h in headings if math.isinf(self._run(position, h))), heading)

    def speed_limit(self, position: Point, heading: float, speed: float, lag: float) -> float:
        """Return as much of `speed` along `heading` as stops short of the wall."""
        return min(speed, braking_speed(self._run(position, heading), lag))

    def _is_path_clear(self, stretch: Stretch, metres: float) -> bool:
        """Return whether the next `metres` of the path keep an ample gap."""
        self._checked_to = max(self._checked_to, stretch.travelled)
        while self._checked_to < stretch.travelled + min(metres, stretch.remaining):
            spare = self._gap(stretch.point_at(self._checked_to)) - _AMPLE_GAP
            if spare < 0:
                return False
            self._checked_to += max(spare, _PROBE)
        return True

    def _run(self, position: Point, heading: float) -> float:
        """Return the metres along `heading` in which the gap would close, at its present rate."""
        probe = position[0] + _PROBE * math.cos(heading), position[1] + _PROBE * math.sin(heading)
        rate = (self._measured_gap - self._gap(probe)) / _PROBE
        return max(self._measured_gap, 0.0) / rate if rate > _MIN_CLOSING_RATE else math.inf

    def _gap(self, point: Point) -> float:
        assert self._walls
        radius = self._world_model.radius
        return self._walls.distance_from(point, within=radius + _SEARCH) - radius - WALL_MARGIN
