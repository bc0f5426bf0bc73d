"""The robot's own ways to one goal: round what stands still, and out of the way of what drives."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.following.avoidance.conflicts import lane_radius
from cmrta_ros.following.avoidance.costmap import LEAST_SLACK, CellCosts, LocalCostmap
from cmrta_ros.following.avoidance.intent import Disc
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.following.polyline import Polyline
from cmrta_ros.model import FloatArray, Point

# Metres. Where something stands too near a goal, a place this close to it will do.
NEAR_ENOUGH = 0.15
# Such places are tried more finely than the cells lie, nearest first.
_OFFSETS = np.array(
    [
        (miss * math.cos(angle), miss * math.sin(angle))
        for miss in np.linspace(0.0, NEAR_ENOUGH, 7)
        for angle in np.linspace(0.0, math.tau, 32, endpoint=False)
    ]
)
_CELLS_PER_RADIUS = 2
_MOST_CELLS_A_SIDE = 600
# A lane is the floor that another robot's way takes up. One waits this far outside it.
_VERGE = 0.09
_PRICE_IN_LANE = 0.5
_PRICE_OF_DISPLACING = 4.0
# In metres of driving: what a wait is worth avoiding, and what it is not worth moving for.
_PRICE_OF_WAITING = 3.0
_PRICE_OF_SHUFFLING = 0.4
# Driving before a wait is a little cheaper than after it, so a robot goes as far as it can.
_EARLY_DISCOUNT = 0.9


class CostToGoField:
    """Covers `ahead`, which runs from the robot to its goal, and `margin` metres round it."""

    def __init__(
        self, world_model: WorldModel, ahead: Polyline, standing: Sequence[Disc], margin: float
    ) -> None:
        self._standing = standing
        self._walls = world_model.walls
        self.margin = margin
        self._world_model = world_model
        corners = np.array(ahead.corners_between(0.0))
        side = np.ptp(corners, axis=0).max() + 2 * margin
        cell_size = max(world_model.radius / _CELLS_PER_RADIUS, side / _MOST_CELLS_A_SIDE)
        self._patch = LocalCostmap(corners, margin, cell_size)
        self._ground = CellCosts.of(self._slack(self._patch.centres))
        self._goal = self._standing_place(corners[-1])
        self._goal_cell = self._cell_beside(self._goal)
        self._is_goal_free = self._slack(np.array([self._goal]))[0] >= LEAST_SLACK
        self._to_goal = self._patch.ways(self._ground, self._goal_cell, outwards=False)

    def covers(self, here: Point) -> bool:
        return self._walls is self._world_model.walls and self._patch.holds(here)

    def way_from(self, here: Point) -> list[Point] | None:
        cell = int(self._patch.cells_at([here])[0])
        if not self._is_goal_free or math.isinf(self._to_goal.prices[cell]):
            return None
        corners = self._patch.straightened(self._ground, self._to_goal.to_root(cell))
        return [here, *corners[1:-1], self._goal]

    def way_aside(
        self, here: Point, superiors: Sequence[Neighbour], inferiors: Sequence[Neighbour]
    ) -> list[Point] | None:
        """Return a way that enters no superior's lane: to the goal, or to a place to wait.

        It leads through an inferior only for want of better, and that one then has to move.
        """
        patch, world_model = self._patch, self._world_model
        from_lanes = self._from_lanes(superiors)
        slack = world_model.slack_to((other.body for other in superiors), patch.centres)
        slack, prices, _ = CellCosts.of(np.minimum(slack, self._ground.slack))
        prices += _PRICE_IN_LANE * (from_lanes < _VERGE)
        displaces = world_model.slack_to((other.body for other in inferiors), patch.centres)
        prices += _PRICE_OF_DISPLACING * (displaces < LEAST_SLACK)
        ground = CellCosts(slack, prices, from_lanes < 0)

        start = int(patch.cells_at([here])[0])
        outwards = patch.ways(ground, start, outwards=True)
        onward = np.where(np.isfinite(self._to_goal.prices), self._to_goal.prices, 0.0)
        totals = _EARLY_DISCOUNT * outwards.prices + onward + _PRICE_OF_WAITING
        totals[self._goal_cell] -= _PRICE_OF_WAITING
        staying = totals[start] - _PRICE_OF_SHUFFLING if from_lanes[start] >= 0 else math.inf
        totals[(from_lanes < _VERGE) | (slack < LEAST_SLACK)] = math.inf
        end = int(np.argmin(totals))
        if staying <= totals[end]:
            return None if math.isinf(staying) else [here]
        return [here, *patch.straightened(ground, outwards.to_root(end)[::-1])[1:]]

    def _slack(self, points: FloatArray) -> FloatArray:
        world_model = self._world_model
        slack = np.minimum(
            world_model.slack_to_walls(points), world_model.slack_to(self._standing, points)
        )
        if world_model.walls:
            np.minimum(slack, 0.0, out=slack, where=~world_model.walls.is_permitted(points))
        return slack

    def _standing_place(self, goal: FloatArray) -> Point:
        """Return the goal, or the nearest place with room if it has none and one is near enough."""
        places = goal + _OFFSETS
        x, y = places[np.argmax(self._slack(places) >= LEAST_SLACK)].tolist()
        return (x, y)

    def _cell_beside(self, place: Point) -> int:
        """Return the cell of `place`, or a neighbour with room if that has none."""
        patch = self._patch
        misses = np.hypot(*(patch.centres - place).T)
        will_do = (self._ground.slack >= LEAST_SLACK) & (misses <= 1.5 * patch.cell_size)
        return int(np.argmin(np.where(will_do, misses, math.inf) if will_do.any() else misses))

    def _from_lanes(self, others: Sequence[Neighbour]) -> FloatArray:
        """Return how far each cell is outside the nearest lane, up to a little over the verge."""
        from scipy.spatial import KDTree

        centres = self._patch.centres
        outside: FloatArray = np.full(len(centres), math.inf)
        for other in others:
            radius = lane_radius(self._world_model, other)
            track, reach = other.intent.track, radius + 2 * _VERGE
            points = track.points_at(track.marks(self._patch.cell_size))
            is_in_box = (centres > points.min(axis=0) - reach) & (
                centres < points.max(axis=0) + reach
            )
            near = np.flatnonzero(is_in_box.all(axis=1))
            distances, _ = KDTree(points).query(centres[near], distance_upper_bound=reach)
            outside[near] = np.minimum(outside[near], distances - radius)
        return outside
