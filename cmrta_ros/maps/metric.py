"""Travel distances on a map."""

import reprlib
import threading
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from cmrta_ros.maps.cache import DistanceCache
from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.ways import Ways
from cmrta_ros.model import FloatArray, InputError, Metric, Point, checks
from cmrta_ros.model.limits import MAX_MATRIX_POINTS


class MapMetric(Metric):
    """The shortest ways, at any angle, for a round robot on an occupancy map.

    A point too close to an obstacle stands for the nearest free place within `snap_tolerance`
    metres, and distances and legs run between such places. A costmap has the robot's margin in it
    already, and gets no other. Distances are kept between calls, and threads can share the metric.
    """

    def __init__(
        self,
        map: OccupancyMap,
        *,
        robot_radius: float = 0.22,
        unknown_is_free: bool = False,
        is_costmap: bool = False,
        snap_tolerance: float = 0.5,
    ) -> None:
        if not isinstance(map, OccupancyMap):
            raise InputError(f"map must be an OccupancyMap, not {reprlib.repr(map)}")
        self._map = map
        self._afresh = partial(
            MapMetric,
            map,
            robot_radius=robot_radius,
            unknown_is_free=unknown_is_free,
            is_costmap=is_costmap,
            snap_tolerance=snap_tolerance,
        )
        self._floor = Floor(
            map,
            robot_radius=checks.number(robot_radius, "robot_radius", least=0),
            unknown_is_free=unknown_is_free,
            is_costmap=is_costmap,
            snap_tolerance=checks.number(snap_tolerance, "snap_tolerance", least=0),
        )
        self._place = lru_cache(2 * MAX_MATRIX_POINTS)(self._floor.place)
        self._ways: Ways | None = None
        self._ways_lock = threading.Lock()
        self._cache = DistanceCache()
        self._cache_lock = threading.Lock()

    @property
    def map(self) -> OccupancyMap:
        return self._map

    def matrix(self, points: FloatArray, *, threads: int = 1) -> FloatArray:
        if len(points) > MAX_MATRIX_POINTS:
            raise InputError(
                f"distances among {len(points):,} points were asked for, "
                f"but on a map the limit is {MAX_MATRIX_POINTS:,}"
            )
        places = [self._place(_checked(point)) for point in points]
        with self._cache_lock:
            distances = self._cache.matrix(self._prepared(threads), places, threads)
        np.fill_diagonal(distances, 0)
        return distances

    def leg(self, origin: Point, destination: Point) -> FloatArray:
        """Return the corners of the shortest way as a (k, 2) array, which is empty if none leads.

        The first and last are `nearest_free` of `origin` and of `destination`.
        """
        origin, destination = _checked(origin), _checked(destination)
        start, end = self._place(origin), self._place(destination)
        if start and end:
            return self._prepared().leg(start, end)
        return np.array([origin, destination]) if origin == destination else np.empty((0, 2))

    def why_blocked(self, point: Point) -> str | None:
        point = _checked(point)
        return None if self._place(point) else self._floor.why_blocked(point)

    def nearest_free(self, point: Point) -> Point | None:
        """Return where a robot stands to be at `point`: itself, a place nearby, or None."""
        place = self._place(_checked(point))
        return place.world if place else None

    def in_sight(self, a: Point, b: Point) -> bool:
        """Tell whether the straight line from `a` to `b` meets no occupied cell."""
        return self._floor.in_sight(_checked(a), _checked(b))

    def __reduce__(self) -> tuple[Callable[[], "MapMetric"], tuple[()]]:
        """A copy, or a metric sent to another process, starts without the locks and the cache."""
        return self._afresh, ()

    def _prepared(self, threads: int = 1) -> Ways:
        with self._ways_lock:
            self._ways = self._ways or Ways(self._map, self._floor, threads)
            return self._ways


def _checked(point: Point) -> Point:
    try:
        x, y = point
    except (TypeError, ValueError):
        raise InputError(f"a point must be (x, y), not {reprlib.repr(point)}") from None
    return checks.number(x, "a point's x"), checks.number(y, "a point's y")
