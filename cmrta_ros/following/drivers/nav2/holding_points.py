"""Where a robot that Nav2 drives can wait for others to pass."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.following.avoidance.conflicts import lane_radius
from cmrta_ros.following.avoidance.costmap import CellCosts, LocalCostmap
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.following.polyline import Polyline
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


class HoldingPoints:
    """The floor at one moment, for a robot that must let `superiors` pass."""

    def __init__(
        self,
        world_model: WorldModel,
        superiors: Sequence[Neighbour],
        others: Sequence[Neighbour],
    ) -> None:
        self._world_model = world_model
        self._superiors = superiors
        self._others = others

    def will_do(self, place: Point) -> bool:
        """Tell if every superior can get past a robot that stands at `place`."""
        return bool(np.isfinite(self._hindrance(np.array([place]), spare=0.0))[0])

    def way_to_best(
        self, here: Point, reach: float, unreachable: Sequence[Point] = ()
    ) -> list[Point] | None:
        """Return the way to the best place within `reach` metres along each axis, if any."""
        world_model = self._world_model
        patch = _patch(world_model, [here], reach)
        centres = patch.centres
        # Robots that drive and do not outrank this one will make room.
        fixed = [*self._superiors, *(other for other in self._others if not other.is_driving)]
        slack = world_model.slack_to((other.body for other in fixed), centres)
        ground = CellCosts.of(np.minimum(slack, _slack_to_walls(world_model, centres)))
        ways = patch.ways(ground, int(patch.cells_at([here])[0]), outwards=True)

        slack = world_model.slack_to((other.body for other in self._others), centres)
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

        world_model = self._world_model
        prices: FloatArray = np.zeros(len(places))
        for other in self._superiors:
            track, lane = other.intent.track, lane_radius(world_model, other)
            points = track.points_at(track.marks(_SPACING))
            aside, nearest = KDTree(points).query(places)
            # The floor is free for at least this far on the other side of that robot's way.
            beyond = _slack_to_walls(world_model, points) + world_model.radius
            gap = aside - world_model.radius + beyond[nearest]
            can_pass = gap >= 2 * other.intent.radius + _PASSING_ROOM + spare
            can_pass &= aside >= lane / 2 + spare / 2
            swerving = np.where(can_pass, _PRICE_OF_SWERVING, math.inf)
            prices += np.where(aside >= lane + spare, 0.0, swerving)
        return prices


def way_back(world_model: WorldModel, aside: Sequence[Point], route: Polyline) -> Polyline:
    """Return `route` as it runs from the end of `aside`. Both begin where the robot is."""
    mark = Polyline(aside).length + 2.0
    patch = _patch(world_model, [*aside, *route.corners_between(0.0, mark)], 1.0)
    ground = CellCosts.of(_slack_to_walls(world_model, patch.centres))
    start, end = patch.cells_at([aside[-1], route.point_at(mark)]).tolist()
    ways = patch.ways(ground, start, outwards=True)
    if math.isinf(ways.prices[end]):
        return Polyline([*reversed(aside), *route.corners_between(0.0)])
    return Polyline(
        patch.straightened(ground, ways.to_root(end)[::-1]) + route.corners_between(mark)
    )


def _patch(world_model: WorldModel, points: Sequence[Point], margin: float) -> LocalCostmap:
    corners = np.array(points)
    side = np.ptp(corners, axis=0).max() + 2 * margin
    return LocalCostmap(corners, margin, max(world_model.radius / 2, side / _MOST_CELLS_A_SIDE))


def _slack_to_walls(world_model: WorldModel, points: FloatArray) -> FloatArray:
    """As that of `world_model`, and none where the map shows no floor."""
    slack = world_model.slack_to_walls(points)
    if world_model.walls:
        slack[~world_model.walls.is_permitted(points)] = -world_model.radius
    return slack
