"""Travel distances on a map."""

import reprlib
import threading
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from cmrta_ros.maps.access import Access
from cmrta_ros.maps.cache import DistanceCache
from cmrta_ros.maps.ground import Rules, values_of
from cmrta_ros.maps.keepout import Mask, zones_on
from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.maps.ways import Ways
from cmrta_ros.model import FloatArray, InputError, InputWarning, Metric, Point, checks
from cmrta_ros.model.limits import MAX_MATRIX_POINTS


class MapMetric(Metric):
    """The shortest ways, at any angle, for a round robot on an occupancy map.

    A point too close to an obstacle stands for the nearest free place within `snap_tolerance`
    metres, and distances and legs run between such places. A costmap has the robot's margin in it
    already, and gets no other. Distances are kept between calls, and threads can share the metric.

    Cells from `occupied_threshold` up are walls. No way enters a zone of the Nav2 mask `keepout`,
    and a point inside one is blocked. A robot there may still leave: ways from it begin with the
    shortest way out, and ways to it stop where that ends.

    Attributes:
        doubts: What looks wrong with the map or the mask. Each is also an `InputWarning`.
    """

    obeys_triangle_inequality = True

    def __init__(
        self,
        map: OccupancyMap,
        *,
        robot_radius: float = 0.22,
        unknown_is_free: bool = False,
        is_costmap: bool = False,
        snap_tolerance: float = 0.5,
        keepout: OccupancyMap | None = None,
        occupied_threshold: int = OCCUPIED,
    ) -> None:
        if not isinstance(map, OccupancyMap):
            raise InputError(f"map must be an OccupancyMap, not {reprlib.repr(map)}")
        if not isinstance(keepout, OccupancyMap | None):
            raise InputError(f"keepout must be an OccupancyMap, not {reprlib.repr(keepout)}")
        self._map = map
        self._keepout = keepout
        self._afresh = partial(
            MapMetric,
            map,
            robot_radius=robot_radius,
            unknown_is_free=unknown_is_free,
            is_costmap=is_costmap,
            snap_tolerance=snap_tolerance,
            keepout=keepout,
            occupied_threshold=occupied_threshold,
        )
        self._rules = Rules(
            robot_radius=checks.number(robot_radius, "robot_radius", least=0),
            unknown_is_free=unknown_is_free,
            is_costmap=is_costmap,
            snap_tolerance=checks.number(snap_tolerance, "snap_tolerance", least=0),
            occupied_threshold=checks.whole_number(
                occupied_threshold, "occupied_threshold", least=1, most=OCCUPIED
            ),
        )
        zones = None if keepout is None else zones_on(map, keepout)
        if zones is not None and not zones.any():
            zones = None
        self._access = Access(map, zones, self._rules)
        self._floor = self._access.floor
        self._ways: Ways | None = None
        self._ways_lock = threading.Lock()
        self._cache = DistanceCache()
        self._cache_lock = threading.Lock()
        doubts = _doubt_about_walls(map, self._rules), _doubt_about_mask(keepout, zones)
        self.doubts = tuple(filter(None, doubts))
        for doubt in self.doubts:
            warnings.warn(doubt, InputWarning, stacklevel=2)

    @property
    def map(self) -> OccupancyMap:
        return self._map

    @property
    def keepout(self) -> OccupancyMap | None:
        return self._keepout

    @property
    def robot_radius(self) -> float:
        return self._rules.robot_radius

    @property
    def planning_map(self) -> OccupancyMap:
        """The map as it is planned on: 100 is a wall, -1 unknown and closed, and 0 free.

        99 is closed to a robot's centre: a keep-out zone, or the margin that a costmap came with.
        """
        cells = values_of(self._floor.ground, self._rules)
        return OccupancyMap(cells, self._map.resolution, self._map.origin)

    def matrix(self, points: FloatArray, *, threads: int = 1) -> FloatArray:
        if len(points) > MAX_MATRIX_POINTS:
            raise InputError(
                f"distances among {len(points):,} points were asked for, "
                f"but on a map the limit is {MAX_MATRIX_POINTS:,}"
            )
        entrances = [self._access.entrance(_checked(point)) for point in points]
        places = [entrance.place if entrance else None for entrance in entrances]
        with self._cache_lock:
            distances = self._cache.matrix(self._prepared(threads), places, threads)
        for row, entrance in zip(distances, entrances, strict=True):
            if entrance and entrance.metres:
                row += entrance.metres
        np.fill_diagonal(distances, 0)
        return distances

    def leg(self, origin: Point, destination: Point) -> FloatArray:
        """Return the corners of the shortest way as a (k, 2) array, which is empty if none leads.

        The first and last are `nearest_free` of `origin` and of `destination`, but a way out of a
        keep-out zone begins inside it.
        """
        origin, destination = _checked(origin), _checked(destination)
        start, end = self._access.entrance(origin), self._access.entrance(destination)
        if start and end:
            way = self._prepared().leg(start.place, end.place)
            return np.vstack([start.way_out, way]) if len(way) else way
        return np.array([origin, destination]) if origin == destination else np.empty((0, 2))

    def why_blocked(self, point: Point) -> str | None:
        return self._access.why_blocked(_checked(point))

    def can_leave(self, point: Point) -> bool:
        return self._access.entrance(_checked(point)) is not None

    def why_no_way(self, origin: Point, destination: Point) -> str | None:
        return self._access.why_no_way(_checked(origin), _checked(destination))

    def nearest_free(self, point: Point) -> Point | None:
        """Return where a robot stands to be at `point`: itself, a place nearby, or None.

        For a point in a keep-out zone, that is the end of the way out.
        """
        entrance = self._access.entrance(_checked(point))
        return entrance.place.world if entrance else None

    def nearest_reachable(self, origin: Point, goal: Point) -> Point | None:
        """Return the place nearest to `goal` that a robot at `origin` can drive to.

        That is `nearest_free(goal)` if a way leads there, and None if the robot cannot drive.
        """
        return self._access.nearest_reachable(_checked(origin), _checked(goal))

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


def _doubt_about_walls(grid: OccupancyMap, rules: Rules) -> str | None:
    highest = int(grid.cells.max())
    if highest >= rules.occupied_threshold:
        return None
    if highest < 1:
        return "the map has no wall at all: none of its cells is occupied"
    return (
        f"the map has no wall at all: its cells go up to {highest}, and only those from "
        f"{rules.occupied_threshold} up are walls; set --occupied-threshold, or "
        f"occupied_threshold, to {highest} or less"
    )


def _doubt_about_mask(mask: OccupancyMap | None, zones: Mask | None) -> str | None:
    if mask is None or zones is not None or (highest := int(mask.cells.max())) < 1:
        return None
    if highest >= OCCUPIED:
        return "the keep-out mask closes nothing: its zones are off the map; check its origin"
    return (
        f"the keep-out mask closes nothing: its cells go up to {highest}, "
        f"and as for Nav2 only those of {OCCUPIED} are forbidden"
    )


def _checked(point: Point) -> Point:
    try:
        x, y = point
    except (TypeError, ValueError):
        raise InputError(f"a point must be (x, y), not {reprlib.repr(point)}") from None
    return checks.number(x, "a point's x"), checks.number(y, "a point's y")
