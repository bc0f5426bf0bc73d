"""Where a robot that Nav2 drives can wait for others to pass."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.following.track import Track
from cmrta_ros.following.traffic.chart import lane_radius
from cmrta_ros.following.traffic.patch import Ground, Patch
from cmrta_ros.following.traffic.surroundings import Neighbour, Surroundings
from cmrta_ros.model import FloatArray, Point

# Metres by which Nav2 may stop short of a place, with a little to spare.
GOAL_TOLERANCE = 0.35
# Metres that a place keeps from walls and other robots, and from one that Nav2 could not reach.
_CLEARANCE = 0.12
_FROM_UNREACHABLE = 0.6
# Metres more than its own width that a robot needs, to pass another that waits by the wall.
_PASSING_ROOM = 0.2
# In metres of driving: what it is worth that the other need not swerve, and the price of each
# metre by which the other is nearer to a place.
_PRICE_OF_SWERVING = 3.0
_PRICE_OF_ARRIVING_SECOND = 2.0
_SPACING = 0.1
_MOST_CELLS_A_SIDE = 400


class WaitingPlaces:
    """The floor at one moment, for a robot that must let `superiors` pass."""

    def __init__(
        self,
        surroundings: Surroundings,
        superiors: Sequence[Neighbour],
        others: Sequence[Neighbour],
    ) -> None:
        self._surroundings = surroundings
        self._superiors = superiors
        self._others = others

    def will_do(self, place: Point) -> bool:
        """Tell if every superior can get past a robot that stands at `place`."""
        return bool(np.isfinite(self._hindrance(np.array([place]), spare=0.0))[0])

    def way_to_best(
        self, here: Point, reach: float, unreachable: Sequence[Point] = ()
    ) -> list[Point] | None:
        """Return the way to the best place within `reach` metres along each axis, if any."""
        surroundings = self._surroundings
        patch = _patch(surroundings, [here], reach)
        centres = patch.centres
        # Robots that drive and do not outrank this one will make room.
        fixed = [*self._superiors, *(other for other in self._others if not other.is_driving)]
        slack = surroundings.slack_to((other.body for other in fixed), centres)
        ground = Ground.of(np.minimum(slack, _slack_to_walls(surroundings, centres)))
        ways = patch.ways(ground, int(patch.cells_at([here])[0]), outwards=True)

        slack = surroundings.slack_to((other.body for other in self._others), centres)
        has_room = np.isfinite(ways.prices) & (np.minimum(slack, ground.slack) >= _CLEARANCE)
        for place in unreachable:
            has_room &= np.hypot(*(centres - place).T) > _FROM_UNREACHABLE
        cells = np.flatnonzero(has_room)
        places, metres = centres[cells], ways.prices[cells]
        prices = metres + self._hindrance(places, spare=GOAL_TOLERANCE)
        for other in self._superiors:
            theirs = np.hypot(*(places - other.intent.pose.position).T)
            prices += _PRICE_OF_ARRIVING_SECOND * np.maximum(0.0, metres - theirs)
        if not np.isfinite(prices).any():
            return None
        way = patch.straightened(ground, ways.to_root(int(cells[prices.argmin()]))[::-1])
        return [here, *way[1:]]

    def _hindrance(self, places: FloatArray, *, spare: float) -> FloatArray:
        """Price each place: 0 outside all lanes, more where one must swerve, or infinite."""
        from scipy.spatial import KDTree

        surroundings = self._surroundings
        prices: FloatArray = np.zeros(len(places))
        for other in self._superiors:
            track, lane = other.intent.track, lane_radius(surroundings, other)
            points = track.points_at(track.marks(_SPACING))
            aside, nearest = KDTree(points).query(places)
            # The floor is free for at least this far on the other side of that robot's way.
            beyond = _slack_to_walls(surroundings, points) + surroundings.radius
            gap = aside - surroundings.radius + beyond[nearest]
            can_pass = gap >= 2 * other.intent.radius + _PASSING_ROOM + spare
            can_pass &= aside >= lane / 2 + spare / 2
            swerving = np.where(can_pass, _PRICE_OF_SWERVING, math.inf)
            prices += np.where(aside >= lane + spare, 0.0, swerving)
        return prices


def way_back(surroundings: Surroundings, aside: Sequence[Point], route: Track) -> Track:
    """Return `route` as it runs from the end of `aside`. Both begin where the robot is."""
    mark = Track(aside).length + 2.0
    patch = _patch(surroundings, [*aside, *route.corners_from(0.0, mark)], 1.0)
    ground = Ground.of(_slack_to_walls(surroundings, patch.centres))
    start, end = patch.cells_at([aside[-1], route.point_at(mark)]).tolist()
    ways = patch.ways(ground, start, outwards=True)
    if math.isinf(ways.prices[end]):
        return Track([*reversed(aside), *route.corners_from(0.0)])
    return Track(patch.straightened(ground, ways.to_root(end)[::-1]) + route.corners_from(mark))


def _patch(surroundings: Surroundings, points: Sequence[Point], margin: float) -> Patch:
    corners = np.array(points)
    side = np.ptp(corners, axis=0).max() + 2 * margin
    return Patch(corners, margin, max(surroundings.radius / 2, side / _MOST_CELLS_A_SIDE))


def _slack_to_walls(surroundings: Surroundings, points: FloatArray) -> FloatArray:
    """As that of `surroundings`, and none where the map shows no floor."""
    slack = surroundings.slack_to_walls(points)
    if surroundings.walls:
        slack[~surroundings.walls.is_charted(points)] = -surroundings.radius
    return slack
