"""Where a robot has lately been, which is known to be free of walls."""

import math
from collections import deque

from cmrta_ros.model import Point

# Metres between the positions that are kept, and beyond which a step is a jump.
_SPACING = 0.1
_MAX_STEP = 0.75
_MAX_COUNT = 500


class PoseHistory:
    """The positions along the last 50 m or so, since the last jump."""

    def __init__(self) -> None:
        self._positions: deque[Point] = deque(maxlen=_MAX_COUNT)

    def add(self, position: Point) -> None:
        """Record that the robot is at `position`."""
        step = math.dist(position, self._positions[-1]) if self._positions else math.inf
        if step > _MAX_STEP:
            # It was carried or localized anew, so the earlier positions no longer lead here.
            self._positions.clear()
        if step >= _SPACING:
            self._positions.append(position)

    def latest_first(self) -> list[Point]:
        """Return the positions, in the order in which the robot would drive back."""
        return list(reversed(self._positions))
