"""Whether a robot that Nav2 drives goes on to its target, or makes way for another."""

import math
from collections.abc import Sequence

from cmrta_ros.following.avoidance import Intent, Rank, WorldModel
from cmrta_ros.following.avoidance.conflicts import lane_radius, will_meet
from cmrta_ros.following.avoidance.costmap import MARGINS
from cmrta_ros.following.avoidance.intent import ANNOUNCED, MOST_HOPS
from cmrta_ros.following.avoidance.world_model import Neighbour
from cmrta_ros.following.drivers.nav2.holding_points import HoldingPoints, way_back
from cmrta_ros.following.drivers.progress_checker import ProgressChecker
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Stop

# Seconds between reviews, and before the next one once the robot has claimed precedence.
REVIEW_PERIOD = 0.5
CLAIM_PERIOD = 3.0
# Seconds by which two robots must miss each other: more to end a wait than to avoid one.
LEEWAY = 3.0
LEEWAY_WHILE_YIELDING = 5.0
# Seconds at a waiting place after which a robot claims precedence.
YIELD_TIMEOUT = 40.0
# Metres. A robot drives on while the other is further off than the first, if it can still step
# aside after the second.
NEAR = 4.0
STOPPING_DISTANCE = 1.5
# A robot within these metres of way in the last so many seconds may be why Nav2 gave up.
SENSOR_RANGE = 3.0
LATELY = 10.0
# Metres. A path of Nav2's that ends further from the target belongs to another goal.
_PLAN_TOLERANCE = 0.75


class Nav2ConflictResolver:
    """Serves one errand. Of two robots that are about to meet, the lower in rank makes way.

    Without a map it knows of no place to wait, and so announces no way and makes way for nobody.

    Attributes:
        holding_point: Where the robot should drive for now, instead of to its target.
        yields_to: The robot that it makes way for, or "". With no `holding_point` it stands.
        blocker: A robot that has lately been close ahead on its way, or "".
    """

    def __init__(
        self, world_model: WorldModel, stop: Stop, here: Point, *, speed: float, timeout: float
    ) -> None:
        self.stop = stop
        self.holding_point: Pose | None = None
        self.yields_to = ""
        self._world_model = world_model
        self._speed = speed
        self._patience = ProgressChecker(
            speed=speed, stall_timeout=math.inf, traffic_timeout=timeout
        )
        self._route = self._aside = Polyline([*(stop.leg or [here]), stop.pose.position])
        self._plan: Sequence[Point] = ()
        self._own_rank = self._rank = Rank(0, world_model.robot)
        self._unreachable: list[Point] = []
        self._reviewed: tuple[float, Point] | None = None
        self._next_review = self._blocked_at = -math.inf
        self._stood = self._present_speed = 0.0
        self.blocker = ""
        self._was_blocked = False

    @property
    def held_up_by(self) -> str:
        """The robot that has kept it from getting nearer for too long, or ""."""
        return (self.yields_to or self.blocker) if self._patience.is_worn_out else ""

    def update(self, here: Point, plan: Sequence[Point], now: float) -> None:
        """Take in where the robot is, and the path that Nav2 planned last."""
        if now < self._next_review:
            return
        self._next_review = now + REVIEW_PERIOD
        then, there = self._reviewed or (now, here)
        self._reviewed, seconds = (now, here), min(now - then, 2 * CLAIM_PERIOD)
        self._present_speed = min(math.dist(here, there) / max(seconds, REVIEW_PERIOD), self._speed)
        self._stood = self._stood + seconds if self.yields_to and not self.holding_point else 0.0
        self._take_plan(plan)
        ahead = _rest(self._route, here)
        neighbours = self._world_model.neighbours(now)
        self._look_ahead(ahead, neighbours, now)
        is_in_traffic = bool(self.yields_to or (self._was_blocked and self.blocker))
        self._patience.note(seconds, ahead.length, is_waiting=True, is_in_traffic=is_in_traffic)
        if self._world_model.walls:
            self._review(here, ahead, neighbours, now)
        else:
            self._drive_on()

    def note_failure(self) -> None:
        """Take in that Nav2 did not reach the target. With a `blocker`, that counts as traffic."""
        self._was_blocked = bool(self.blocker)

    def end_drive_aside(self, here: Point) -> None:
        """Note that Nav2 is done with `holding_point`. If `here` will not do, another is sought."""
        if self.holding_point:
            self._unreachable.append(self.holding_point.position)
        self.holding_point, self._aside = None, Polyline([here])

    def intent(self, pose: Pose) -> Intent:
        robot, radius, here = self._world_model.robot, self._world_model.radius, pose.position
        way: tuple[Point, ...] = ()
        if self.yields_to and not self.holding_point:
            way = (here,)
        elif self._world_model.walls:
            track = _rest(self._aside if self.yields_to else self._route, here)
            way = tuple(track.corners_between(0.0, ANNOUNCED))
        speeds = self._present_speed, self._speed
        return Intent(robot, pose, radius, *speeds, way, self._rank, stands_for=0.0)

    def _take_plan(self, plan: Sequence[Point]) -> None:
        is_new, self._plan = plan is not self._plan, plan
        if is_new and plan and not self.yields_to:
            target = self.stop.pose.position
            if math.dist(plan[-1], target) <= _PLAN_TOLERANCE:
                self._route = Polyline([*plan, target])

    def _look_ahead(self, ahead: Polyline, neighbours: Sequence[Neighbour], now: float) -> None:
        for other in neighbours:
            mark, gap = ahead.project(other.intent.pose.position, end=SENSOR_RANGE)
            if mark > 0 and gap < lane_radius(self._world_model, other):
                self.blocker, self._blocked_at = other.intent.robot, now
        if now - self._blocked_at > LATELY:
            self.blocker = ""

    def _review(
        self, here: Point, ahead: Polyline, neighbours: Sequence[Neighbour], now: float
    ) -> None:
        superiors, met = self._encounters(ahead, neighbours)
        if not met and self._rank != self._own_rank:
            self._rank = self._own_rank
            superiors, met = self._encounters(ahead, neighbours)
        if not met:
            self._drive_on()
            return
        others = [other for other in neighbours if other not in superiors]
        places = HoldingPoints(self._world_model, superiors, others)
        is_near = any(math.dist(here, other.intent.pose.position) < NEAR for other in met)
        if not (is_near or self.yields_to) and places.way_to_best(
            ahead.point_at(STOPPING_DISTANCE), STOPPING_DISTANCE
        ):
            return
        if self._stood > YIELD_TIMEOUT or not self._find_place(here, ahead, places, met):
            level = max(other.intent.rank.level for other in met) + 1
            self._own_rank = self._rank = Rank(level, self._world_model.robot)
            self._next_review = now + CLAIM_PERIOD
            self._drive_on()
            return
        first = max(met, key=lambda other: other.intent.precedence).intent
        self.yields_to = first.robot
        # Robots that are behind this one must make room as if the superior itself had asked.
        may_borrow = self.holding_point and first.rank.hops < MOST_HOPS
        self._rank = first.rank.lent() if may_borrow else self._own_rank

    def _encounters(
        self, ahead: Polyline, neighbours: Sequence[Neighbour]
    ) -> tuple[list[Neighbour], list[Neighbour]]:
        """Return the robots that drive and outrank this one, and those of them that it meets."""
        world_model = self._world_model
        superiors = [
            other
            for other in neighbours
            if other.is_driving and other.intent.outranks(self._rank, world_model.robot)
        ]
        leeway = LEEWAY_WHILE_YIELDING if self.yields_to else LEEWAY

        def meets(other: Neighbour) -> bool:
            apart = lane_radius(world_model, other)
            return will_meet(ahead, self._speed, other.intent, apart=apart, leeway=leeway)

        return superiors, list(filter(meets, superiors))

    def _drive_on(self) -> None:
        self.yields_to, self.holding_point = "", None
        self._unreachable.clear()

    def _find_place(
        self, here: Point, ahead: Polyline, places: HoldingPoints, met: Sequence[Neighbour]
    ) -> bool:
        """Keep the place that it has or choose one, and tell if there is any."""
        if self.holding_point:
            aside = _rest(self._aside, here)
            is_cut_off = any(
                mark > 0 and gap < self._world_model.radius + other.intent.radius
                for other in met
                for mark, gap in [aside.project(other.intent.pose.position)]
            )
            if places.will_do(self.holding_point.position) and not is_cut_off:
                return True
        elif self.yields_to and places.will_do(here):
            return True
        ways = (places.way_to_best(here, reach, self._unreachable) for reach in MARGINS)
        if (way := next(filter(None, ways), None)) is None:
            return False
        self.holding_point, self._aside = None, Polyline(way)
        if len(way) > 1:
            # Facing the way that it came saves a turn on arrival.
            (x0, y0), (x, y) = way[-2:]
            self.holding_point = Pose(x, y, math.atan2(y - y0, x - x0))
            self._route = way_back(self._world_model, way, ahead)
        return True


def _rest(track: Polyline, here: Point) -> Polyline:
    """Return what is left of `track` for a robot at `here`."""
    return Polyline([here, *track.corners_between(track.project(here)[0])])
