"""Travel distances on a map."""

import reprlib
import threading
import warnings
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from cmrta_ros.maps.cache import DistanceCache
from cmrta_ros.maps.cell_types import InflationSettings
from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.keepout import Mask, keepout_cells
from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.maps.reachability import Reachability
from cmrta_ros.maps.roadmap import Roadmap, build_roadmap
from cmrta_ros.model import FloatArray, InputError, InputWarning, Metric, Point, checks
from cmrta_ros.model.limits import MAX_MATRIX_POINTS


class MapMetric(Metric):
    """The shortest paths, at any angle, for a round robot on an occupancy map.

    Distances are kept between calls, and threads can share the metric.

    Args:
        map: The occupancy grid.
        robot_radius: The metres by which obstacles are inflated.
        unknown_is_free: Plan through unknown cells. Otherwise they are obstacles.
        is_costmap: The map is inflated already, and gets no further margin.
        snap_tolerance: A point too close to an obstacle stands for the nearest free point within
            this many metres. Distances and legs run between such points.
        keepout: A Nav2 keep-out mask. No path enters its zones, and a point inside one is blocked.
            A robot there may still leave: paths from it begin with the shortest way out, and paths
            to it stop where that ends.
        occupied_threshold: The least value of a cell, from 1 to 100, that is a wall.

    Attributes:
        warnings: What looks wrong with the map or the mask. Each is also an `InputWarning`.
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
        self._rebuild = partial(
            MapMetric,
            map,
            robot_radius=robot_radius,
            unknown_is_free=unknown_is_free,
            is_costmap=is_costmap,
            snap_tolerance=snap_tolerance,
            keepout=keepout,
            occupied_threshold=occupied_threshold,
        )
        self._settings = InflationSettings(
            robot_radius=checks.number(robot_radius, "robot_radius", least=0),
            unknown_is_free=unknown_is_free,
            is_costmap=is_costmap,
            snap_tolerance=checks.number(snap_tolerance, "snap_tolerance", least=0),
            occupied_threshold=checks.whole_number(
                occupied_threshold, "occupied_threshold", least=1, most=OCCUPIED
            ),
        )
        zones = None if keepout is None else keepout_cells(map, keepout)
        if zones is not None and not zones.any():
            zones = None
        self._reachability = Reachability(map, zones, self._settings)
        self._space = self._reachability.space
        self._floor = Floor(map, self._reachability, self._settings)
        self._cache = DistanceCache()
        self._cache_lock = threading.Lock()
        messages = _wall_warning(map, self._settings), _mask_warning(keepout, zones)
        self.warnings = tuple(filter(None, messages))
        for message in self.warnings:
            warnings.warn(message, InputWarning, stacklevel=2)

    @property
    def map(self) -> OccupancyMap:
        """The map, as it was given."""
        return self._map

    @property
    def keepout(self) -> OccupancyMap | None:
        """The keep-out mask, as it was given."""
        return self._keepout

    @property
    def robot_radius(self) -> float:
        """The metres by which obstacles are inflated."""
        return self._settings.robot_radius

    @property
    def planning_map(self) -> OccupancyMap:
        """The map as it is planned on: 100 is a wall, -1 unknown and closed, and 0 free.

        99 is closed to a robot's centre: a keep-out zone, or the margin that a costmap came with.
        """
        return self._floor.planning_map()

    @cached_property
    def roadmap(self) -> Roadmap:
        """The graph on which traffic is coordinated. The first use builds it."""
        return build_roadmap(self._floor)

    def matrix(self, points: FloatArray, *, threads: int = 1) -> FloatArray:
        """Return the metres from each of the (n, 2) `points` to each, `inf` where no path leads."""
        if len(points) > MAX_MATRIX_POINTS:
            raise InputError(
                f"distances among {len(points):,} points were asked for, "
                f"but on a map the limit is {MAX_MATRIX_POINTS:,}"
            )
        entries = [self._reachability.entry(_checked(point)) for point in points]
        free_points = [entry.free_point if entry else None for entry in entries]
        with self._cache_lock:
            distances = self._cache.matrix(self._floor.shortest_paths(threads), free_points, threads)
        for row, entry in zip(distances, entries, strict=True):
            if entry and entry.escape_length:
                row += entry.escape_length
        np.fill_diagonal(distances, 0)
        return distances

    def leg(self, origin: Point, destination: Point) -> FloatArray:
        """Return the vertices of the shortest path as a (k, 2) array, empty if there is none.

        The first and last are `nearest_free` of `origin` and of `destination`, but a path out of a
        keep-out zone begins inside it.
        """
        return self._floor.leg(_checked(origin), _checked(destination))

    def why_blocked(self, point: Point) -> str | None:
        """Return why no task can be done at `point`, or None if one can."""
        return self._reachability.why_blocked(_checked(point))

    def can_leave(self, point: Point) -> bool:
        """Return whether a robot at `point` can drive off."""
        return self._reachability.entry(_checked(point)) is not None

    def why_no_way(self, origin: Point, destination: Point) -> str | None:
        """Return a message if only unknown cells or keep-out zones separate the points, or None."""
        return self._reachability.why_no_way(_checked(origin), _checked(destination))

    def nearest_free(self, point: Point) -> Point | None:
        """Return where a robot stands to be at `point`: itself, a place nearby, or None.

        For a point in a keep-out zone, that is the end of the way out.
        """
        entry = self._reachability.entry(_checked(point))
        return entry.free_point.world if entry else None

    def nearest_reachable(self, origin: Point, goal: Point) -> Point | None:
        """Return the place nearest to `goal` that a robot at `origin` can drive to.

        That is `nearest_free(goal)` if a way leads there, and None if the robot cannot drive.
        """
        return self._reachability.nearest_reachable(_checked(origin), _checked(goal))

    def in_sight(self, a: Point, b: Point) -> bool:
        """Return whether the straight line from `a` to `b` meets no occupied cell."""
        return self._space.in_sight(_checked(a), _checked(b))

    def __reduce__(self) -> tuple[Callable[[], "MapMetric"], tuple[()]]:
        """A copy, or a metric sent to another process, starts without the locks and the cache."""
        return self._rebuild, ()


def _wall_warning(grid: OccupancyMap, settings: InflationSettings) -> str | None:
    highest = int(grid.cells.max())
    if highest >= settings.occupied_threshold:
        return None
    if highest < 1:
        return "the map has no wall at all: none of its cells is occupied"
    return (
        f"the map has no wall at all: its cells go up to {highest}, and only those from "
        f"{settings.occupied_threshold} up are walls; set --occupied-threshold, or "
        f"occupied_threshold, to {highest} or less"
    )


def _mask_warning(mask: OccupancyMap | None, zones: Mask | None) -> str | None:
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
