"""Whether a robot that Nav2 drives goes on to its target, or yields at a holding point."""

import math
from collections.abc import Sequence

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance.conflicts import find_conflicts, higher_ranked
from cmrta_ros.following.avoidance.costmap import SEARCH_MARGINS
from cmrta_ros.following.avoidance.intent import ANNOUNCED_LENGTH, Intent, Rank
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.following.drivers.nav2.holding_points import HoldingPoints, rejoin_path
from cmrta_ros.following.drivers.progress_checker import ProgressChecker
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Stop

# Seconds between checks for conflicts, and before the next once the robot has raised its rank.
_CHECK_PERIOD = 0.5
_CHECK_PERIOD_AFTER_RAISE = 3.0
# Seconds by which two robots must miss each other: more to end a wait than to avoid one.
_TIME_MARGIN = 3.0
_TIME_MARGIN_WHILE_YIELDING = 5.0
# Seconds at a holding point after which a robot raises its rank.
_STARVATION_TIMEOUT = 40.0
# Metres. A robot drives on while the other is further off than the first, if it can still yield
# after the second.
_YIELD_DISTANCE = 4.0
_STOPPING_DISTANCE = 1.5
# A robot on so many metres of the path, in the last so many seconds, may be why Nav2 gave up.
_SENSOR_RANGE = 3.0
_BLOCKER_MEMORY = 10.0
# Seconds within which Nav2 plans round a robot that stands there, if it can.
_REPLANNING_TIME = 4.0
# Metres. A plan of Nav2's that ends further from the target belongs to another goal.
_PLAN_TOLERANCE = 0.75


class Nav2ConflictResolver:
    """Chooses the goal for one drive to `stop`. Of two robots in conflict, the lower rank yields.

    Without a map it knows no holding points, and so announces no way and yields to nobody.

    Args:
        speed: The metres per second that the robot is expected to drive at.
        timeout: The seconds for which other robots may keep it from getting nearer.
        level: Of the rank that it starts with.

    Attributes:
        holding_point: Where the robot should drive for now, instead of to its target.
        yields_to: The robot that it is yielding to, or "". With no `holding_point` it stands.
        blocker: A robot that has lately been close ahead on its path, or "".
    """

    def __init__(
        self,
        world_model: WorldModel,
        stop: Stop,
        position: Point,
        *,
        speed: float,
        timeout: float,
        level: int = 0,
    ) -> None:
        self.stop = stop
        self.holding_point: Pose | None = None
        self.yields_to = ""
        self.blocker = ""
        self._world_model = world_model
        self._speed = speed
        self._progress = ProgressChecker(
            speed=speed, stall_timeout=math.inf, traffic_timeout=timeout
        )
        self._path = self._yield_path = Polyline([*(stop.leg or [position]), stop.pose.position])
        self._plan: Sequence[Point] = ()
        self._own_rank = self._rank = Rank(level, world_model.robot)
        self._unreachable: list[Point] = []
        self._last_check: tuple[float, Point] | None = None
        self._next_check = self._blocked_at = -math.inf
        self._seconds_waited = self._measured_speed = 0.0
        self._was_blocked = False
        self._obstructed_since = math.inf

    def impassable_robot(self, now: float) -> str:
        """Return the `blocker` if it stands, and Nav2 has found no way round it, or else ""."""
        return self.blocker if now - self._obstructed_since > _REPLANNING_TIME else ""

    @property
    def held_up_by(self) -> str:
        """The robot that has kept it from getting nearer for too long, or ""."""
        return (self.yields_to or self.blocker) if self._progress.is_held_up else ""

    def update(self, position: Point, plan: Sequence[Point], now: float) -> None:
        """Set the attributes anew, twice a second. `plan` is the path that Nav2 planned last."""
        if now < self._next_check:
            return
        self._next_check = now + _CHECK_PERIOD
        last_time, last_position = self._last_check or (now, position)
        self._last_check = now, position
        seconds = min(now - last_time, 2 * _CHECK_PERIOD_AFTER_RAISE)
        speed = math.dist(position, last_position) / max(seconds, _CHECK_PERIOD)
        self._measured_speed = min(speed, self._speed)
        self._seconds_waited = self._seconds_waited + seconds if self._is_waiting else 0.0
        self._adopt_plan(plan)
        ahead = _remainder(self._path, position)
        neighbours = self._world_model.neighbours(now)
        self._update_blocker(ahead, neighbours, now)
        is_in_traffic = bool(self.yields_to or (self._was_blocked and self.blocker))
        self._progress.update(seconds, ahead.length, is_waiting=True, is_in_traffic=is_in_traffic)
        if self._world_model.walls:
            self._resolve(position, ahead, neighbours, now)
        else:
            self._stop_yielding()

    def record_failure(self) -> None:
        """Record that Nav2 did not reach the target. With a `blocker`, that counts as traffic."""
        self._was_blocked = bool(self.blocker)

    def end_yield_path(self, position: Point) -> None:
        """Record that the goal for `holding_point` has ended, with the robot at `position`.

        If others cannot pass it there, the next `update` chooses another holding point.
        """
        if self.holding_point:
            self._unreachable.append(self.holding_point.position)
        self.holding_point, self._yield_path = None, Polyline([position])

    def intent(self, pose: Pose) -> Intent:
        """Return what to announce to the other robots."""
        way: tuple[Point, ...] = ()
        if self._is_waiting:
            way = (pose.position,)
        elif self._world_model.walls:
            ahead = _remainder(self._yield_path if self.yields_to else self._path, pose.position)
            way = tuple(ahead.corners_between(0.0, ANNOUNCED_LENGTH))
        return Intent(
            self._world_model.robot,
            pose,
            self._world_model.radius,
            speed=self._measured_speed,
            top_speed=self._speed,
            way=way,
            rank=self._rank,
            stands_for=0.0,
        )

    @property
    def _is_waiting(self) -> bool:
        return bool(self.yields_to) and not self.holding_point

    def _adopt_plan(self, plan: Sequence[Point]) -> None:
        """Make `plan` the path to the target, if it is new and leads there."""
        is_new, self._plan = plan is not self._plan, plan
        if is_new and plan and not self.yields_to:
            target = self.stop.pose.position
            if math.dist(plan[-1], target) <= _PLAN_TOLERANCE:
                self._path = Polyline([*plan, target])

    def _update_blocker(self, ahead: Polyline, neighbours: Sequence[Neighbour], now: float) -> None:
        is_obstructed = False
        for other in neighbours:
            arc_length, distance = ahead.project(other.intent.pose.position, end=_SENSOR_RANGE)
            if arc_length > 0 and distance < self._world_model.passing_distance(other):
                self.blocker, self._blocked_at = other.intent.robot, now
                would_touch = distance < self._world_model.radius + other.intent.radius
                if is_obstructed := would_touch and not other.is_driving:
                    break
        self._obstructed_since = min(self._obstructed_since, now) if is_obstructed else math.inf
        if now - self._blocked_at > _BLOCKER_MEMORY:
            self.blocker = ""

    def _resolve(
        self, position: Point, ahead: Polyline, neighbours: Sequence[Neighbour], now: float
    ) -> None:
        higher, conflicts = self._conflicts(ahead, neighbours)
        if not conflicts and self._rank != self._own_rank:
            self._rank = self._own_rank
            higher, conflicts = self._conflicts(ahead, neighbours)
        if not conflicts:
            self._stop_yielding()
            return
        others = [other for other in neighbours if other not in higher]
        points = HoldingPoints(self._world_model, higher, others)
        nearest = min(math.dist(position, other.intent.pose.position) for other in conflicts)
        may_postpone = nearest >= _YIELD_DISTANCE and not self.yields_to
        later = ahead.point_at(_STOPPING_DISTANCE)
        if may_postpone and points.path_to_best(later, _STOPPING_DISTANCE):
            return
        is_starved = self._seconds_waited > _STARVATION_TIMEOUT
        if is_starved or not self._choose_holding_point(position, ahead, points, conflicts):
            self._raise_rank(conflicts, now)
            return
        first = max(conflicts, key=lambda other: other.intent.precedence).intent
        self.yields_to = first.robot
        inherited = first.rank.inherited() if self.holding_point else None
        self._rank = inherited or self._own_rank

    def _conflicts(
        self, ahead: Polyline, neighbours: Sequence[Neighbour]
    ) -> tuple[list[Neighbour], list[Neighbour]]:
        """Return the robots of higher rank, and those of them that `ahead` meets."""
        higher = higher_ranked(neighbours, self._rank, self._world_model.robot)
        margin = _TIME_MARGIN_WHILE_YIELDING if self.yields_to else _TIME_MARGIN
        return higher, find_conflicts(
            self._world_model, ahead, higher, speed=self._speed, time_margin=margin
        )

    def _raise_rank(self, conflicts: Sequence[Neighbour], now: float) -> None:
        level = max(other.intent.rank.level for other in conflicts) + 1
        self._own_rank = self._rank = Rank(level, self._world_model.robot)
        self._next_check = now + _CHECK_PERIOD_AFTER_RAISE
        self._stop_yielding()

    def _stop_yielding(self) -> None:
        self.yields_to, self.holding_point = "", None
        self._unreachable.clear()

    def _choose_holding_point(
        self,
        position: Point,
        ahead: Polyline,
        points: HoldingPoints,
        conflicts: Sequence[Neighbour],
    ) -> bool:
        """Keep the holding point or choose a new one, and return whether there is any."""
        if self.holding_point:
            is_valid = points.is_valid(self.holding_point.position)
            if is_valid and not self._is_yield_path_blocked(position, conflicts):
                return True
        elif self.yields_to and points.is_valid(position):
            return True
        paths = (points.path_to_best(position, m, self._unreachable) for m in SEARCH_MARGINS)
        if (corners := next(filter(None, paths), None)) is None:
            return False
        self.holding_point, self._yield_path = None, Polyline(corners)
        if len(corners) > 1:
            # Facing along the last segment saves a turn on arrival.
            (x0, y0), (x, y) = corners[-2:]
            self.holding_point = Pose(x, y, math.atan2(y - y0, x - x0))
            self._path = rejoin_path(self._world_model, corners, ahead)
        return True

    def _is_yield_path_blocked(self, position: Point, others: Sequence[Neighbour]) -> bool:
        ahead = _remainder(self._yield_path, position)
        for other in others:
            arc_length, distance = ahead.project(other.intent.pose.position)
            if arc_length > 0 and distance < self._world_model.radius + other.intent.radius:
                return True
        return False


def _remainder(path: Polyline, position: Point) -> Polyline:
    """Return what is left of `path` for a robot at `position`."""
    return Polyline([position, *path.corners_between(path.project(position)[0])])
