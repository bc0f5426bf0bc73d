"""A cost-to-go field, for paths round stationary robots and out of the way of moving ones."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.following.avoidance.costmap import CellCosts, LocalCostmap
from cmrta_ros.following.avoidance.world_model import MIN_CLEARANCE, Neighbour, WorldModel
from cmrta_ros.model import FloatArray, Point

# Metres. Where something stands too near a goal, a position this close to it will do.
_GOAL_TOLERANCE = 0.15
# Such positions are tried more finely than the cells lie, nearest first.
_GOAL_OFFSETS = np.array(
    [
        (distance * math.cos(angle), distance * math.sin(angle))
        for distance in np.linspace(0.0, _GOAL_TOLERANCE, 7)
        for angle in np.linspace(0.0, math.tau, 32, endpoint=False)
    ]
)
_MAX_CELLS_A_SIDE = 600
# Metres that a waiting robot keeps outside the area that another's path sweeps.
_WAITING_MARGIN = 0.09
# Added to the cost of a metre: in a swept area, and through a robot of lower rank.
_SWEPT_AREA_COST = 0.5
_DISPLACEMENT_COST = 4.0
# In metres of driving: what it is worth to avoid a wait, and the least gain that is worth a move.
_WAITING_COST = 3.0
_MIN_GAIN = 0.4
# Driving before a wait is a little cheaper than after it, so a robot goes as far as it can.
_EARLY_DISCOUNT = 0.9


class CostToGoField:
    """The cost from each cell to one goal, round the walls and the `stationary` robots.

    Args:
        corners: Of a path from the robot to the goal. The field covers them.
        margin: The metres round them that it covers too.
    """

    def __init__(
        self,
        world_model: WorldModel,
        corners: Sequence[Point],
        stationary: Sequence[Neighbour],
        margin: float,
    ) -> None:
        self.margin = margin
        self._world_model = world_model
        self._walls = world_model.walls
        self._stationary = stationary
        self._costmap = LocalCostmap(world_model, corners, margin, max_side=_MAX_CELLS_A_SIDE)
        clearance = np.minimum(
            self._map_clearance(self._costmap.centres), self._costmap.robot_clearance(stationary)
        )
        self._costs = CellCosts.from_clearance(clearance)
        self._goal, self._is_goal_free = self._free_position_near(corners[-1])
        self._goal_cell = self._free_cell_near(self._goal)
        self._to_goal = self._costmap.search(self._costs, self._goal_cell, outwards=False)

    def is_valid_at(self, position: Point) -> bool:
        """Return whether the field covers `position`, and the map is still the same."""
        return self._walls is self._world_model.walls and self._costmap.contains(position)

    def path_from(self, position: Point) -> list[Point] | None:
        """Return the corners of the cheapest path to the goal, or None if there is no path."""
        cell = self._costmap.cell_at(position)
        if not self._is_goal_free or math.isinf(self._to_goal.costs[cell]):
            return None
        corners = self._costmap.shortcut(self._costs, self._to_goal.to_root(cell))
        return [position, *corners[1:-1], self._goal]

    def yield_path(
        self, position: Point, higher: Sequence[Neighbour], lower: Sequence[Neighbour]
    ) -> list[Point] | None:
        """Return the corners of a path that lets others pass, or None if the robot is cornered.

        The path ends at the goal or where the robot can wait, which may be `position` itself.

        Args:
            higher: The robots whose swept areas it must not enter.
            lower: Robots that would have to make room. It leads through one only as a last resort.
        """
        costmap = self._costmap
        outside = self._distance_to_swept_areas(higher)
        clearance = np.minimum(costmap.robot_clearance(higher), self._costs.clearance)
        per_metre = CellCosts.from_clearance(clearance).per_metre
        per_metre += _SWEPT_AREA_COST * (outside < _WAITING_MARGIN)
        displaces = costmap.robot_clearance(lower) < MIN_CLEARANCE
        per_metre += _DISPLACEMENT_COST * displaces
        costs = CellCosts(clearance, per_metre, is_exit_only=outside < 0)

        start = costmap.cell_at(position)
        from_start = costmap.search(costs, start, outwards=True)
        to_go = np.where(np.isfinite(self._to_goal.costs), self._to_goal.costs, 0.0)
        totals = _EARLY_DISCOUNT * from_start.costs + to_go + _WAITING_COST
        totals[self._goal_cell] -= _WAITING_COST
        staying = totals[start] - _MIN_GAIN if outside[start] >= 0 else math.inf
        totals[(outside < _WAITING_MARGIN) | (clearance < MIN_CLEARANCE)] = math.inf
        end = int(np.argmin(totals))
        if staying <= totals[end]:
            return None if math.isinf(staying) else [position]
        return [position, *costmap.shortcut(costs, from_start.to_root(end)[::-1])[1:]]

    def _map_clearance(self, points: FloatArray) -> FloatArray:
        """Return the clearance from the walls, and at most 0 where the map forbids driving."""
        clearance = self._world_model.wall_clearance(points)
        if self._walls:
            np.minimum(clearance, 0.0, out=clearance, where=~self._walls.is_permitted(points))
        return clearance

    def _free_position_near(self, goal: Point) -> tuple[Point, bool]:
        """Return the nearest free position that counts as `goal` and True, or `goal` and False."""
        candidates = goal + _GOAL_OFFSETS
        from_robots = self._world_model.robot_clearance(self._stationary, candidates)
        is_free = np.minimum(self._map_clearance(candidates), from_robots) >= MIN_CLEARANCE
        x, y = candidates[np.argmax(is_free)].tolist()
        return (x, y), bool(is_free.any())

    def _free_cell_near(self, position: Point) -> int:
        """Return the cell of `position`, or an adjacent free one if that is not free."""
        costmap = self._costmap
        distances = costmap.distance_to([(*position, 0.0)], within=1.5 * costmap.cell_size)
        distances[self._costs.clearance < MIN_CLEARANCE] = math.inf
        cell = int(np.argmin(distances))
        return cell if distances[cell] < math.inf else costmap.cell_at(position)

    def _distance_to_swept_areas(self, others: Sequence[Neighbour]) -> FloatArray:
        """Return how far each cell lies outside the areas that the paths of `others` sweep.

        It is negative inside one, and infinite from `_WAITING_MARGIN` on.
        """
        discs = [np.empty((0, 3))]
        for other in others:
            _, points = other.intent.path.sample(self._costmap.cell_size)
            radius = self._world_model.passing_distance(other)
            discs.append(np.column_stack([points, np.full(len(points), radius)]))
        return self._costmap.distance_to(np.concatenate(discs), within=_WAITING_MARGIN)
