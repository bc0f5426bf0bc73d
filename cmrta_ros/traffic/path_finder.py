"""From a robot and its goals to a search, and from that to a timed path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.roadmap import Access, Graph, Roadmap
from cmrta_ros.model import FloatArray, Point
from cmrta_ros.traffic.safe_intervals import SafeIntervals
from cmrta_ros.traffic.schedule import Schedule
from cmrta_ros.traffic.search import PathSearch
from cmrta_ros.traffic.timed_path import (
    ARRIVE,
    COLUMNS,
    DURATION,
    DWELL,
    ENTER,
    NOT_BEFORE,
    ZONE_SET,
    Goal,
    TimedPath,
)

# For each node of the roadmap, and besides: the most labels, intervals and expansions of a search.
_LABELS_PER_NODE = 12
_INTERVALS_PER_NODE = 6
_EXPANSIONS_PER_NODE = 3
_SPARE = 20_000
# What it takes to set up a search, counted in expansions.
_SETUP_WORK = 500


class Refuges(NamedTuple):
    """The nodes at which a path may end, and a lower bound on the cost from each node to one."""

    is_refuge: NDArray[np.bool_]
    costs: NDArray[np.float32]


class SearchResult(NamedTuple):
    """A search's `path`, or else how many goals any path got through, and whether none exists."""

    path: TimedPath | None
    goals_reached: int = 0
    is_certain: bool = True


@dataclass
class PathFinder:
    """Finds one robot's path among those of the others.

    Attributes:
        work: The expansions of all searches so far, which stand for the time that they took.
    """

    work: int = 0

    def find(
        self,
        schedule: Schedule,
        robot: str,
        goals: Sequence[Goal],
        end: Point | Refuges,
        *,
        max_expansions: int | None = None,
    ) -> SearchResult:
        """Return a path that goes on from the robot's grant, through `goals` to `end`.

        Only the last goal may be one that `stays`, and `end` is then the point where it does.
        """
        roadmap, vehicle = schedule.roadmap, schedule.vehicles[robot]
        held = schedule.paths[robot].held_part().through([g for g in goals if not g.stays])
        passed = [goal for goal in goals[len(held.stops) :] if not goal.stays]
        points = [held.point(-1), *(goal.position for goal in passed)]
        network = _Network(roadmap, points if isinstance(end, Refuges) else [*points, end])
        self.work += _SETUP_WORK
        if len(network.goals) < len(passed) + (not isinstance(end, Refuges)):
            return SearchResult(None, len(held.stops) + len(network.goals))
        stage_goals, costs_to_go, is_refuge = network.stages(end)
        size = len(network.nodes)
        intervals = SafeIntervals(
            schedule.reservations,
            schedule.number(robot),
            network.nodes,
            _INTERVALS_PER_NODE * size + _SPARE,
        )
        capacity = _LABELS_PER_NODE * size + _SPARE
        search = PathSearch(roadmap.graph, network.links, intervals, costs_to_go, vehicle, capacity)
        work = [
            (
                each.dwell + vehicle.stop_time,
                each.not_before,
                math.nan if each.yaw is None else math.remainder(each.yaw, math.tau),
            )
            for each in passed
        ]
        is_at_rest = held.held == 1 or bool(held.stops)
        labels = search.run(
            (network.start, held.done_at(-1), held.heading_at(held.held - 1), is_at_rest),
            stage_goals,
            np.array(work).reshape(-1, 3),
            is_refuge,
            max_expansions or _EXPANSIONS_PER_NODE * size + _SPARE,
        )
        self.work += search.expansions
        if not len(labels):
            return SearchResult(
                None, len(held.stops) + search.furthest_stage, not search.is_cut_short
            )
        path = _extended(held, labels, network.nodes, passed)
        if goals and goals[-1].stays:
            path = path._replace(stops=(*path.stops, (goals[-1], len(path.visits) - 1)))
        stops = [network.start, *stage_goals.tolist()][: len(path.stops) - len(held.stops)]
        free = sum(float(costs_to_go[stage, node]) for stage, node in enumerate(stops))
        driven = path.visits[path.held : path.stops[-1][1] + 1 if path.stops else 0, DURATION].sum()
        return SearchResult(path._replace(detour=max(0.0, float(driven) - free / vehicle.speed)))


class _Network:
    """A roadmap with further nodes for a start and goals, up to the first that cannot be reached.

    Attributes:
        nodes: Rows of x, y and the set of zones.
        links: The edges to and from the further nodes.
    """

    def __init__(self, roadmap: Roadmap, points: Sequence[Point]) -> None:
        self._roadmap, self._points = roadmap, points
        self._spurs = [roadmap.points]
        self._edges: list[tuple[NDArray[np.intc], NDArray[np.intc], FloatArray]] = []
        self._node_of: dict[Point, int] = {}
        self.start = self._add(points[0])
        self.goals: list[int] = []
        for origin, goal in pairwise(points):
            if roadmap.closure_at(goal) or not roadmap.access(goal):
                break
            self.goals.append(self._add(goal))
            self._link_directly(origin, goal)
        all_points, count = np.vstack(self._spurs), len(roadmap.points)
        self.nodes = np.empty((len(all_points), 3))
        # Column by column is several times quicker than `column_stack`.
        self.nodes[:, 0], self.nodes[:, 1] = all_points.T
        self.nodes[:count, 2] = roadmap.zone_sets
        self.nodes[count:, 2] = roadmap.zone_sets_at(all_points[count:])
        self._add_edges([], [], [])
        self.links = Graph(all_points, *map(np.concatenate, zip(*self._edges, strict=True)))

    def stages(
        self, end: Point | Refuges
    ) -> tuple[NDArray[np.intc], NDArray[np.float32], NDArray[np.uint8]]:
        """Return each stage's goal and costs to go, and where the last may end."""
        goals = [*self.goals, -1] if isinstance(end, Refuges) else self.goals
        count = len(self._roadmap.points)
        costs = np.empty((len(goals), len(self.nodes)), dtype=np.float32)
        costs[:, count:] = np.inf
        for stage, node in enumerate(self.goals):
            costs[stage, :count] = self._roadmap.ways_to(self._points[stage + 1]).costs
            costs[stage, node] = 0.0
        is_refuge = np.zeros(len(self.nodes), dtype=np.uint8)
        if isinstance(end, Refuges):
            is_refuge[:count], costs[-1, :count] = end
        else:
            is_refuge[goals[-1]] = True
        return np.array(goals, dtype=np.intc), costs, is_refuge

    def _add(self, point: Point) -> int:
        if point not in self._node_of:
            self._node_of[point] = self._join(point, self._roadmap.access(point))
        return self._node_of[point]

    def _join(self, point: Point, access: Access | None) -> int:
        if access and access.node >= 0:
            return access.node
        first = sum(map(len, self._spurs))
        self._spurs.append(access.spur if access else np.array([point]))
        if not access:
            return first
        last, (exits, entries) = first + len(access.spur) - 1, access[2:]
        self._add_edges([last] * len(exits.nodes), *exits)
        self._add_edges(entries.nodes, [last] * len(entries.nodes), entries.costs)
        for node, ends in enumerate(pairwise(access.spur), start=first):
            self._add_edges([node, node + 1], [node + 1, node], [math.dist(*ends)] * 2)
        return first

    def _link_directly(self, origin: Point, goal: Point) -> None:
        tail, head = self._node_of[origin], self._node_of[goal]
        is_near = tail != head and math.dist(origin, goal) <= self._roadmap.max_edge
        if is_near and self._roadmap.is_one_edge(np.array([origin]), np.array([goal]))[0]:
            self._add_edges([tail], [head], [math.dist(origin, goal)])

    def _add_edges(
        self,
        tails: Sequence[int] | NDArray[np.intc],
        heads: Sequence[int] | NDArray[np.intc],
        costs: Sequence[float] | FloatArray,
    ) -> None:
        nodes = np.asarray(tails, dtype=np.intc), np.asarray(heads, dtype=np.intc)
        self._edges.append((*nodes, np.asarray(costs, dtype=np.float64)))


def _extended(
    held: TimedPath, labels: FloatArray, nodes: FloatArray, goals: Sequence[Goal]
) -> TimedPath:
    """Return `held`, continued by a search's labels. A stage's first is no visit, but a stop."""
    begins_stage = np.diff(labels[:, 1]) > 0
    moves = labels[1:][~begins_stage]
    added = np.zeros((len(moves), COLUMNS))
    added[:, : ZONE_SET + 1] = nodes[moves[:, 0].astype(np.intp)]
    added[:, NOT_BEFORE], added[:, ENTER], added[:, ARRIVE] = -math.inf, moves[:, 2], moves[:, 3]
    added[:, DURATION] = moves[:, 3] - moves[:, 2]
    visits = np.vstack([held.visits, added])
    indices = (held.held - 1 + np.cumsum(~begins_stage)[begins_stage]).tolist()
    for goal, index, done in zip(goals, indices, labels[1:][begins_stage, 2], strict=True):
        # Several goals may be at one point, and their work is then done in turn.
        visits[index, NOT_BEFORE] = max(visits[index, NOT_BEFORE], goal.not_before)
        visits[index, DWELL] = done - max(visits[index, ARRIVE], visits[index, NOT_BEFORE])
    return held._replace(visits=visits, stops=(*held.stops, *zip(goals, indices, strict=True)))
