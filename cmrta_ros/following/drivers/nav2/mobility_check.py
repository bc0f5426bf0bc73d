"""Short drives away from a target, which tell a robot that is shut in from a target that is."""

import math

import numpy as np

from cmrta_ros.following.avoidance import WorldModel
from cmrta_ros.following.drivers.pose_history import PoseHistory
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Stop

# Metres: how far off a goal lies, and how far the robot must get, which no recovery of Nav2's does.
_GOAL_DISTANCE = 1.5
_PROOF_DISTANCE = 0.7
# Eighths of a turn from the way to the target, in the order in which they are tried.
_DIRECTIONS = (4, 2, -2, 0, 3, -3, 1, -1)


class MobilityCheck:
    """One try at driving somewhere near, after a drive that failed at `start` for `reason`.

    Attributes:
        goals: Those that are left, the one to drive to first.
    """

    def __init__(self, start: Point, places: list[Point], reason: str) -> None:
        self.goals = [Stop(Pose(x, y, math.atan2(y - start[1], x - start[0]))) for x, y in places]
        self.reason = reason
        self._start = start

    def has_got_away(self, here: Point) -> bool:
        return math.dist(here, self._start) >= _PROOF_DISTANCE


class MobilityCheckGoals(PoseHistory):
    """Offers where the robot has been, and then places all round it.

    Attributes:
        failures: The retreats in a row that have failed. Each makes the next begin with another
            place, so that one blocked place cannot keep a sound robot out of the fleet.
    """

    def __init__(self, world_model: WorldModel) -> None:
        super().__init__()
        self.failures = 0
        self._world_model = world_model

    def retreat(self, here: Point, stop: Stop, reason: str) -> MobilityCheck:
        leg = Polyline([*(stop.leg or [here]), stop.pose.position])
        x, y = leg.point_at(leg.project(here)[0] + _GOAL_DISTANCE)
        angles = math.atan2(y - here[1], x - here[0]) + np.array(_DIRECTIONS) * math.tau / 8
        ring = here + _GOAL_DISTANCE * np.column_stack([np.cos(angles), np.sin(angles)])
        around = [(x, y) for x, y in ring.tolist()]
        passed = [p for p in reversed(self._crumbs) if math.dist(here, p) >= _GOAL_DISTANCE]
        places = passed[:1] + ([p for p in around if self._is_in_sight(here, p)] or around)
        first = self.failures % len(places)
        return MobilityCheck(here, places[first:] + places[:first], reason)

    def _is_in_sight(self, here: Point, place: Point) -> bool:
        """Tell if the map, where there is one, has room for the robot along the line's far half."""
        line = np.linspace(here, place, 16)[8:]
        return bool(self._world_model.slack_to_walls(line).min() > 0)
