"""The way to the end of a leg, round whatever stands on it."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.following.avoidance.costmap import LEAST_SLACK, MARGINS
from cmrta_ros.following.avoidance.world_model import WALL_GAP, Neighbour, WorldModel
from cmrta_ros.following.drivers.direct.controller import TrackedPath
from cmrta_ros.following.drivers.direct.cost_to_go import CostToGoField
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import Point

# Metres of a course that are checked, and after which a detour joins it again.
SIGHT = 10.0
REJOIN_AFTER = 15.0
# A robot that has no way round something waits this far before it.
STAND_OFF = 1.0
_SPACING = 0.05
_JITTER = 0.05


class DetourPlanner:
    """Keeps to the planned leg for as long as that is clear.

    Attributes:
        stop_at: The mark of `course` to wait at, while there is no way past something.
        obstacle: The robot that there is no way past, if it is not a wall.
    """

    def __init__(self, world_model: WorldModel, leg: Polyline) -> None:
        self.course = TrackedPath(leg)
        self.stop_at = math.inf
        self.obstacle: Neighbour | None = None
        self.is_diverted = False
        self._world_model = world_model
        self._goal = leg.point_at(leg.length)
        self._standing: Sequence[Neighbour] = ()
        self._chart: CostToGoField | None = None
        self._beyond_chart = Polyline([self._goal])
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
                beyond = (
                    self._beyond_chart.corners_between(0.0) if self._beyond_chart.length else []
                )
                self.course = TrackedPath(Polyline(way + beyond))
                self._is_astray, self._is_on_chart, self.is_diverted = False, True, True
                return
        if mark == math.inf and self._is_astray:
            # The search reaches further than the course is checked.
            obstacle = self._obstruction(standing, sight=math.inf)[1]
        self._is_on_chart, self.obstacle = False, obstacle
        self.stop_at = -math.inf if self._is_astray else mark - STAND_OFF

    def chart(self, here: Point, margin: float) -> CostToGoField:
        if self._chart is None or self._chart.margin < margin:
            rest = Polyline([*self.course.rest().corners_between(0.0)[:-1], self._goal])
            bodies = [other.body for other in self._standing]
            marks = rest.marks(_SPACING)
            has_room = self._world_model.slack_to(bodies, rest.points_at(marks)) > 2 * LEAST_SLACK
            rejoin = float(marks[has_room & (marks > REJOIN_AFTER)].min(initial=rest.length))
            self._beyond_chart = Polyline(rest.corners_between(rejoin))
            ahead = Polyline([here, *rest.corners_between(0.0, rejoin)])
            self._chart = CostToGoField(self._world_model, ahead, bodies, margin)
        return self._chart

    def _still_serves(
        self, chart: CostToGoField, here: Point, standing: Sequence[Neighbour]
    ) -> bool:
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
        world_model, ahead = self._world_model, self.course.rest(sight)
        marks = ahead.marks(_SPACING)
        points = ahead.points_at(marks)
        rooms = [(world_model.slack_to([o.body], points) - LEAST_SLACK, o) for o in standing]
        walls = [(world_model.slack_to_walls(points) - 2 * WALL_GAP, None)]
        first, obstacle = math.inf, None
        for room, other in [*rooms, *(walls if world_model.checks_legs else [])]:
            # The robot may start in a tight place, as long as it gets no tighter.
            is_tight = (room < 0) & (room < np.maximum.accumulate(room) - 1e-3)
            if (mark := float(marks[is_tight].min(initial=math.inf))) < first:
                first, obstacle = mark, other
        return self.course.mark + first, obstacle


def _are_unmoved(now: Sequence[Neighbour], before: Sequence[Neighbour]) -> bool:
    return len(now) == len(before) and all(
        math.dist(one.body, other.body) < _JITTER for one, other in zip(now, before, strict=True)
    )
