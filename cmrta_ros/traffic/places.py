"""Where a path ends: at a parking place, at the goal where its robot stays, or near that."""

import math
from collections.abc import Mapping
from functools import cached_property, lru_cache, partial

import numpy as np
from scipy.spatial import KDTree

from cmrta_ros.maps.polylines import as_points
from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.maps.roadmap.roadmap import Nodes, WaysTo
from cmrta_ros.model import FloatArray, Point
from cmrta_ros.traffic.agent import Agent
from cmrta_ros.traffic.parking import is_out_of_the_way
from cmrta_ros.traffic.path_finder import Refuges
from cmrta_ros.traffic.schedule import Schedule
from cmrta_ros.traffic.timed_path import Goal

# Metres from a place that is taken within which any node will do in its stead.
_NEARBY = 0.45
# The goals of each robot near which no other is parked, if that can be helped.
_GOALS_KEPT_CLEAR = 4
_GOALS_REMEMBERED = 4_000


class Places:
    """The `parking` nodes of one roadmap with its closures, for robots `spacing` apart."""

    def __init__(self, roadmap: Roadmap, parking: Nodes, spacing: float) -> None:
        self.roadmap = roadmap
        self.parking = parking[roadmap.is_closed[parking] == 0]
        self.spacing = spacing
        self._tree = KDTree(roadmap.points[self.parking])
        self._places_near = lru_cache(_GOALS_REMEMBERED)(
            partial(self._tree.query_ball_point, r=spacing)
        )
        self._is_out_of_the_way = lru_cache(_GOALS_REMEMBERED)(
            partial(is_out_of_the_way, roadmap, spacing=spacing)
        )

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """Where the parking places are."""
        return as_points(self.roadmap.points[self.parking])

    def parking_places(self, agents: Mapping[str, Agent], avoided: FloatArray) -> Refuges:
        """Return the parking places off the `avoided` points, and if possible off others' goals."""
        is_free = np.ones(len(self.parking), dtype=np.bool_)
        if len(avoided):
            pairs = self._tree.sparse_distance_matrix(
                KDTree(avoided), self.spacing, output_type="ndarray"
            )
            is_free[pairs["i"]] = False
        goals = (g.position for each in agents.values() for g in each.goals[:_GOALS_KEPT_CLEAR])
        is_preferred = is_free.copy()
        is_preferred[[place for goal in goals for place in self._places_near(goal)]] = False
        has_enough = np.count_nonzero(is_preferred) >= len(agents)
        is_refuge = np.zeros(len(self.roadmap.points), dtype=np.bool_)
        is_refuge[self.parking] = is_preferred if has_enough else is_free
        return Refuges(is_refuge, self._ways_to_parking.costs)

    def anywhere(self, avoided: FloatArray) -> Refuges:
        """Return all nodes off the `avoided` points, for a robot that can reach no parking."""
        is_refuge = self.roadmap.is_closed == 0
        is_refuge[self.roadmap.nodes_near(avoided, self.spacing)] = False
        if len(avoided):
            zone_sets = np.unique(self.roadmap.zone_sets_at(avoided))
            is_shared = np.asarray(self.roadmap.zone_conflicts[zone_sets].any(axis=0))
            is_refuge &= ~is_shared[self.roadmap.zone_sets]
        return Refuges(is_refuge, np.zeros(len(is_refuge), dtype=np.float32))

    def way_to(self, origin: Point, refuges: Refuges) -> FloatArray:
        """Return the way on an empty floor to the nearest of `refuges`, or no points."""
        if refuges.costs is self._ways_to_parking.costs:
            # They are parking places, and mostly the nearest of all is among them.
            way = self.roadmap.way_along(origin, self._ways_to_parking)
            if not len(way) or refuges.is_refuge[self.parking[self._tree.query(way[-1])[1]]]:
                return way
        nodes = np.flatnonzero(refuges.is_refuge).astype(np.intc)
        return self.roadmap.way_along(origin, self.roadmap.ways_to_nodes(nodes))

    def in_place_of(
        self, goal: Goal, robot: str, schedule: Schedule, *, parks: bool
    ) -> Point | None:
        """Return the nearest place to a goal at which no other path ends, beyond its standoff.

        With `parks` that is a parking place, and otherwise it may also be any node nearby.
        """
        roadmap = self.roadmap
        nearby = self.parking[:0] if parks else roadmap.nodes_near([goal.position], _NEARBY)
        nodes = np.append(self.parking, nearby).astype(np.intc)
        costs = roadmap.ways_to(goal.position).costs[nodes]
        for index in np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()].tolist():
            point = roadmap.points[nodes[index]]
            is_clear = math.dist(point, goal.position) >= goal.standoff
            if is_clear and not schedule.standing_on(robot, point[np.newaxis]):
                return float(point[0]), float(point[1])
        return None

    def is_out_of_the_way(self, point: Point) -> bool:
        """Return whether others can get round a robot that stands at `point` on an empty floor."""
        return point in self.points or self._is_out_of_the_way(point)

    @cached_property
    def _ways_to_parking(self) -> WaysTo:
        return self.roadmap.ways_to_nodes(self.parking)
