"""Parking places for robots whose starts or ends coincide, as those at one depot do."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from cmrta_ros.maps import MapMetric
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import FloatArray, InputError, Point, Pose, Problem


class _Spacing(NamedTuple):
    """The least gaps round a parked body, in its own radii."""

    to_walls: float
    to_robots: float
    to_tasks: float
    to_stations: float


# The first leaves a lane on every side, and room for a station's slots and its queue. The second is
# for floors that have no such room left.
_SPACINGS = (_Spacing(3.0, 4.5, 3.0, 10.0), _Spacing(0.5, 1.5, 1.5, 1.5))
# Metres. Bodies that are closer than this, to each other or to a wall, count as touching.
_MIN_GAP = 0.01
_NEIGHBOURS = tuple(product((-1, 0, 1), repeat=2))


def separate_robots(problem: Problem, radii: Mapping[str, float]) -> Problem:
    """Return the problem with each start and fixed end that overlaps another moved to free floor.

    The earlier robot keeps its place, and the later gets the nearest one that it can drive to from
    there. A start that touches a wall is moved too, if the metric can snap it to a free place.

    Args:
        radii: The radius of each robot's body, by name.

    Raises:
        InputError: The floor has no room for some robot.
    """
    floor = _ParkingFloor(problem)
    robots = list(problem.robots)
    sizes = [radii[robot.name] for robot in robots]
    starts = floor.separate([(r.position, size) for r, size in zip(robots, sizes, strict=True)])
    robots = [replace(r, x=x, y=y) for r, (x, y) in zip(robots, starts, strict=True)]
    # Robots that return home come first, since their ends cannot move apart from their starts.
    ends = [(i, robot.end_pose) for i, robot in enumerate(robots) if robot.end_pose]
    ends.sort(key=lambda end: isinstance(robots[end[0]].end, Pose))
    places = floor.separate([(pose.position, sizes[i]) for i, pose in ends])
    for (i, pose), (x, y) in zip(ends, places, strict=True):
        if isinstance(robots[i].end, Pose):
            robots[i] = replace(robots[i], end=Pose(x, y, pose.yaw))
    return problem if tuple(robots) == problem.robots else replace(problem, robots=robots)


class _Discs:
    """A growing set of round bodies."""

    def __init__(self) -> None:
        self._rows = np.empty((0, 3))

    def add(self, centre: Point, radius: float) -> None:
        self._rows = np.vstack([self._rows, (*centre, radius)])

    def distance(self, point: Point) -> float:
        """Return the metres from `point` to the nearest rim."""
        xs, ys, radii = self._rows.T
        return float((np.hypot(xs - point[0], ys - point[1]) - radii).min(initial=math.inf))


class _ParkingFloor:
    def __init__(self, problem: Problem) -> None:
        self._metric = problem.metric if isinstance(problem.metric, MapMetric) else None
        self._walls = Walls(self._metric.planning_map) if self._metric else None
        stops = [stop for task in problem.tasks for stop in (task, task.dropoff) if stop]
        self._tasks = KDTree(np.reshape([stop.position for stop in stops], (-1, 2)))
        self._stations = KDTree(np.reshape([each.position for each in problem.stations], (-1, 2)))

    def separate(self, bodies: list[tuple[Point, float]]) -> list[Point]:
        """Return a centre for each (centre, radius), so that no two of the bodies overlap."""
        parked, centres = _Discs(), [centre for centre, _ in bodies]
        to_move = {}
        for index, (centre, radius) in enumerate(bodies):
            anchor = self._metric.nearest_free(centre) if self._metric else centre
            is_taken = parked.distance(centre) < radius + _MIN_GAP
            if is_taken and self._metric and not anchor:
                raise InputError(
                    f"no robot can be parked round ({centre[0]:g}, {centre[1]:g}): "
                    f"{self._metric.why_blocked(centre)}"
                )
            if anchor and (is_taken or self._clearance(np.array([centre]))[0] < radius + _MIN_GAP):
                to_move[index] = (anchor, radius)
            else:
                parked.add(centre, radius)
        searches = {body: self._free_places(*body, parked) for body in to_move.values()}
        for count, (index, (anchor, radius)) in enumerate(to_move.items()):
            if (place := next(searches[anchor, radius], None)) is None:
                raise InputError(
                    f"the floor round ({anchor[0]:g}, {anchor[1]:g}) is full after "
                    f"{len(bodies) - len(to_move) + count:,} of the {len(bodies):,} robots"
                )
            centres[index] = place
            parked.add(place, radius)
        return centres

    def _free_places(self, anchor: Point, radius: float, parked: _Discs) -> Iterator[Point]:
        """Yield places, the nearest first, each clear of what `parked` holds at that time."""
        for spacing in _SPACINGS:
            for ring in self._wavefront(anchor, radius):
                is_clear = self._clearance(ring) >= (1 + spacing.to_walls) * radius
                is_clear &= self._tasks.query(ring)[0] >= (1 + spacing.to_tasks) * radius
                is_clear &= self._stations.query(ring)[0] >= (1 + spacing.to_stations) * radius
                for x, y in ring[is_clear].round(3).tolist():
                    if parked.distance((x, y)) >= (1 + spacing.to_robots) * radius:
                        yield x, y

    def _wavefront(self, anchor: Point, radius: float) -> Iterator[FloatArray]:
        """Yield the rings of a breadth-first search from `anchor`, as (k, 2) arrays of points.

        It keeps to where a body of `radius` fits. Its step is that radius, so it crosses no wall.
        """
        ring, seen = [(0, 0)], {(0, 0)}
        while ring:
            yield anchor + radius * np.array(ring)
            beside = {(i + di, j + dj) for i, j in ring for di, dj in _NEIGHBOURS} - seen
            seen |= beside
            ring = sorted(beside, key=lambda node: (math.hypot(*node), node))
            fits = self._clearance(anchor + radius * np.reshape(ring, (-1, 2))) >= radius
            ring = [node for node, fit in zip(ring, fits, strict=True) if fit]

    def _clearance(self, points: FloatArray) -> FloatArray:
        """Return the metres from each point to a wall, or 0 where no robot may park."""
        if self._walls is None:
            return np.full(len(points), math.inf)
        return np.where(self._walls.is_permitted(points), self._walls.distance(points), 0.0)
