"""Where a path ends: at a parking place, at the goal where its robot stays, or near that."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.maps.roadmap.roadmap import Nodes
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


class Places:
    """The `parking` nodes of one roadmap with its closures, for robots `spacing` apart."""

    def __init__(self, roadmap: Roadmap, parking: Nodes, spacing: float) -> None:
        self.roadmap = roadmap
        self.parking = parking[roadmap.is_closed[parking] == 0]
        self.spacing = spacing

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """Where the parking places are."""
        return tuple((x, y) for x, y in self.roadmap.points[self.parking].tolist())

    def parking_places(self, agents: Mapping[str, Agent], avoided: FloatArray) -> Refuges:
        """Return the parking places off the `avoided` points, and if possible off others' goals."""
        is_refuge = np.zeros(len(self.roadmap.points), dtype=np.bool_)
        is_refuge[self.parking] = True
        is_refuge[self.roadmap.nodes_near(avoided, self.spacing)] = False
        goals = [g.position for each in agents.values() for g in each.goals[:_GOALS_KEPT_CLEAR]]
        is_preferred = is_refuge.copy()
        is_preferred[self.roadmap.nodes_near(goals, self.spacing)] = False
        has_enough = np.count_nonzero(is_preferred) >= len(agents)
        return Refuges(is_preferred if has_enough else is_refuge, self._costs_to_parking)

    def anywhere(self, avoided: FloatArray) -> Refuges:
        """Return all nodes off the `avoided` points, for a robot that can reach no parking place."""
        is_refuge = self.roadmap.is_closed == 0
        is_refuge[self.roadmap.nodes_near(avoided, self.spacing)] = False
        if len(avoided):
            zone_sets = np.unique(self.roadmap.zone_sets_at(avoided))
            is_shared = self.roadmap.zone_conflicts[zone_sets].any(axis=0)
            is_refuge &= ~is_shared[self.roadmap.zone_sets]
        return Refuges(is_refuge, np.zeros(len(is_refuge), dtype=np.float32))

    def way_to(self, origin: Point, refuges: Refuges) -> FloatArray:
        """Return the way on an empty floor to the nearest of `refuges`, or no points."""
        nodes = np.flatnonzero(refuges.is_refuge).astype(np.intc)
        return self.roadmap.way_along(origin, self.roadmap.ways_to_nodes(nodes))

    def in_place_of(
        self, goal: Goal, robot: str, schedule: Schedule, *, parks: bool
    ) -> Point | None:
        """Return the nearest place to a goal at which no other path ends, beyond its standoff.

        With `parks` that is a parking place, and otherwise it may also be any node nearby.
        """
        roadmap = self.roadmap
        nearby = [] if parks else roadmap.nodes_near([goal.position], _NEARBY)
        nodes = np.append(self.parking, nearby).astype(np.intc)
        costs = roadmap.ways_to(goal.position).costs[nodes]
        for index in np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()].tolist():
            point = roadmap.points[nodes[index]]
            is_clear = math.dist(point, goal.position) >= goal.standoff
            if is_clear and not schedule.standing_on(robot, point[np.newaxis]):
                return float(point[0]), float(point[1])
        return None

    def is_out_of_the_way(self, point: Point) -> bool:
        return is_out_of_the_way(self.roadmap, point, self.spacing)

    @cached_property
    def _costs_to_parking(self) -> NDArray[np.float32]:
        return self.roadmap.ways_to_nodes(self.parking).costs
