"""An end that a robot can reach, in place of one that it cannot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission.legs import leg_between, nearest_free
from cmrta_ros.model import Metric, Pose, Robot, StraightLines

# What a robot that cannot get home may spend on tasks beside its way there.
_DETOUR_SHARE = 0.05
_MIN_DETOUR_METRES = 0.5


@dataclass(frozen=True)
class AdjustedRobot:
    """A robot as it is planned for.

    Attributes:
        robot: It has an end that it can reach, unless it cannot drive at all.
        warning: Why it will not get to its real end, or "".
        end_out_of_range: The end that it drives towards, for as far as its range lasts.
    """

    robot: Robot
    warning: str = ""
    end_out_of_range: Pose | None = None


def adjust_ends(robots: Sequence[Robot], metric: Metric) -> list[AdjustedRobot]:
    """Return each robot with its own end, or with the reachable place that is nearest to that."""
    robots = [_deduct_snap_distance(robot, metric) for robot in robots]
    return [
        AdjustedRobot(robot)
        if math.isfinite(metres) and metres <= _reach(robot) and metric.can_leave(robot.position)
        else _move_end(robot, metric)
        for robot, metres in zip(robots, _distances_to_ends(robots, metric), strict=True)
    ]


def _reach(robot: Robot) -> float:
    """Return how far away its end may be. One that charges is left to the search."""
    return math.inf if robot.charges else robot.range


def _deduct_snap_distance(robot: Robot, metric: Metric) -> Robot:
    """Return the robot less the range to the nearest free place, where a map's distances begin."""
    if math.isinf(robot.range) or metric.why_blocked(robot.position):
        return robot
    metres = math.dist(robot.position, nearest_free(metric, robot.position))
    return replace(robot, range=max(0.0, robot.range - metres)) if metres else robot


def _distances_to_ends(robots: Sequence[Robot], metric: Metric) -> list[float]:
    """Return each robot's metres to its end. A map caches them for the search that follows."""
    trips = [(robot.position, (robot.end_pose or robot).position) for robot in robots]
    if metric == StraightLines():
        return [math.dist(*trip) for trip in trips]
    points = list(dict.fromkeys(point for trip in trips for point in trip))
    rows = {point: row for row, point in enumerate(points)}
    distances = metric.matrix(np.array(points)) if points else np.empty((0, 0))
    return [float(distances[rows[start], rows[end]]) for start, end in trips]


def _move_end(robot: Robot, metric: Metric) -> AdjustedRobot:
    """Return a robot that cannot reach its end, with an end as near to that as it can get."""
    end = robot.end_pose
    if end is None or not metric.can_leave(robot.position):
        return AdjustedRobot(robot, f"it cannot drive: it is {metric.why_blocked(robot.position)}")
    causes = []
    leg = leg_between(metric, robot.position, end.position)
    if not leg and isinstance(metric, MapMetric):
        blocked = metric.why_blocked(end.position)
        causes.append(f"its end is {blocked}" if blocked else "no way leads to its end")
        end = Pose(*(metric.nearest_reachable(robot.position, end.position) or robot.position))
        leg = leg_between(metric, robot.position, end.position)
    path = Polyline(leg or [robot.position])
    robot, out_of_range = replace(robot, end=end), None
    if path.length > _reach(robot):
        causes.append(f"its range is {path.length - robot.range:.2f} m short of its end")
        metres = robot.range - max(_MIN_DETOUR_METRES, _DETOUR_SHARE * robot.range)
        robot = replace(robot, end=Pose(*path.point_at(metres)) if metres > 0 else "start")
        out_of_range = end
    warning = f"{', and '.join(causes)}, so it goes as near as it can" if causes else ""
    return AdjustedRobot(robot, warning, out_of_range)
