"""Which way one robot drives for now, given the others: on, round, aside, or not at all."""

import math
from collections.abc import Sequence

from cmrta_ros.following.avoidance.conflicts import lane_radius, will_meet
from cmrta_ros.following.avoidance.costmap import MARGINS
from cmrta_ros.following.avoidance.intent import ANNOUNCED, MOST_HOPS, Rank
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.following.drivers.direct.controller import TrackedPath
from cmrta_ros.following.drivers.direct.detour_planner import DetourPlanner
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import Point

# Seconds between reviews, and for which a way aside is kept, so that the robot does not dither.
REVIEW_PERIOD = 0.25
ASIDE_PERIOD = 1.0
# Seconds by which two robots must miss each other: more to end a wait than to avoid one.
LEEWAY = 1.2
LEEWAY_WHILE_YIELDING = 2.0
# A robot that will be gone this soon after we could be there is not driven round.
BRIEF_STAY = 1.5
# Seconds of standing still after which a robot seeks a new way, and after which it claims
# precedence: over robots that stand too, and over a stream of robots that drive.
STUCK = 1.5
DEADLOCKED = 4.0
STARVED = 20.0
_LEAST_MOVE = 0.05
_AT_REST = 0.02


class DirectConflictResolver:
    """Serves one errand. Of two robots that are about to meet, the lower in rank gives way.

    Attributes:
        yields_to: The robot that it is giving way to, or "".
    """

    def __init__(self, world_model: WorldModel, speed: float, leg: Polyline) -> None:
        self._world_model = world_model
        self._speed = speed
        self._own_rank = self._rank = Rank(0, world_model.robot)
        self._aside: TrackedPath | None = None
        self._aside_since = self._reviewed = self._moved_at = self._freed_at = -math.inf
        self._stood_at = (math.inf, math.inf)
        self.yields_to = ""
        self.detours = DetourPlanner(world_model, leg)

    @property
    def rank(self) -> Rank:
        is_going_nowhere = self.detours.is_blocked and self._rank == self._own_rank
        return self._rank._replace(level=-1) if is_going_nowhere else self._rank

    @property
    def course(self) -> TrackedPath:
        return self._aside or self.detours.course

    @property
    def must_wait(self) -> bool:
        return not self._aside and self.course.mark >= self.detours.stop_at

    @property
    def is_on_its_way(self) -> bool:
        """Whether `course` leads to the goal."""
        return not (self._aside or self.detours.is_blocked)

    def way(self) -> Polyline:
        free = math.inf if self._aside else self.detours.stop_at - self.course.mark
        return self.course.rest(max(0.0, min(ANNOUNCED, free)))

    def take_leg(self, leg: Polyline) -> None:
        self.detours = DetourPlanner(self._world_model, leg)
        self._reviewed = self._aside_since = -math.inf
        if self._aside:
            self.detours.go_astray()

    def update(self, here: Point, neighbours: Sequence[Neighbour], now: float) -> None:
        self.course.advance(here)
        if math.dist(here, self._stood_at) >= _LEAST_MOVE:
            self._stood_at, self._moved_at = here, now
        if now - self._reviewed >= REVIEW_PERIOD:
            self._reviewed = now
            self._review(here, neighbours, now)

    def _review(self, here: Point, neighbours: Sequence[Neighbour], now: float) -> None:
        if self._aside or self._is_wedged(here, now):
            self.detours.go_astray()
        self.detours.review(here, [other for other in neighbours if self._stays(other, here)])
        driving = [other for other in neighbours if other.is_driving]
        robot = self._world_model.robot
        superiors = [other for other in driving if other.intent.outranks(self.rank, robot)]
        met = self._met(here, superiors)
        if not met and self._rank != self._own_rank:
            self._rank = self._own_rank
            superiors = [other for other in driving if other.intent.outranks(self.rank, robot)]
            met = self._met(here, superiors)
        if not met:
            self._aside, self.yields_to = None, ""
        elif self._has_waited_enough(met, now):
            self._claim_precedence(met, now)
        elif not self._aside or now - self._aside_since >= ASIDE_PERIOD:
            inferiors = [other for other in driving if other not in superiors]
            self._give_way(here, met, superiors, inferiors, now)

    def _is_wedged(self, here: Point, now: float) -> bool:
        """Tell, now and then, that the brakes hold the robot although its course seems clear."""
        if now - max(self._moved_at, self._freed_at) < STUCK or self.course.is_over(here):
            return False
        self._freed_at = now
        return self._world_model.checks_legs and not self.detours.is_blocked

    def _stays(self, other: Neighbour, here: Point) -> bool:
        seconds_away = math.dist(here, other.intent.pose.position) / self._speed
        return not other.is_driving and other.intent.stands_for > seconds_away + BRIEF_STAY

    def _met(self, here: Point, superiors: Sequence[Neighbour]) -> list[Neighbour]:
        detours = self.detours
        free = detours.stop_at - detours.course.mark
        track = detours.course.rest(free) if free > 0 else Polyline([here])
        leeway = LEEWAY_WHILE_YIELDING if self._aside else LEEWAY
        return [
            other
            for other in superiors
            if will_meet(
                track,
                self._speed,
                other.intent,
                apart=lane_radius(self._world_model, other),
                leeway=leeway,
            )
        ]

    def _has_waited_enough(self, met: Sequence[Neighbour], now: float) -> bool:
        are_all_at_rest = all(other.intent.speed < _AT_REST for other in met)
        patience = DEADLOCKED if are_all_at_rest else STARVED
        return not self.detours.is_blocked and now - self._moved_at > patience

    def _claim_precedence(self, met: Sequence[Neighbour], now: float) -> None:
        level = max(other.intent.rank.level for other in met) + 1
        self._own_rank = self._rank = Rank(level, self._world_model.robot)
        self._aside, self.yields_to, self._moved_at = None, "", now

    def _give_way(
        self,
        here: Point,
        met: Sequence[Neighbour],
        superiors: Sequence[Neighbour],
        inferiors: Sequence[Neighbour],
        now: float,
    ) -> None:
        charts = (self.detours.chart(here, margin) for margin in MARGINS)
        way = next(filter(None, (c.way_aside(here, superiors, inferiors) for c in charts)), None)
        if way is None:
            self._claim_precedence(met, now)
            return
        self._aside, self._aside_since = TrackedPath(Polyline(way)), now
        first = max(met, key=lambda other: other.intent.precedence)
        self.yields_to = first.intent.robot
        # Robots that are behind this one must make room as if the superior itself had asked.
        lane = lane_radius(self._world_model, first)
        is_in_lane = first.intent.track.project(here)[1] < lane
        may_borrow = is_in_lane and first.intent.rank.hops < MOST_HOPS
        self._rank = first.intent.rank.lent() if may_borrow else self._own_rank
