"""Holding points: where a robot that Nav2 drives can wait for others to pass."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.common.polyline import Polyline
from cmrta_ros.following.avoidance.costmap import CellCosts, LocalCostmap
from cmrta_ros.following.avoidance.world_model import Neighbour, WorldModel
from cmrta_ros.model import FloatArray, Point
from cmrta_ros.protocol import leg_length

# Metres by which Nav2 may stop short of a goal, with a little to spare.
_GOAL_TOLERANCE = 0.35
# Metres that a holding point keeps from walls and robots, and from one that Nav2 did not reach.
_CLEARANCE = 0.12
_UNREACHABLE_RADIUS = 0.6
# Metres more than its own width that a robot needs, to pass another that waits by the wall.
_PASSING_MARGIN = 0.2
# In metres of driving: what it is worth that the other need not swerve, and the cost of each
# metre by which the other is nearer to a holding point.
_SWERVING_COST = 3.0
_LATE_ARRIVAL_COST = 2.0
_SPACING = 0.1
_MAX_CELLS_A_SIDE = 400


class HoldingPoints:
    """The floor at one moment, for a robot that must let the `higher` ranks pass.

    Args:
        others: All the other robots.
    """

    def __init__(
        self, world_model: WorldModel, higher: Sequence[Neighbour], others: Sequence[Neighbour]
    ) -> None:
        self._world_model = world_model
        self._higher = higher
        self._others = others

    def is_valid(self, point: Point) -> bool:
        """Return whether every higher rank can get past a robot that stands at `point`."""
        return bool(np.isfinite(self._obstruction_costs(np.array([point]), tolerance=0.0))[0])

    def path_to_best(
        self, position: Point, margin: float, unreachable: Sequence[Point] = ()
    ) -> list[Point] | None:
        """Return the corners from `position` to the cheapest holding point, or None without one.

        Args:
            margin: The metres along each axis that are searched.
            unreachable: Holding points to keep away from.
        """
        world_model = self._world_model
        costmap = _costmap(world_model, [position], margin)
        centres = costmap.centres
        # Robots that drive and do not outrank this one will make room.
        obstacles = [*self._higher, *(other for other in self._others if not other.is_driving)]
        clearance = costmap.robot_clearance(obstacles)
        clearance = np.minimum(clearance, _map_clearance(world_model, centres))
        costs = CellCosts.from_clearance(clearance)
        tree = costmap.search(costs, costmap.cell_at(position), outwards=True)

        clearance = np.minimum(clearance, costmap.robot_clearance(self._others))
        is_free = np.isfinite(tree.costs) & (clearance >= _CLEARANCE)
        for point in unreachable:
            is_free &= np.hypot(*(centres - point).T) > _UNREACHABLE_RADIUS
        cells = np.flatnonzero(is_free)
        points, metres = centres[cells], tree.costs[cells]
        totals = metres + self._obstruction_costs(points, tolerance=_GOAL_TOLERANCE)
        for other in self._higher:
            their_metres = np.hypot(*(points - other.intent.pose.position).T)
            totals += _LATE_ARRIVAL_COST * np.maximum(0.0, metres - their_metres)
        if not np.isfinite(totals).any():
            return None
        corners = costmap.shortcut(costs, tree.to_root(int(cells[totals.argmin()]))[::-1])
        return [position, *corners[1:]]

    def _obstruction_costs(self, points: FloatArray, *, tolerance: float) -> FloatArray:
        """Return the cost to the higher ranks of a robot within `tolerance` of each point.

        It is 0 off all their paths, more where one must swerve, and infinite where one cannot pass.
        """
        from scipy.spatial import KDTree

        world_model = self._world_model
        costs: FloatArray = np.zeros(len(points))
        for other in self._higher:
            passing_distance = world_model.passing_distance(other)
            _, path = other.intent.path.sample(_SPACING)
            offsets, nearest = KDTree(path).query(points)
            # The floor is free for at least this far on the other side of that robot's path.
            far_side = _map_clearance(world_model, path) + world_model.radius
            width = offsets - world_model.radius + far_side[nearest]
            can_pass = width >= 2 * other.intent.radius + _PASSING_MARGIN + tolerance
            can_pass &= offsets >= passing_distance / 2 + tolerance / 2
            swerving = np.where(can_pass, _SWERVING_COST, math.inf)
            costs += np.where(offsets >= passing_distance + tolerance, 0.0, swerving)
        return costs


def rejoin_path(world_model: WorldModel, yield_path: Sequence[Point], path: Polyline) -> Polyline:
    """Return a path from the end of `yield_path` to the end of `path`. Both start at the robot."""
    rejoin_at = leg_length(yield_path) + 2.0
    costmap = _costmap(world_model, [*yield_path, *path.corners_between(0.0, rejoin_at)], 1.0)
    costs = CellCosts.from_clearance(_map_clearance(world_model, costmap.centres))
    tree = costmap.search(costs, costmap.cell_at(yield_path[-1]), outwards=True)
    end = costmap.cell_at(path.point_at(rejoin_at))
    if math.isinf(tree.costs[end]):
        return Polyline([*reversed(yield_path), *path.corners_between()])
    corners = costmap.shortcut(costs, tree.to_root(end)[::-1])
    return Polyline(corners + path.corners_between(rejoin_at))


def _costmap(world_model: WorldModel, points: Sequence[Point], margin: float) -> LocalCostmap:
    return LocalCostmap(world_model, points, margin, max_side=_MAX_CELLS_A_SIDE)


def _map_clearance(world_model: WorldModel, points: FloatArray) -> FloatArray:
    """Return the clearance from the walls, with all that the map forbids counted as a wall."""
    clearance = world_model.wall_clearance(points)
    if world_model.walls:
        clearance[~world_model.walls.is_permitted(points)] = -world_model.radius
    return clearance
