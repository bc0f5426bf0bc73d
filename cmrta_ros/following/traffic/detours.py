"""The way to the end of a leg, round whatever stands on it."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.following.steering import Course
from cmrta_ros.following.track import Track
from cmrta_ros.following.traffic.chart import Chart
from cmrta_ros.following.traffic.patch import LEAST_SLACK
from cmrta_ros.following.traffic.surroundings import WALL_GAP, Neighbour, Surroundings
from cmrta_ros.model import Point

# Metres of a course that are checked, and after which a detour joins it again.
SIGHT = 10.0
REJOIN_AFTER = 15.0
# Metres round the course that a search covers: first a quick one, then one that finds other aisles.
MARGINS = (4.0, 16.0)
# A robot that has no way round something waits this far before it.
STAND_OFF = 1.0
_SPACING = 0.05
_JITTER = 0.05


class Detours:
    """Keeps to the planned leg for as long as that is clear.

    Attributes:
        stop_at: The mark of `course` to wait at, while there is no way past something.
        obstacle: The robot that there is no way past, if it is not a wall.
    """

    def __init__(self, surroundings: Surroundings, leg: Track) -> None:
        self.course = Course(leg)
        self.stop_at = math.inf
        self.obstacle: Neighbour | None = None
        self.is_diverted = False
        self._surroundings = surroundings
        self._goal = leg.point_at(leg.length)
        self._standing: Sequence[Neighbour] = ()
        self._chart: Chart | None = None
        self._beyond_chart = Track([self._goal])
        self._is_astray = False
        self._is_on_chart = False

    @property
    def is_blocked(self) -> bool:
        return self.stop_at < math.inf

    def go_astray(self) -> None:
        """Note that the robot has left the course, so that the next review finds it a new one."""
        self._is_astray = True

    def review(self, here: Point, standing: Sequence[Neighbour]) -> None:
        # What a detour went round may have gone.
        is_outdated = self._is_on_chart and not _are_unmoved(standing, self._standing)
        if self._chart and not self._still_serves(self._chart, here, standing):
            self._chart, self._is_on_chart = None, False
        self._standing = standing if self._chart is None else self._standing
        self.stop_at, self.obstacle = math.inf, None
        mark, obstacle = (math.inf, None) if self._is_on_chart else self._obstruction(standing)
        if not (self._is_astray or is_outdated or mark < math.inf):
            return
        for margin in MARGINS:
            if way := self.chart(here, margin).way_from(here):
                beyond = self._beyond_chart.corners_from(0.0) if self._beyond_chart.length else []
                self.course = Course(Track(way + beyond))
                self._is_astray, self._is_on_chart, self.is_diverted = False, True, True
                return
        if mark == math.inf and self._is_astray:
            # The search reaches further than the course is checked.
            obstacle = self._obstruction(standing, sight=math.inf)[1]
        self._is_on_chart, self.obstacle = False, obstacle
        self.stop_at = -math.inf if self._is_astray else mark - STAND_OFF

    def chart(self, here: Point, margin: float) -> Chart:
        if self._chart is None or self._chart.margin < margin:
            rest = Track([*self.course.rest().corners_from(0.0)[:-1], self._goal])
            bodies = [other.body for other in self._standing]
            marks = rest.marks(_SPACING)
            has_room = self._surroundings.slack_to(bodies, rest.points_at(marks)) > 2 * LEAST_SLACK
            rejoin = float(marks[has_room & (marks > REJOIN_AFTER)].min(initial=rest.length))
            self._beyond_chart = Track(rest.corners_from(rejoin))
            ahead = Track([here, *rest.corners_from(0.0, rejoin)])
            self._chart = Chart(self._surroundings, ahead, bodies, margin)
        return self._chart

    def _still_serves(self, chart: Chart, here: Point, standing: Sequence[Neighbour]) -> bool:
        beyond = self._beyond_chart.length
        return (
            chart.covers(here)
            and _are_unmoved(standing, self._standing)
            and not (beyond and self.course.left - beyond < REJOIN_AFTER - SIGHT)
        )

    def _obstruction(
        self, standing: Sequence[Neighbour], sight: float = SIGHT
    ) -> tuple[float, Neighbour | None]:
        """Return the first mark of the course that is too tight, and the robot that makes it so."""
        surroundings, ahead = self._surroundings, self.course.rest(sight)
        marks = ahead.marks(_SPACING)
        points = ahead.points_at(marks)
        rooms = [(surroundings.slack_to([o.body], points) - LEAST_SLACK, o) for o in standing]
        walls = [(surroundings.slack_to_walls(points) - 2 * WALL_GAP, None)]
        first, obstacle = math.inf, None
        for room, other in [*rooms, *(walls if surroundings.checks_legs else [])]:
            # The robot may start in a tight place, as long as it gets no tighter.
            is_tight = (room < 0) & (room < np.maximum.accumulate(room) - 1e-3)
            if (mark := float(marks[is_tight].min(initial=math.inf))) < first:
                first, obstacle = mark, other
        return self.course.mark + first, obstacle


def _are_unmoved(now: Sequence[Neighbour], before: Sequence[Neighbour]) -> bool:
    return len(now) == len(before) and all(
        math.dist(one.body, other.body) < _JITTER for one, other in zip(now, before, strict=True)
    )
