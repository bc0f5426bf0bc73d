"""Whether a robot may go up to a stop and work there, or must wait for a permit."""

import math

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.session import AllocatorSession
from cmrta_ros.model import Point
from cmrta_ros.protocol import Stop

# These always need a permit, also if the order that first offers them has already given it.
_PERMIT_KINDS = ("pickup", "dropoff", "unload", "charge")


class Permits:
    """Remembers which stops have needed a permit, since one lapses when contact is lost."""

    def __init__(self, allocator: AllocatorSession) -> None:
        self._allocator = allocator
        self._standoff_of: dict[int, float] = {}

    def update(self) -> None:
        """Take in the allocator's latest order."""
        self._standoff_of = {
            stop.ticket: max(stop.standoff, self._standoff_of.get(stop.ticket, 0.0))
            for stop in self._allocator.order.stops
            if stop.needs_permit or stop.kind in _PERMIT_KINDS or stop.ticket in self._standoff_of
        }

    def allows(self, stop: Stop, now: float) -> bool:
        """Return whether `stop` needs no permit, or has one in an order that is current."""
        if stop.ticket not in self._standoff_of:
            return True
        return not stop.needs_permit and self._allocator.is_order_current(now)

    def is_within_standoff(self, stop: Stop, position: Point) -> bool:
        """Return whether a robot at `position` is as near as it may go to a stop not allowed."""
        standoff = stop.standoff if stop.needs_permit else self._standoff_of[stop.ticket]
        if math.dist(position, stop.pose.position) >= standoff:
            return False
        # The stop may be near, but behind a wall.
        leg = Polyline(stop.leg or [stop.pose.position])
        return leg.length - leg.project(position)[0] <= standoff
