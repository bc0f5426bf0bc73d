"""Where a robot has lately been."""

import math
from collections import deque
from itertools import takewhile

from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import Point

# Metres. This near to a leg, a robot is on it.
ON_LEG = 0.15
# A leg may begin at the nearest free place, which is not quite where the robot is.
NEAR_LEG = 0.75
CRUMB_SPACING = 0.1
CRUMBS = 500


class PoseHistory:
    """Where the robot has lately been, which is known to be free of walls."""

    def __init__(self) -> None:
        self._crumbs: deque[Point] = deque(maxlen=CRUMBS)

    def add(self, point: Point) -> None:
        gap = math.dist(point, self._crumbs[-1]) if self._crumbs else math.inf
        if gap > NEAR_LEG:
            # It was carried or localized anew, so the old trail no longer leads here.
            self._crumbs.clear()
        if gap >= CRUMB_SPACING:
            self._crumbs.append(point)

    def way_along(self, leg: Polyline, here: Point) -> Polyline | None:
        """Return a track from `here` to the end of `leg`, or None if no safe one is known.

        A leg starts where the robot was when it was planned. If the robot has driven on since,
        a straight line back could cut through a wall, so it goes back the way it came.
        """
        mark, gap = leg.project(here)
        if gap <= ON_LEG:
            return Polyline([here, *leg.corners_between(mark)])
        start = leg.point_at(0.0)
        way_back = [here, *reversed(self._crumbs)]
        gaps = [math.dist(point, start) for point in way_back]
        count = next((index for index, gap in enumerate(gaps) if gap <= NEAR_LEG), None)
        if count is None:
            return None
        nearby = list(takewhile(lambda gap: gap <= NEAR_LEG, gaps[count:]))
        count += nearby.index(min(nearby))
        return Polyline(way_back[: count + 1] + leg.corners_between(0.0))
