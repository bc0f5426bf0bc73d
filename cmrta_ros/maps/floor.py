"""Where on a map a robot may drive, and what each metre there costs."""

import math
import threading
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.common.pause_points import pause_point, without_pauses
from cmrta_ros.maps import raster
from cmrta_ros.maps.cell_types import CellType, InflationSettings, occupancy_values
from cmrta_ros.maps.changes import changes_between
from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.maps.escape import path_length
from cmrta_ros.maps.keepout import Mask
from cmrta_ros.maps.lane_fitting import fit_lanes
from cmrta_ros.maps.lanes import Lanes
from cmrta_ros.maps.leg_cache import LegCache
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.polylines import subdivided
from cmrta_ros.maps.reachability import Reachability
from cmrta_ros.maps.shortest_paths import ShortestPaths
from cmrta_ros.maps.walls import Walls
from cmrta_ros.maps.zones import ExclusiveZones, OneWayZones
from cmrta_ros.model import FloatArray, Lane, Point, SiteRules

# Metres beyond its radius that a robot keeps from walls where it can, since it cuts corners.
_WALL_MARGIN = 0.04
# Where along a segment its clearance is measured.
_SAMPLE_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)
# Metres between the points at which a path is tested for nearing a zone.
_ZONE_SAMPLE_STEP = 0.02
# What a metre off the lanes counts for. A round number would tie with detours on a square layout.
_OFF_LANE_FACTOR = 1.97
# Metres from node to node of the lattice, unless robots are much smaller or larger than usual.
_USUAL_PITCH = 0.25
_MIN_PITCH = 0.1
_PITCH_PER_RADIUS = 0.7
# A larger floor gets a coarser lattice.
_MAX_NODES = 300_000
# On a small floor all ways are short, and a node more or less matters. It gets a finer lattice.
_MIN_NODES = 1_000
# In the pitches of a lattice that is not made finer. The longest edge is a knight's move.
_MAX_EDGE = math.sqrt(5) * 1.001


class Floor:
    """One map, for robots of one size. Points are (k, 2) arrays in the world. Threads can share it.

    Attributes:
        preferred_clearance: The metres from a wall within which a way counts as longer than it is.
        rules: The site's zones and lanes. Its keep-out zones are among the cells already.
    """

    def __init__(
        self,
        grid: OccupancyMap,
        reachability: Reachability,
        settings: InflationSettings,
        rules: SiteRules,
    ) -> None:
        self.map = grid
        self.robot_radius = settings.robot_radius
        self.preferred_clearance = settings.robot_radius + _WALL_MARGIN
        self.rules = rules
        self.one_way = OneWayZones(rules.zones_of("one_way"))
        self._reachability = reachability
        self._settings = settings
        self._cell_types = reachability.space.cell_types
        self._paths: ShortestPaths | None = None
        self._paths_lock = threading.Lock()
        self._legs = LegCache()

    @cached_property
    def pitch(self) -> float:
        """The metres from node to node of the roadmap's lattice."""
        finest = max(self._widest_pitch / 2, _MIN_PITCH)
        return min(max(math.sqrt(self._free_area / _MIN_NODES), finest), self._widest_pitch)

    @property
    def max_edge(self) -> float:
        """The metres of the roadmap's longest edge."""
        return _MAX_EDGE * self._widest_pitch

    @cached_property
    def lanes(self) -> Lanes | None:
        """The site's lanes, if it has any."""
        return Lanes(self._fitted_lanes[0], self.max_edge) if self.rules.lanes else None

    @property
    def zone_conflicts(self) -> NDArray[np.uint8]:
        """Whether two of the numbers from `zone_sets` have an exclusive zone in common."""
        return self._exclusive.conflicts

    def planning_map(self) -> OccupancyMap:
        """Return the map as `MapMetric.planning_map` describes it."""
        cells = occupancy_values(self._cell_types, self._settings)
        return OccupancyMap(cells, self.map.resolution, self.map.origin)

    def free_cells(self) -> Mask:
        """Return the cells in which a robot can have its centre."""
        return np.equal(self._cell_types, CellType.FREE)

    def shortest_paths(self, threads: int = 1) -> ShortestPaths:
        """Return the path finder, whose visibility graph is built by the first call."""
        with self._paths_lock:
            self._paths = self._paths or ShortestPaths(self.map, self._reachability.space, threads)
            return self._paths

    def leg(self, origin: Point, destination: Point) -> FloatArray:
        """Return the shortest path at any angle, as `MapMetric.leg` describes it."""
        start, end = (self._reachability.entry(origin), self._reachability.entry(destination))
        if start and end:
            path = self._legs.leg(start.free_point, end.free_point, self._find_leg)
            is_escape = len(start.escape_path) and len(path)
            return np.vstack([start.escape_path, path]) if is_escape else path
        return np.array([origin, destination]) if origin == destination else np.empty((0, 2))

    def known_leg(self, origin: Point, destination: Point) -> tuple[Point, ...] | None:
        """Return the vertices of the `leg`, if both points are free and it need not be found."""
        return self._legs.known(origin, destination)

    def known_metres(self, origin: Point, destination: Point) -> float | None:
        """Return the length of the `known_leg`."""
        return self._legs.known_metres(origin, destination)

    def leg_metres(self, origin: Point, destination: Point) -> float:
        """Return the length of the `leg`, or inf if there is none."""
        leg = self.leg(origin, destination)
        return path_length(leg) if len(leg) else math.inf

    def reuse_legs(self, earlier: "Floor") -> None:
        """Take over the legs that are still the shortest, from a floor of the same layout."""
        changes = changes_between(earlier._cell_types, self._cell_types)
        if changes is not None:
            self._legs = earlier._legs.clear_of(changes, self.map.resolution)

    def way_to_free(self, point: Point) -> FloatArray | None:
        """Return the corners from `point` to where a robot there is on free floor, or None."""
        entry = self._reachability.entry(point)
        return np.vstack([point, entry.escape_path, entry.free_point.world]) if entry else None

    def components(self, points: FloatArray) -> NDArray[np.intp]:
        """Return a label for each free point, which those share that free floor joins."""
        return self._reachability.components.containing_each(self.map.to_grid(points))

    def is_clear(self, starts: FloatArray, ends: FloatArray) -> Mask:
        """Return which segments are on free floor all the way."""
        return np.equal(self.types_met(starts, ends), CellType.FREE)

    def is_free(self, points: FloatArray) -> Mask:
        """Return at which of the points a robot can have its centre."""
        return self.is_clear(points, points)

    def clearance(self, points: FloatArray, *, within: float) -> FloatArray:
        """Return the metres from each point to a wall, or `within` if that is less."""
        pause_point()
        return self._walls.distance(points, within=within)

    def types_met(self, starts: FloatArray, ends: FloatArray) -> NDArray[np.uint8]:
        """Return the highest `CellType` on each segment. One that leaves the map meets a wall."""
        pause_point()
        lines = np.hstack([self.map.to_grid(starts), self.map.to_grid(ends)])
        is_on_map = ((lines >= 0) & (lines < self.map.cells.shape[::-1] * 2)).all(axis=1)
        types = np.full(len(lines), CellType.WALL, dtype=np.uint8)
        types[is_on_map] = raster.max_on_lines(self._cell_types, lines[is_on_map])
        return types

    def cost_factors(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """Return what a metre counts for on each short segment: from 1 up, or inf if forbidden."""
        factors = self.off_lane_factors(starts, ends)
        if self.lanes:
            is_along = self.lanes.is_along(starts, ends) & np.isfinite(factors)
            factors = np.where(is_along, 1.0, np.inf if self.rules.lanes_only else factors)
        factors[self.one_way.metres_back(starts, ends) > 0] = np.inf
        return factors

    def off_lane_factors(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """Return the `cost_factors` of segments, either way, but for lanes and one-way zones."""
        lacking = np.zeros(len(starts))
        # A segment whose middle is this far from all walls needs no closer look.
        safe = self.preferred_clearance + np.hypot(*(ends - starts).T) / 2
        near = self.clearance((starts + ends) / 2, within=safe.max(initial=0.0)) < safe
        for share in _SAMPLE_SHARES:
            samples = starts[near] + share * (ends[near] - starts[near])
            clearance = self.clearance(samples, within=self.preferred_clearance)
            lacking[near] += (self.preferred_clearance - clearance) / len(_SAMPLE_SHARES)
        factors: FloatArray = 1 + lacking / _WALL_MARGIN
        factors[~self.is_clear(starts, ends)] = np.inf
        return factors * _OFF_LANE_FACTOR if self.rules.lanes else factors

    def blocked_lanes(self) -> list[Lane]:
        """Return the lanes that leave the map or meet an obstacle, or have no room beside one."""
        return self._fitted_lanes[1] if self.rules.lanes else []

    def zone_sets(self, points: FloatArray) -> NDArray[np.intc]:
        """Return a number for the set of exclusive zones at each point. 0 is the empty set."""
        return self._exclusive.sets_at(points)

    def is_near_exclusive_zone(self, way: FloatArray, reach: float) -> bool:
        """Return whether any part of a path is within `reach` of an exclusive zone."""
        return bool(self._exclusive.is_near(subdivided(way, _ZONE_SAMPLE_STEP), reach).any())

    def allows_parking(self, points: FloatArray) -> Mask:
        """Return at which points an idle robot may stay, for all that the site's rules say."""
        is_ruled_out = self.one_way.is_near(points, self.robot_radius) | (
            self.zone_sets(points) > 0
        )
        if self.lanes and not self.rules.lanes_only:
            is_ruled_out |= self.lanes.is_near(points, 2 * self.robot_radius + self.max_edge / 2)
        return ~is_ruled_out

    def _find_leg(self, origin: FreePoint, destination: FreePoint) -> FloatArray:
        return self.shortest_paths().leg(origin, destination)

    @cached_property
    def _fitted_lanes(self) -> tuple[list[Lane], list[Lane]]:
        with without_pauses():
            return fit_lanes(self, self.rules.lanes)

    @cached_property
    def _widest_pitch(self) -> float:
        # No wall with its inflation fits inside one square, so each square has one piece of floor.
        usual = min(_USUAL_PITCH, 2 * self.robot_radius)
        coarsest = math.sqrt(self._free_area / _MAX_NODES)
        return max(usual, _MIN_PITCH, _PITCH_PER_RADIUS * self.robot_radius, coarsest)

    @cached_property
    def _free_area(self) -> float:
        return np.count_nonzero(self.free_cells()) * self.map.resolution**2

    @cached_property
    def _exclusive(self) -> ExclusiveZones:
        # Whatever a body touches from an edge is this near to one of the edge's ends.
        reach = math.hypot(self.max_edge / 2, self.robot_radius)
        return ExclusiveZones(self.rules.zones_of("exclusive"), reach)

    @cached_property
    def _walls(self) -> Walls:
        return Walls(self.planning_map())
