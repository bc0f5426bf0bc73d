"""Travel distances on a map."""

import math
import reprlib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from cmrta_ros.maps.blockers import blocking_closure, blocking_zone
from cmrta_ros.maps.cache import DistanceCache
from cmrta_ros.maps.cell_types import CellType, InflationSettings
from cmrta_ros.maps.closure import Closure
from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.maps.endpoint_cache import EndpointCache
from cmrta_ros.maps.floor import Floor
from cmrta_ros.maps.keepout import keepout_cells, zone_cells
from cmrta_ros.maps.map_warnings import map_warnings
from cmrta_ros.maps.occupancy import OCCUPIED, OccupancyMap
from cmrta_ros.maps.polylines import as_points, corners_of
from cmrta_ros.maps.reachability import Reachability
from cmrta_ros.maps.roadmap_source import RoadmapSource
from cmrta_ros.maps.sparse_distances import SparseDistances
from cmrta_ros.maps.zones import Zones
from cmrta_ros.model import (
    FloatArray,
    InputError,
    InputWarning,
    Lane,
    Metric,
    Point,
    SiteRules,
    Zone,
    checks,
)
from cmrta_ros.model.limits import MAX_MAGNITUDE, MAX_MATRIX_POINTS
from cmrta_ros.model.metric import DistanceLookup, MetricWithRules

if TYPE_CHECKING:
    from cmrta_ros.maps.roadmap import Roadmap

# A request for under this share of the points of an outdated table gets a small table of its own.
_SMALL_REQUEST_SHARE = 0.125


class MapMetric(MetricWithRules):
    """The shortest paths, at any angle, for a round robot on an occupancy map.

    With one-way zones, lanes or closures they are the ways of its `roadmap`, which are a little
    longer, and may differ from the ways back. Distances are kept between calls, and
    threads can share the metric.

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
        zones, lanes, lanes_only: The site's rules, as in `SiteRules`. A keep-out zone is like one
            of a mask.

    Attributes:
        warnings: What looks wrong with the map, the mask or the rules. Each is also an
            `InputWarning`.
    """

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
        zones: Sequence[Zone] = (),
        lanes: Sequence[Lane] = (),
        lanes_only: bool = False,
    ) -> None:
        if not isinstance(map, OccupancyMap):
            raise InputError(f"map must be an OccupancyMap, not {reprlib.repr(map)}")
        if not isinstance(keepout, OccupancyMap | None):
            raise InputError(f"keepout must be an OccupancyMap, not {reprlib.repr(keepout)}")
        settings = InflationSettings(
            robot_radius=checks.number(robot_radius, "robot_radius", least=0),
            unknown_is_free=unknown_is_free,
            is_costmap=is_costmap,
            snap_tolerance=checks.number(snap_tolerance, "snap_tolerance", least=0),
            occupied_threshold=checks.whole_number(
                occupied_threshold, "occupied_threshold", least=1, most=OCCUPIED
            ),
        )
        self._build(map, keepout, settings, SiteRules(zones, lanes, lanes_only))
        for message in self.warnings:
            warnings.warn(message, InputWarning, stacklevel=2)

    def _build(
        self,
        map: OccupancyMap,
        keepout: OccupancyMap | None,
        settings: InflationSettings,
        rules: SiteRules,
    ) -> None:
        self._map, self._keepout, self._settings = map, keepout, settings
        closed = masked = None if keepout is None else keepout_cells(map, keepout)
        if zones := rules.zones_of("keepout"):
            closed = zone_cells(map, zones)
            if settings.is_costmap:
                # Only a mask is painted on a costmap, so an obstacle in these zones is a real one.
                closed &= map.cells < OCCUPIED
            if masked is not None:
                closed |= masked
        closed = closed if closed is not None and closed.any() else None
        self._reachability = Reachability(map, closed, settings)
        self._space = self._reachability.space
        self._floor = Floor(map, self._reachability, settings, rules)
        self._cache, self._small_cache = DistanceCache(), DistanceCache()
        self._endpoints = EndpointCache(self._floor)
        self._is_sparse = False
        self._roadmaps = RoadmapSource(self._floor)
        # Copies share this, where each would fill a cached property of its own.
        self._without_zones = cache(partial(_built_without_zones, map, keepout, settings, rules))
        self._closures: tuple[Closure, ...] = ()
        self._open: MapMetric | None = None
        self._has_directions = rules.has_directions
        self.obeys_triangle_inequality = not self._has_directions
        self.warnings = map_warnings(self._floor, settings, keepout, masked)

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

    @property
    def rules(self) -> SiteRules:
        """The zones and lanes that it keeps to."""
        return self._floor.rules

    @property
    def closures(self) -> tuple[Closure, ...]:
        """What `with_closures` has closed."""
        return self._closures

    @property
    def roadmap(self) -> "Roadmap":
        """The graph on which traffic is coordinated. The first use builds it."""
        return self._roadmaps.distances(self._closures).roadmap

    def with_rules(self, rules: SiteRules) -> "MapMetric":
        """Return the distances under `rules` in place of its own: itself, if they are the same.

        What looks wrong with the new rules is an `InputWarning`.
        """
        if rules == self.rules:
            return self
        other = _built(self._map, self._keepout, self._settings, rules, self._closures)
        for message in other.warnings:
            if message not in self.warnings:
                warnings.warn(message, InputWarning, stacklevel=2)
        return other

    def reuse(self, earlier: Metric) -> None:
        """Keep the distances and legs of `earlier` that the changes since then leave as they are.

        No result depends on it, beyond rounding. It does nothing unless both maps have one size,
        resolution and origin. From then on the two share one table, which serves the one that was
        asked last.
        """
        if isinstance(earlier, MapMetric) and self._map.has_layout_of(earlier._map):
            self._cache = earlier._cache
            self._floor.reuse_legs(earlier._floor)
            self._reachability.reuse(earlier._reachability)

    def with_sparse_distances(self) -> "MapMetric":
        """Return the same distances for a caller who needs few, as `evaluate` does.

        After `reuse`, its `distance_lookup` renews the table only once many are asked for.
        """
        sparse = object.__new__(type(self))
        vars(sparse).update(vars(self), _is_sparse=True)
        return sparse

    def with_closures(self, closures: Sequence[Closure]) -> "MapMetric":
        """Return the distances round `closures`, in place of any that it has. This is quick.

        A point in a closure is blocked, but a robot there may leave. Equal closures share the
        distances that are known.
        """
        plain = self._open or self
        if not closures:
            return plain
        closed = object.__new__(type(self))
        vars(closed).update(vars(plain))
        closed._open, closed.obeys_triangle_inequality = plain, False
        closed._closures = tuple(
            c._replace(points=tuple(map(_checked, c.points))) for c in closures
        )
        return closed

    def matrix(self, points: FloatArray, *, threads: int = 1) -> FloatArray:
        """Return the metres from each of the (n, 2) `points` to each, `inf` where no path leads."""
        free_points, escapes = self._entries(points)
        if not self._goes_by_roadmap:
            known = self._shortest_distances(free_points, escapes, threads)
            return known.among(np.arange(len(points)))
        places = [point.world if point else None for point in free_points]
        distances = self._roadmaps.distances(self._closures).matrix(places, threads)
        for row in np.flatnonzero(escapes):
            distances[row] += escapes[row]
        np.fill_diagonal(distances, 0)
        return distances

    def distance_lookup(self, points: FloatArray, *, threads: int = 1) -> DistanceLookup | None:
        """Return the shortest paths' lengths where they are kept, unless other distances apply."""
        # A subclass that overrides `matrix` has distances of its own, which the table lacks.
        is_replaced = getattr(self.matrix, "__func__", None) is not MapMetric.matrix
        if self._goes_by_roadmap or is_replaced:
            return None
        free_points, escapes = self._entries(points)
        table = partial(self._shortest_distances, free_points, escapes, threads)
        is_outdated = self._cache.outdated_points(self._floor.shortest_paths(threads)) > 0
        if self._is_sparse and is_outdated and not escapes.any():
            return SparseDistances(self._endpoints, free_points, table, threads)
        return table()

    def leg(self, origin: Point, destination: Point) -> FloatArray:
        """Return the vertices of the shortest path as a (k, 2) array, empty if there is none.

        The first and last are `nearest_free` of `origin` and of `destination`, but a path out of a
        keep-out zone begins inside it.
        """
        way = self._way(_checked(origin), _checked(destination))
        return corners_of(way) if self._goes_by_roadmap else way

    def leg_points(self, origin: Point, destination: Point) -> tuple[Point, ...]:
        """Return the `leg` as a tuple of points, which is much quicker for one that is known."""
        # A subclass may have legs of its own.
        is_cached = type(self) is MapMetric and not self._goes_by_roadmap
        known = is_cached and self._floor.known_leg(_checked(origin), _checked(destination))
        return known or as_points(self.leg(origin, destination))

    def why_blocked(self, point: Point) -> str | None:
        """Return why no task can be done at `point`, or None if one can."""
        point = _checked(point)
        if reason := self._reachability.why_blocked(point):
            if self._space.type_at(point) == CellType.KEEPOUT:
                # A zone closes the whole of each cell that it touches.
                for reach in (0.0, math.sqrt(2) * self._map.resolution):
                    for zone, rows in self._keepout_zones.near(np.array([point]), reach):
                        if len(rows):
                            return f"inside the keep-out {self._keepout_zones.zones[zone].label}"
            return reason
        closure = self._closures and self.roadmap.closure_at(self.nearest_free(point) or point)
        return f"blocked by {closure.cause}" if closure else None

    def can_leave(self, point: Point) -> bool:
        """Return whether a robot at `point` can drive off."""
        return self._reachability.entry(_checked(point)) is not None

    def why_no_way(self, origin: Point, destination: Point) -> str | None:
        """Return what closes the way between two points, or None if nothing or a wall does."""
        origin, destination = _checked(origin), _checked(destination)
        if not (self.rules or self._closures):
            return self._reachability.why_no_way(origin, destination)
        if self._leads(origin, destination):
            return None
        if self._open:
            if not len(way := self._open.leg(origin, destination)):
                return self._open.why_no_way(origin, destination)
            closure = blocking_closure(self.roadmap, way)
            return closure and f"the way is blocked by {closure.cause}"
        without_zones = self._without_zones()
        way = without_zones.leg(origin, destination) if without_zones else np.empty(0)
        leads_on = partial(self._leads, destination=destination)
        if len(way) and (zone := blocking_zone(self.rules, way, leads_on)):
            if zone.kind == "one_way":
                return f"the one-way {zone.label} leads the other way"
            return f"the keep-out {zone.label} closes the way"
        if self.rules.lanes_only and self._reachability.are_connected(origin, destination):
            return "no lane leads there, and lanes_only is set"
        return self._reachability.why_no_way(origin, destination)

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
        origin, goal = _checked(origin), _checked(goal)
        nearest = self._reachability.nearest_reachable(origin, goal)
        if not nearest or self._leads(origin, nearest):
            return nearest
        return self.roadmap.nearest_reachable(self.nearest_free(origin) or origin, goal)

    def in_sight(self, a: Point, b: Point) -> bool:
        """Return whether the straight line from `a` to `b` meets no occupied cell."""
        return self._space.in_sight(_checked(a), _checked(b))

    def __reduce__(self) -> tuple[Callable[[], "MapMetric"], tuple[()]]:
        """A copy, or a metric sent to another process, starts without the locks and the cache."""
        parts = self._map, self._keepout, self._settings, self.rules, self._closures
        return partial(_built, *parts), ()

    @property
    def _goes_by_roadmap(self) -> bool:
        return self._has_directions or bool(self._closures)

    def _shortest_distances(
        self, points: Sequence[FreePoint | None], escapes: FloatArray, threads: int
    ) -> DistanceLookup:
        paths = self._floor.shortest_paths(threads)
        is_small = len(points) < _SMALL_REQUEST_SHARE * self._cache.outdated_points(paths)
        cache = self._small_cache if is_small else self._cache
        return cache.distances(paths, points, escapes, threads)

    def _entries(self, points: FloatArray) -> tuple[list[FreePoint | None], FloatArray]:
        """Return where a robot at each point enters free floor, and the metres that it takes."""
        if len(points) > MAX_MATRIX_POINTS:
            raise InputError(
                f"distances among {len(points):,} points were asked for, "
                f"but on a map the limit is {MAX_MATRIX_POINTS:,}"
            )
        given = points.tolist() if isinstance(points, np.ndarray) else points
        entries = [self._reachability.entry(_checked(point)) for point in given]
        escapes = np.array([entry.escape_length if entry else 0.0 for entry in entries])
        return [entry.free_point if entry else None for entry in entries], escapes

    def _way(self, origin: Point, destination: Point) -> FloatArray:
        """Return the `leg`, with every node that it passes if it goes by the roadmap."""
        start = self._reachability.entry(origin) if self._goes_by_roadmap else None
        if not (start and (end := self._reachability.entry(destination))):
            return self._floor.leg(origin, destination)
        way = self.roadmap.way(start.free_point.world, end.free_point.world)
        if len(way) == 1:
            way = np.array([start.free_point.world, end.free_point.world])
        return np.vstack([start.escape_path, way]) if len(way) else way

    def _leads(self, origin: Point, destination: Point) -> bool:
        """Return whether there is a way."""
        if not self._reachability.are_connected(origin, destination):
            return False
        return not self._goes_by_roadmap or len(self._way(origin, destination)) > 0

    @cached_property
    def _keepout_zones(self) -> Zones:
        return Zones(self.rules.zones_of("keepout"))


def _built(
    map: OccupancyMap,
    keepout: OccupancyMap | None,
    settings: InflationSettings,
    rules: SiteRules,
    closures: Sequence[Closure],
) -> MapMetric:
    """Return a metric of parts that are checked already, and warn of nothing."""
    metric = object.__new__(MapMetric)
    metric._build(map, keepout, settings, rules)
    return metric.with_closures(closures)


def _built_without_zones(
    map: OccupancyMap, keepout: OccupancyMap | None, settings: InflationSettings, rules: SiteRules
) -> MapMetric | None:
    """Return the distances but for the zones that can close a way, if there are any."""
    if all(zone.kind == "exclusive" for zone in rules.zones):
        return None
    others = replace(rules, zones=()) if rules.lanes_only else SiteRules()
    return _built(map, keepout, settings, others, ())


def _checked(point: Point) -> Point:
    try:
        x, y = point
    except (TypeError, ValueError):
        raise InputError(f"a point must be (x, y), not {reprlib.repr(point)}") from None
    # A plan checks thousands of points several times, and nearly all are plainly right.
    if type(x) is type(y) is float and abs(x) + abs(y) <= MAX_MAGNITUDE:
        return x, y
    return checks.number(x, "a point's x"), checks.number(y, "a point's y")
