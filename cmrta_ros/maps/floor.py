"""Where on a map a robot may drive, and how gladly."""

import threading
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps import raster
from cmrta_ros.maps.cell_types import CellType, InflationSettings, occupancy_values
from cmrta_ros.maps.keepout import Mask
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.reachability import Reachability
from cmrta_ros.maps.shortest_paths import ShortestPaths
from cmrta_ros.maps.walls import Walls
from cmrta_ros.model import FloatArray, Point

# Metres beyond its radius that a robot keeps from walls where it can, since it cuts corners.
_WALL_MARGIN = 0.06
# Where along a segment its clearance is measured.
_SAMPLE_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)


class Floor:
    """One map, for robots of one size. Points are (k, 2) arrays in the world. Threads can share it.

    Attributes:
        preferred_clearance: The metres from a wall within which a way counts as longer than it is.
        zone_conflicts: Whether two of the numbers from `zone_sets` have an exclusive zone in common.
    """

    def __init__(
        self, grid: OccupancyMap, reachability: Reachability, settings: InflationSettings
    ) -> None:
        self.map = grid
        self.robot_radius = settings.robot_radius
        self.preferred_clearance = settings.robot_radius + _WALL_MARGIN
        self.zone_conflicts = np.zeros((1, 1), dtype=np.uint8)
        self._reachability = reachability
        self._settings = settings
        self._cell_types = reachability.space.cell_types
        self._paths: ShortestPaths | None = None
        self._paths_lock = threading.Lock()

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
            path = self.shortest_paths().leg(start.free_point, end.free_point)
            return np.vstack([start.escape_path, path]) if len(path) else path
        return np.array([origin, destination]) if origin == destination else np.empty((0, 2))

    def is_free(self, points: FloatArray) -> Mask:
        """Return at which of the points a robot can have its centre."""
        return np.equal(self.types_met(points, points), CellType.FREE)

    def clearance(self, points: FloatArray, *, within: float) -> FloatArray:
        """Return the metres from each point to a wall, or `within` if that is less."""
        return self._walls.distance(points, within=within)

    def types_met(self, starts: FloatArray, ends: FloatArray) -> NDArray[np.uint8]:
        """Return the highest `CellType` on each segment. One that leaves the map meets a wall."""
        lines = np.hstack([self.map.to_grid(starts), self.map.to_grid(ends)])
        is_on_map = ((lines >= 0) & (lines < self.map.cells.shape[::-1] * 2)).all(axis=1)
        types = np.full(len(lines), CellType.WALL, dtype=np.uint8)
        types[is_on_map] = raster.max_on_lines(self._cell_types, lines[is_on_map])
        return types

    def cost_factors(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """Return what a metre counts for on each short segment: from 1 up, or inf if forbidden."""
        least = np.full(len(starts), self.preferred_clearance)
        # A segment whose middle is this far from all walls needs no closer look.
        safe = self.preferred_clearance + np.hypot(*(ends - starts).T) / 2
        near = self.clearance((starts + ends) / 2, within=safe.max(initial=0.0)) < safe
        for share in _SAMPLE_SHARES:
            samples = starts[near] + share * (ends[near] - starts[near])
            clearance = self.clearance(samples, within=self.preferred_clearance)
            least[near] = np.minimum(least[near], clearance)
        factors: FloatArray = 1 + (self.preferred_clearance - least) / _WALL_MARGIN
        factors[self.types_met(starts, ends) != CellType.FREE] = np.inf
        return factors

    def zone_sets(self, points: FloatArray) -> NDArray[np.intc]:
        """Return a number for the set of exclusive zones at each point. 0 is the empty set."""
        return np.zeros(len(points), dtype=np.intc)

    def allows_parking(self, points: FloatArray) -> Mask:
        """Return at which points an idle robot may stay, for all that the site's rules say."""
        return np.ones(len(points), dtype=np.bool_)

    @cached_property
    def _walls(self) -> Walls:
        return Walls(self.planning_map())
