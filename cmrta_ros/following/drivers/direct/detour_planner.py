"""Replan a leg round the walls and the stationary robots that obstruct it."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance.costmap import SEARCH_MARGINS
from cmrta_ros.following.avoidance.world_model import (
    MIN_CLEARANCE,
    ROBOT_MARGIN,
    WALL_MARGIN,
    Neighbour,
    WorldModel,
)
from cmrta_ros.following.drivers.direct.cost_to_go import CostToGoField
from cmrta_ros.following.drivers.direct.tracked_path import TrackedPath
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import FloatArray, Point

# Metres of the path that are checked, and after which a detour joins it again.
_HORIZON = 10.0
_REJOIN_DISTANCE = 15.0
# Metres before an obstacle at which a robot waits, if it has no path round.
_STANDOFF = 1.0
_SPACING = 0.05
_MIN_WALL_CLEARANCE = 2 * WALL_MARGIN
# Metres by which a stationary robot's footprint may change before it has moved.
_FOOTPRINT_TOLERANCE = 0.05


class DetourPlanner:
    """Keeps to the planned leg for as long as that is clear.

    Attributes:
        path: To the end of the leg.
        wait_at: The arc length of `path` to wait at. Infinite unless the robot is blocked.
        obstacle: The robot that blocks it, if that is not a wall.
        has_detoured: The robot has left the leg at some time.
    """

    def __init__(self, world_model: WorldModel, leg: Polyline) -> None:
        self.path = TrackedPath(leg)
        self.wait_at = math.inf
        self.obstacle: Neighbour | None = None
        self.has_detoured = False
        self._world_model = world_model
        self._goal = leg.point_at(leg.length)
        self._field: CostToGoField | None = None
        # The robots that the field goes round, and the path from the field's goal to the leg's.
        self._stationary: Sequence[Neighbour] = ()
        self._beyond_field = Polyline([self._goal])
        self._is_path_from_field = False
        self._must_replan = False
        self._checked_for_walls: tuple[TrackedPath, Walls | None] | None = None
        self._is_near_walls = False

    @property
    def is_blocked(self) -> bool:
        """Whether there is no path past something."""
        return self.wait_at < math.inf

    @property
    def free_distance(self) -> float:
        """The metres that the robot may drive before it must wait. At most 0 once it must."""
        return self.wait_at - self.path.travelled

    def request_replan(self) -> None:
        """Have the next `update` plan a new path, because the robot cannot follow this one."""
        self._must_replan = True

    def update(self, position: Point, stationary: Sequence[Neighbour]) -> None:
        """Check `path` against the walls and `stationary`, and replace it or set `wait_at`."""
        # What a detour went round may have gone.
        is_outdated = self._is_path_from_field and not _are_unmoved(stationary, self._stationary)
        if self._field and not self._is_field_valid(self._field, position, stationary):
            self._field, self._is_path_from_field = None, False
        if self._field is None:
            self._stationary = stationary
        self.wait_at, self.obstacle = math.inf, None
        blocked_at, obstacle = math.inf, None
        if not self._is_path_from_field:
            blocked_at, obstacle = self._first_obstruction(stationary, _HORIZON)
        if not (self._must_replan or is_outdated or blocked_at < math.inf):
            return
        if self._replan(position):
            return
        if blocked_at == math.inf and self._must_replan:
            # The search reaches further than the horizon.
            _, obstacle = self._first_obstruction(stationary, math.inf)
        self._is_path_from_field, self.obstacle = False, obstacle
        self.wait_at = -math.inf if self._must_replan else blocked_at - _STANDOFF

    def field(self, position: Point, margin: float) -> CostToGoField:
        """Return a field over the next part of `path`, and at least `margin` metres round it."""
        if self._field is None or self._field.margin < margin:
            rest = Polyline([*self.path.corners_ahead()[:-1], self._goal])
            arc_lengths, points = rest.sample(_SPACING)
            clearance = self._world_model.robot_clearance(self._stationary, points)
            can_rejoin = (clearance > 2 * MIN_CLEARANCE) & (arc_lengths > _REJOIN_DISTANCE)
            rejoin_at = float(arc_lengths[can_rejoin].min(initial=rest.length))
            self._beyond_field = Polyline(rest.corners_between(rejoin_at))
            corners = [position, *rest.corners_between(0.0, rejoin_at)]
            self._field = CostToGoField(self._world_model, corners, self._stationary, margin)
        return self._field

    def _replan(self, position: Point) -> bool:
        """Replace `path` with a detour from `position`, and return whether there is one."""
        for margin in SEARCH_MARGINS:
            if corners := self.field(position, margin).path_from(position):
                beyond = self._beyond_field.corners_between() if self._beyond_field.length else []
                self.path = TrackedPath(Polyline(corners + beyond))
                self._must_replan, self._is_path_from_field, self.has_detoured = False, True, True
                return True
        return False

    def _is_field_valid(
        self, field: CostToGoField, position: Point, stationary: Sequence[Neighbour]
    ) -> bool:
        beyond = self._beyond_field.length
        is_near_its_end = self.path.remaining - beyond < _REJOIN_DISTANCE - _HORIZON
        return (
            field.is_valid_at(position)
            and _are_unmoved(stationary, self._stationary)
            and not (beyond and is_near_its_end)
        )

    def _first_obstruction(
        self, stationary: Sequence[Neighbour], horizon: float
    ) -> tuple[float, Neighbour | None]:
        """Return the first arc length of `path` that is too tight, and the robot that makes it so.

        The arc length is infinite if the next `horizon` metres are clear. A wall is no robot.
        """
        world_model = self._world_model
        ahead = Polyline(self.path.corners_ahead(horizon))
        near = [other for other in stationary if self._is_near(ahead, other)]
        is_near_walls = world_model.avoids_walls and self._is_path_near_walls()
        if not (near or is_near_walls):
            return math.inf, None
        arc_lengths, points = ahead.sample(_SPACING)
        excesses: list[tuple[FloatArray, Neighbour | None]] = [
            (world_model.robot_clearance([other], points) - MIN_CLEARANCE, other) for other in near
        ]
        if is_near_walls:
            excesses.append((world_model.wall_clearance(points) - _MIN_WALL_CLEARANCE, None))
        first, obstacle = math.inf, None
        for excess, other in excesses:
            # The robot may start where it is too tight, as long as it gets no tighter.
            is_tight = (excess < 0) & (excess < np.maximum.accumulate(excess) - 1e-3)
            if (arc_length := float(arc_lengths[is_tight].min(initial=math.inf))) < first:
                first, obstacle = arc_length, other
        return self.path.travelled + first, obstacle

    def _is_near(self, path: Polyline, other: Neighbour) -> bool:
        """Return whether any point of `path` has too little clearance from `other`."""
        x, y, radius = other.footprint
        _, distance = path.project((x, y))
        return distance < radius + self._world_model.radius + ROBOT_MARGIN + MIN_CLEARANCE

    def _is_path_near_walls(self) -> bool:
        """Return whether any point of `path` may be too near a wall, measured once for each map."""
        checked = self.path, self._world_model.walls
        if checked != self._checked_for_walls:
            _, points = Polyline(self.path.corners_ahead()).sample(_SPACING)
            least = self._world_model.wall_clearance(points).min() - _SPACING / 2
            self._checked_for_walls, self._is_near_walls = checked, least < _MIN_WALL_CLEARANCE
        return self._is_near_walls


def _are_unmoved(robots: Sequence[Neighbour], before: Sequence[Neighbour]) -> bool:
    return len(robots) == len(before) and all(
        math.dist(one.footprint, other.footprint) < _FOOTPRINT_TOLERANCE
        for one, other in zip(robots, before, strict=True)
    )
