"""The reaction distance: what a robot drives towards its stop before a new order reaches it.

That way may then have to be driven back.
"""

from typing import NamedTuple

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.mission.legs import leg_between, nearest_free
from cmrta_ros.model import Metric, Point
from cmrta_ros.protocol import Stop


class Reaction(NamedTuple):
    """Where a robot is when it hears, and the metres that it has driven until then."""

    position: Point
    metres: float


def react(metric: Metric, position: Point, stop: Stop | None, metres: float) -> Reaction:
    """Return the reaction of a robot at `position` that drives `metres` more, at most to `stop`."""
    if not (stop and (corners := leg_between(metric, position, stop.pose.position))):
        return Reaction(position, 0.0)
    leg = Polyline(corners)
    metres = min(metres, leg.length)
    return Reaction(nearest_free(metric, leg.point_at(metres)), metres)
