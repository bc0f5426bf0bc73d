"""A short test drive, which distinguishes a robot that is shut in from a target that is."""

import math

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.drivers.pose_history import PoseHistory
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Stop

# Metres: how far off a goal lies, and how far the robot must get, which no recovery of Nav2's does.
_GOAL_DISTANCE = 1.5
_PASS_DISTANCE = 0.7
# Eighths of a turn from the direction of the leg, in the order in which they are tried.
_DIRECTIONS = (4, 2, -2, 0, 3, -3, 1, -1)


class MobilityCheck:
    """An attempt to drive to any of `targets`, after a drive that failed at `start`.

    Attributes:
        goals: Those that are left to try, in order.
        reason: Why that drive failed.
    """

    def __init__(self, start: Point, targets: list[Point], reason: str) -> None:
        self.goals = [Stop(Pose(x, y, math.atan2(y - start[1], x - start[0]))) for x, y in targets]
        self.reason = reason
        self._start = start

    def has_passed(self, position: Point) -> bool:
        """Return whether a robot at `position` has got far enough from the start."""
        return math.dist(position, self._start) >= _PASS_DISTANCE


def nearby_targets(
    world_model: WorldModel, history: PoseHistory, position: Point, stop: Stop
) -> list[Point]:
    """Return targets for a check at `position`: one that the robot has been at, then a ring.

    Those of the ring that the map rules out are left out, unless it rules out all.
    """
    leg = Polyline([*(stop.leg or [position]), stop.pose.position])
    x, y = leg.point_at(leg.project(position)[0] + _GOAL_DISTANCE)
    angles = math.atan2(y - position[1], x - position[0]) + np.array(_DIRECTIONS) * math.tau / 8
    offsets = _GOAL_DISTANCE * np.column_stack([np.cos(angles), np.sin(angles)])
    ring = [(x, y) for x, y in (position + offsets).tolist()]
    visited = [p for p in history.latest_first() if math.dist(position, p) >= _GOAL_DISTANCE]
    return visited[:1] + ([p for p in ring if _is_clear(world_model, position, p)] or ring)


def _is_clear(world_model: WorldModel, position: Point, target: Point) -> bool:
    """Return whether the robot fits between the walls along the far half of the line."""
    line = np.linspace(position, target, 16)[8:]
    return bool(world_model.wall_clearance(line).min() > 0)
