"""Which points of a map a robot can get to, and what keeps it from the others."""

import threading
from collections import OrderedDict
from dataclasses import replace
from functools import cached_property
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from cmrta_ros.maps.cell_types import CellType, InflationSettings
from cmrta_ros.maps.components import Components
from cmrta_ros.maps.configuration_space import ConfigurationSpace, FreePoint
from cmrta_ros.maps.escape import EscapePlanner, path_length
from cmrta_ros.maps.keepout import Mask
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.model import FloatArray, Point
from cmrta_ros.model.limits import MAX_MATRIX_POINTS

# Square metres. Less free space than this, shut in by zones and walls, is there by accident.
POCKET_AREA = 1.0
_UNKNOWN_ADVICE = "use --unknown free, or unknown_is_free, to plan through unknown cells"


class FreeSpaceEntry(NamedTuple):
    """Where a robot that stands at some point enters free space.

    Attributes:
        escape_path: The vertices before `free_point`, in the world, of its path out of a keep-out
            zone. Outside the zones there are none.
        escape_length: The metres of that path.
    """

    free_point: FreePoint
    escape_path: FloatArray = np.empty((0, 2))
    escape_length: float = 0.0


class Reachability:
    """Answers `MapMetric`'s questions of the same names, for points in the world.

    To name what blocks a path, it asks again on the map without zones, or with unknown cells free.
    Those variants are built when first needed.
    """

    def __init__(self, grid: OccupancyMap, zones: Mask | None, settings: InflationSettings) -> None:
        self._map = grid
        self._zones = zones
        self._settings = settings
        self.space = ConfigurationSpace(grid, zones, settings)
        self._entries: OrderedDict[Point, FreeSpaceEntry | None] = OrderedDict()
        self._lock = threading.Lock()

    def entry(self, point: Point) -> FreeSpaceEntry | None:
        """Return where a robot at `point` enters free space, or None if it cannot drive."""
        try:
            return self._entries[point]
        except KeyError:
            entry = self._find_entry(point)
        with self._lock:
            self._entries[point] = entry
            if len(self._entries) > 2 * MAX_MATRIX_POINTS:
                self._entries.popitem(last=False)
        return entry

    def reuse(self, earlier: "Reachability") -> None:
        """Take over what still holds of the points that were placed on a map of the same layout."""
        self.space.reuse_snapped(earlier.space)
        with earlier._lock:
            known = list(earlier._entries.items())
        free = [
            (point, entry)
            for point, entry in known
            if entry and entry.free_point.world == point and not len(entry.escape_path)
        ]
        places = chain.from_iterable([entry.free_point.grid for _, entry in free])
        columns, rows = np.fromiter(places, np.float64).reshape(-1, 2).astype(np.intp).T
        is_free = self.space.cell_types[rows, columns] == CellType.FREE
        with self._lock:
            self._entries.update(compress(free, is_free.tolist()))

    def why_blocked(self, point: Point) -> str | None:
        entry = self.entry(point)
        if entry and not len(entry.escape_path):
            return None
        reason = self.space.why_blocked(point)
        if self.space.type_at(point) not in (CellType.INFLATED, CellType.UNKNOWN):
            return reason
        if self._without_zones and self._without_zones.entry(point):
            return f"{reason} outside a keep-out zone"
        if self._through_unknown and not self._through_unknown.why_blocked(point):
            return f"{reason}; {_UNKNOWN_ADVICE}"
        return reason

    def why_no_way(self, origin: Point, destination: Point) -> str | None:
        without_zones, through_unknown = self._without_zones, self._through_unknown
        if not (without_zones or through_unknown) or self.are_connected(origin, destination):
            return None
        if without_zones and without_zones.are_connected(origin, destination):
            return "a keep-out zone closes the way"
        if through_unknown and through_unknown.are_connected(origin, destination):
            return f"unknown cells close the way; {_UNKNOWN_ADVICE}"
        without_both = without_zones and without_zones._through_unknown
        if without_both and without_both.are_connected(origin, destination):
            return f"a keep-out zone and unknown cells both close the way; {_UNKNOWN_ADVICE}"
        return None

    def nearest_reachable(self, origin: Point, goal: Point) -> Point | None:
        start, end = self.entry(origin), self.entry(goal)
        if not start:
            return None
        if end and self.are_connected(origin, goal):
            return end.free_point.world
        column, row = self._map.to_grid(goal).tolist()
        component = self.components.containing(start.free_point.grid)
        return self.space.from_grid(self.components.nearest_in(component, (column, row))).world

    def are_connected(self, origin: Point, destination: Point) -> bool:
        start, end = self.entry(origin), self.entry(destination)
        if not (start and end):
            return False
        component_of = self.components.containing
        return component_of(start.free_point.grid) == component_of(end.free_point.grid)

    def _find_entry(self, point: Point) -> FreeSpaceEntry | None:
        if free_point := self.space.nearest_free(point):
            return FreeSpaceEntry(free_point)
        inside = self._without_zones.entry(point) if self._without_zones else None
        if not inside:
            return None
        start = inside.free_point
        if self.space.type_at(start.world) == CellType.FREE:
            return FreeSpaceEntry(start, np.array([start.world]))
        path = self._escapes.path_from(start.grid)
        if path is None and (path := self._escapes_to_pockets.path_from(start.grid)) is None:
            return None
        corners = np.vstack([start.world, self._map.to_world(path[1:-1])])
        free_point = self.space.from_grid((float(path[-1, 0]), float(path[-1, 1])))
        return FreeSpaceEntry(free_point, corners, path_length(path) * self._map.resolution)

    @cached_property
    def components(self) -> Components:
        return Components(self.space.cell_types)

    @cached_property
    def _escapes(self) -> EscapePlanner:
        outside = self.space.cell_types == CellType.FREE
        outside[tuple(self.components.smaller_than(POCKET_AREA / self._map.resolution**2))] = False
        return self._escapes_to(outside)

    @cached_property
    def _escapes_to_pockets(self) -> EscapePlanner:
        return self._escapes_to(self.space.cell_types == CellType.FREE)

    def _escapes_to(self, outside: Mask) -> EscapePlanner:
        drivable = (self._without_zones or self).space.cell_types == CellType.FREE
        return EscapePlanner(drivable & ~outside, outside)

    @cached_property
    def _without_zones(self) -> "Reachability | None":
        if self._zones is None or not self._settings.obeys_zones:
            return None
        return Reachability(self._map, self._zones, replace(self._settings, obeys_zones=False))

    @cached_property
    def _through_unknown(self) -> "Reachability | None":
        if not (self.space.cell_types == CellType.UNKNOWN).any():
            return None
        return Reachability(self._map, self._zones, replace(self._settings, unknown_is_free=True))
