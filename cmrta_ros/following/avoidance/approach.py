"""The way up to a shared place, measured by the room that it has for a queue."""

import math

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance.world_model import MIN_CLEARANCE, ROBOT_MARGIN, WorldModel
from cmrta_ros.model import Point
from cmrta_ros.protocol import Stop

# Metres of a leg that are looked at, and between its samples.
_LENGTH = 20.0
_SPACING = 0.2


class Approach:
    """The last part of the leg to `stop`. Only where two robots can pass does it count as room.

    A queue in a single lane would shut in the robot at its head.

    Attributes:
        ends_in_lane: Whether there is no room at the place itself.
    """

    def __init__(self, world_model: WorldModel, stop: Stop) -> None:
        leg = Polyline([*stop.leg, stop.pose.position])
        # It runs backwards, from the place.
        self._path = Polyline(leg.corners_between(max(0.0, leg.length - _LENGTH))[::-1])
        self._arc_lengths, points = self._path.sample(_SPACING)
        steps = np.diff(points, axis=0)
        lengths = np.diff(self._arc_lengths)
        left = steps[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*steps.T), 1e-9)[:, None]
        aside = (2 * world_model.radius + ROBOT_MARGIN + MIN_CLEARANCE) * left
        is_wide = np.zeros(len(steps), dtype=np.bool_)
        for side in (aside, -aside):
            halfway, beside = (world_model.wall_clearance(points[1:] + side * s) for s in (0.5, 1))
            is_wide |= np.minimum(halfway, beside) >= MIN_CLEARANCE
        self._room = np.concatenate([[0.0], np.cumsum(lengths * is_wide)])
        self.ends_in_lane = bool(is_wide.size) and not is_wide[0]

    def room_ahead(self, position: Point) -> float:
        """Return the metres of room between a robot at `position` and the place."""
        arc_length, offset = self._path.project(position)
        if arc_length >= _LENGTH - _SPACING:
            return math.inf
        return float(np.interp(arc_length, self._arc_lengths, self._room)) + offset
