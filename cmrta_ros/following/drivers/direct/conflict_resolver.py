"""Whether a robot with the direct driver follows its leg, takes a detour, yields or waits."""

import math
from collections.abc import Sequence

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance.conflicts import find_conflicts, higher_ranked
from cmrta_ros.following.avoidance.costmap import SEARCH_MARGINS
from cmrta_ros.following.avoidance.intent import ANNOUNCED_LENGTH, LOWEST_LEVEL, Rank
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.following.drivers.direct.detour_planner import DetourPlanner
from cmrta_ros.following.drivers.direct.tracked_path import TrackedPath
from cmrta_ros.model import Point

# Seconds between checks for conflicts, and for which a yield path is kept against oscillation.
_CHECK_PERIOD = 0.25
_YIELD_PATH_PERIOD = 1.0
# Seconds by which two robots must miss each other: more to end a wait than to avoid one.
_TIME_MARGIN = 1.2
_TIME_MARGIN_WHILE_YIELDING = 2.0
# Seconds. A robot that will be gone this soon after this one could be there is not driven round.
_BRIEF_STAY = 1.5
# Seconds of standing still after which a robot plans a new path, and after which it raises its
# rank: over robots that stand too, and over a stream of robots that drive.
_STUCK_TIMEOUT = 1.5
_DEADLOCK_TIMEOUT = 4.0
_STARVATION_TIMEOUT = 20.0
# Metres, and metres per second, below which a robot stands still.
_MIN_MOVE = 0.05
_MIN_SPEED = 0.02


class DirectConflictResolver:
    """Chooses the path for one drive. Of two robots in conflict, the lower in rank yields.

    Args:
        level: Of the rank that it starts with.

    Attributes:
        yields_to: The robot that it is yielding to, or "".
        planner: Has the path to the goal, which the robot takes whenever it is not yielding.
    """

    def __init__(
        self, world_model: WorldModel, speed: float, leg: Polyline, *, level: int = 0
    ) -> None:
        self.yields_to = ""
        self.planner = DetourPlanner(world_model, leg)
        self._world_model = world_model
        self._speed = speed
        self._own_rank = self._rank = Rank(level, world_model.robot)
        self._yield_path: TrackedPath | None = None
        self._yield_planned_at = self._checked_at = self._moved_at = self._stuck_at = -math.inf
        self._moved_to = (math.inf, math.inf)

    @property
    def rank(self) -> Rank:
        """The rank to announce. A blocked robot cannot use precedence, and so yields to all."""
        is_blocked = self.planner.is_blocked and self._rank == self._own_rank
        return self._rank._replace(level=LOWEST_LEVEL) if is_blocked else self._rank

    @property
    def path(self) -> TrackedPath:
        """The path to follow now."""
        return self._yield_path or self.planner.path

    @property
    def must_wait(self) -> bool:
        """Whether the robot has come up to something that it cannot pass."""
        return not self._yield_path and self.planner.free_distance <= 0

    @property
    def leads_to_goal(self) -> bool:
        """Whether the robot has arrived once it has finished `path`."""
        return not (self._yield_path or self.planner.is_blocked)

    def announced_corners(self) -> list[Point]:
        """Return the corners of the part of `path` that other robots are to expect it on."""
        free = math.inf if self._yield_path else self.planner.free_distance
        return self.path.corners_ahead(max(0.0, min(ANNOUNCED_LENGTH, free)))

    def replace_leg(self, leg: Polyline) -> None:
        """Go on to the same goal along a new leg, and keep the rank."""
        self.planner = DetourPlanner(self._world_model, leg)
        self._checked_at = self._yield_planned_at = -math.inf
        if self._yield_path:
            self.planner.request_replan()

    def update(self, position: Point, now: float) -> None:
        """Advance along `path`, and a few times a second choose it anew."""
        self.path.advance(position)
        if math.dist(position, self._moved_to) >= _MIN_MOVE:
            self._moved_to, self._moved_at = position, now
        if now - self._checked_at >= _CHECK_PERIOD:
            self._checked_at = now
            self._resolve(position, now)

    def _resolve(self, position: Point, now: float) -> None:
        neighbours = self._world_model.neighbours(now)
        if self._yield_path or self._detect_stuck(position, now):
            self.planner.request_replan()
        self.planner.update(position, [o for o in neighbours if self._will_stay(o, position)])
        higher, conflicts = self._conflicts(position, neighbours)
        if not conflicts and self._rank != self._own_rank:
            self._rank = self._own_rank
            higher, conflicts = self._conflicts(position, neighbours)
        if not conflicts:
            self._yield_path, self.yields_to = None, ""
        elif self._has_waited_too_long(conflicts, now):
            self._raise_rank(conflicts, now)
        elif not self._yield_path or now - self._yield_planned_at >= _YIELD_PATH_PERIOD:
            lower = [other for other in neighbours if other.is_driving and other not in higher]
            if corners := self._plan_yield_path(position, higher, lower):
                self._yield_path, self._yield_planned_at = TrackedPath(Polyline(corners)), now
                self._yield_to(max(conflicts, key=lambda o: o.intent.precedence), position)
            else:
                self._raise_rank(conflicts, now)

    def _detect_stuck(self, position: Point, now: float) -> bool:
        """Return True, once in each timeout, while the speed limits hold it on a clear path."""
        seconds = now - max(self._moved_at, self._stuck_at)
        if seconds < _STUCK_TIMEOUT or self.path.is_finished(position):
            return False
        self._stuck_at = now
        return self._world_model.avoids_walls and not self.planner.is_blocked

    def _will_stay(self, other: Neighbour, position: Point) -> bool:
        """Return whether `other` will still stand where it is when this robot can be there."""
        seconds_away = math.dist(position, other.intent.pose.position) / self._speed
        return not other.is_driving and other.intent.stands_for > seconds_away + _BRIEF_STAY

    def _conflicts(
        self, position: Point, neighbours: Sequence[Neighbour]
    ) -> tuple[list[Neighbour], list[Neighbour]]:
        """Return the robots of higher rank, and those of them that the path to the goal meets."""
        higher = higher_ranked(neighbours, self.rank, self._world_model.robot)
        free = self.planner.free_distance
        path = Polyline(self.planner.path.corners_ahead(free) if free > 0 else [position])
        margin = _TIME_MARGIN_WHILE_YIELDING if self._yield_path else _TIME_MARGIN
        return higher, find_conflicts(
            self._world_model, path, higher, speed=self._speed, time_margin=margin
        )

    def _has_waited_too_long(self, conflicts: Sequence[Neighbour], now: float) -> bool:
        do_all_stand = all(other.intent.speed < _MIN_SPEED for other in conflicts)
        timeout = _DEADLOCK_TIMEOUT if do_all_stand else _STARVATION_TIMEOUT
        return not self.planner.is_blocked and now - self._moved_at > timeout

    def _raise_rank(self, conflicts: Sequence[Neighbour], now: float) -> None:
        level = max(other.intent.rank.level for other in conflicts) + 1
        self._own_rank = self._rank = Rank(level, self._world_model.robot)
        self._yield_path, self.yields_to, self._moved_at = None, "", now

    def _plan_yield_path(
        self, position: Point, higher: Sequence[Neighbour], lower: Sequence[Neighbour]
    ) -> list[Point] | None:
        for margin in SEARCH_MARGINS:
            if corners := self.planner.field(position, margin).yield_path(position, higher, lower):
                return corners
        return None

    def _yield_to(self, other: Neighbour, position: Point) -> None:
        """Name `other`, and inherit its rank for as long as this robot is on its path."""
        self.yields_to = other.intent.robot
        _, distance = other.intent.path.project(position)
        is_on_its_path = distance < self._world_model.passing_distance(other)
        inherited = other.intent.rank.inherited() if is_on_its_path else None
        self._rank = inherited or self._own_rank
