"""Whether a robot that Nav2 drives goes on to its target, or makes way for another."""

import math
from collections.abc import Sequence

from cmrta_ros.following.patience import Patience
from cmrta_ros.following.track import Track
from cmrta_ros.following.traffic import Intent, Rank, Surroundings
from cmrta_ros.following.traffic.chart import lane_radius
from cmrta_ros.following.traffic.detours import MARGINS
from cmrta_ros.following.traffic.encounters import will_meet
from cmrta_ros.following.traffic.pilot import ANNOUNCED, MOST_HOPS
from cmrta_ros.following.traffic.surroundings import Neighbour
from cmrta_ros.following.waiting_places import WaitingPlaces, way_back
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


class RightOfWay:
    """Serves one errand. Of two robots that are about to meet, the lower in rank makes way.

    Without a map it knows of no place to wait, and so announces no way and makes way for nobody.

    Attributes:
        waiting_place: Where the robot should drive for now, instead of to its target.
        yields_to: The robot that it makes way for, or "". With no `waiting_place` it stands.
        blocker: A robot that has lately been close ahead on its way, or "".
    """

    def __init__(
        self, surroundings: Surroundings, stop: Stop, here: Point, *, speed: float, timeout: float
    ) -> None:
        self.stop = stop
        self.waiting_place: Pose | None = None
        self.yields_to = ""
        self._surroundings = surroundings
        self._speed = speed
        self._patience = Patience(speed=speed, stall_timeout=math.inf, traffic_timeout=timeout)
        self._route = self._aside = Track([*(stop.leg or [here]), stop.pose.position])
        self._plan: Sequence[Point] = ()
        self._own_rank = self._rank = Rank(0, surroundings.robot)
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
        self._stood = self._stood + seconds if self.yields_to and not self.waiting_place else 0.0
        self._take_plan(plan)
        ahead = _rest(self._route, here)
        neighbours = self._surroundings.neighbours(now)
        self._look_ahead(ahead, neighbours, now)
        is_in_traffic = bool(self.yields_to or (self._was_blocked and self.blocker))
        self._patience.note(seconds, ahead.length, is_waiting=True, is_in_traffic=is_in_traffic)
        if self._surroundings.walls:
            self._review(here, ahead, neighbours, now)
        else:
            self._drive_on()

    def note_failure(self) -> None:
        """Take in that Nav2 did not reach the target. With a `blocker`, that counts as traffic."""
        self._was_blocked = bool(self.blocker)

    def end_drive_aside(self, here: Point) -> None:
        """Note that Nav2 is done with `waiting_place`. If `here` will not do, another is sought."""
        if self.waiting_place:
            self._unreachable.append(self.waiting_place.position)
        self.waiting_place, self._aside = None, Track([here])

    def intent(self, pose: Pose) -> Intent:
        robot, radius, here = self._surroundings.robot, self._surroundings.radius, pose.position
        way: tuple[Point, ...] = ()
        if self.yields_to and not self.waiting_place:
            way = (here,)
        elif self._surroundings.walls:
            track = _rest(self._aside if self.yields_to else self._route, here)
            way = tuple(track.corners_from(0.0, ANNOUNCED))
        speeds = self._present_speed, self._speed
        return Intent(robot, pose, radius, *speeds, way, self._rank, stands_for=0.0)

    def _take_plan(self, plan: Sequence[Point]) -> None:
        is_new, self._plan = plan is not self._plan, plan
        if is_new and plan and not self.yields_to:
            target = self.stop.pose.position
            if math.dist(plan[-1], target) <= _PLAN_TOLERANCE:
                self._route = Track([*plan, target])

    def _look_ahead(self, ahead: Track, neighbours: Sequence[Neighbour], now: float) -> None:
        for other in neighbours:
            mark, gap = ahead.nearest(other.intent.pose.position, last=SENSOR_RANGE)
            if mark > 0 and gap < lane_radius(self._surroundings, other):
                self.blocker, self._blocked_at = other.intent.robot, now
        if now - self._blocked_at > LATELY:
            self.blocker = ""

    def _review(
        self, here: Point, ahead: Track, neighbours: Sequence[Neighbour], now: float
    ) -> None:
        superiors, met = self._encounters(ahead, neighbours)
        if not met and self._rank != self._own_rank:
            self._rank = self._own_rank
            superiors, met = self._encounters(ahead, neighbours)
        if not met:
            self._drive_on()
            return
        others = [other for other in neighbours if other not in superiors]
        places = WaitingPlaces(self._surroundings, superiors, others)
        is_near = any(math.dist(here, other.intent.pose.position) < NEAR for other in met)
        if not (is_near or self.yields_to) and places.way_to_best(
            ahead.point_at(STOPPING_DISTANCE), STOPPING_DISTANCE
        ):
            return
        if self._stood > YIELD_TIMEOUT or not self._find_place(here, ahead, places, met):
            level = max(other.intent.rank.level for other in met) + 1
            self._own_rank = self._rank = Rank(level, self._surroundings.robot)
            self._next_review = now + CLAIM_PERIOD
            self._drive_on()
            return
        first = max(met, key=lambda other: other.intent.precedence).intent
        self.yields_to = first.robot
        # Robots that are behind this one must make room as if the superior itself had asked.
        may_borrow = self.waiting_place and first.rank.hops < MOST_HOPS
        self._rank = first.rank.lent() if may_borrow else self._own_rank

    def _encounters(
        self, ahead: Track, neighbours: Sequence[Neighbour]
    ) -> tuple[list[Neighbour], list[Neighbour]]:
        """Return the robots that drive and outrank this one, and those of them that it meets."""
        surroundings = self._surroundings
        superiors = [
            other
            for other in neighbours
            if other.is_driving and other.intent.outranks(self._rank, surroundings.robot)
        ]
        leeway = LEEWAY_WHILE_YIELDING if self.yields_to else LEEWAY

        def meets(other: Neighbour) -> bool:
            apart = lane_radius(surroundings, other)
            return will_meet(ahead, self._speed, other.intent, apart=apart, leeway=leeway)

        return superiors, list(filter(meets, superiors))

    def _drive_on(self) -> None:
        self.yields_to, self.waiting_place = "", None
        self._unreachable.clear()

    def _find_place(
        self, here: Point, ahead: Track, places: WaitingPlaces, met: Sequence[Neighbour]
    ) -> bool:
        """Keep the place that it has or choose one, and tell if there is any."""
        if self.waiting_place:
            aside = _rest(self._aside, here)
            is_cut_off = any(
                mark > 0 and gap < self._surroundings.radius + other.intent.radius
                for other in met
                for mark, gap in [aside.nearest(other.intent.pose.position)]
            )
            if places.will_do(self.waiting_place.position) and not is_cut_off:
                return True
        elif self.yields_to and places.will_do(here):
            return True
        ways = (places.way_to_best(here, reach, self._unreachable) for reach in MARGINS)
        if (way := next(filter(None, ways), None)) is None:
            return False
        self.waiting_place, self._aside = None, Track(way)
        if len(way) > 1:
            # Facing the way that it came saves a turn on arrival.
            (x0, y0), (x, y) = way[-2:]
            self.waiting_place = Pose(x, y, math.atan2(y - y0, x - x0))
            self._route = way_back(self._surroundings, way, ahead)
        return True


def _rest(track: Track, here: Point) -> Track:
    """Return what is left of `track` for a robot at `here`."""
    return Track([here, *track.corners_from(track.nearest(here)[0])])
