"""Which places of a floor a robot can get to, and what keeps it from the others."""

import weakref
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from cmrta_ros.maps.exits import Exits, length_of
from cmrta_ros.maps.floor import Floor, Place
from cmrta_ros.maps.ground import MARGIN, OPEN, UNEXPLORED, Rules
from cmrta_ros.maps.keepout import Mask
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.regions import Regions
from cmrta_ros.model import FloatArray, Point
from cmrta_ros.model.limits import MAX_MATRIX_POINTS

# Square metres. Less floor than this, shut in by zones and walls, was not left there on purpose.
POCKET_AREA = 1.0
_UNKNOWN_CURE = "use --unknown free, or unknown_is_free, to plan through unknown cells"


class Entrance(NamedTuple):
    """Where a robot at some point joins the open floor, and its way there out of a keep-out zone.

    `way_out` has the corners before `place`, in the world. Outside the zones it is empty.
    """

    place: Place
    way_out: FloatArray = np.empty((0, 2))
    metres: float = 0.0


class Access:
    """Answers for points in the world. What only some questions need is worked out when asked."""

    def __init__(self, grid: OccupancyMap, zones: Mask | None, rules: Rules) -> None:
        self._map = grid
        self._zones = zones
        self._rules = rules
        self.floor = Floor(grid, zones, rules)
        # A bound method would make a cycle, and keep each outdated map until a full collection.
        find_entrance = partial(Access._entrance, weakref.proxy(self))
        self.entrance = lru_cache(2 * MAX_MATRIX_POINTS)(find_entrance)

    def why_blocked(self, point: Point) -> str | None:
        entrance = self.entrance(point)
        if entrance and not len(entrance.way_out):
            return None
        why = self.floor.why_blocked(point)
        if self.floor.kind_at(point) not in (MARGIN, UNEXPLORED):
            return why
        if self._without_zones and self._without_zones.entrance(point):
            return f"{why} outside a keep-out zone"
        if self._through_unknown and not self._through_unknown.why_blocked(point):
            return f"{why}; {_UNKNOWN_CURE}"
        return why

    def why_no_way(self, origin: Point, destination: Point) -> str | None:
        without_zones, through_unknown = self._without_zones, self._through_unknown
        if not (without_zones or through_unknown) or self._joins(origin, destination):
            return None
        if without_zones and without_zones._joins(origin, destination):
            return "a keep-out zone closes the way"
        if through_unknown and through_unknown._joins(origin, destination):
            return f"unknown cells close the way; {_UNKNOWN_CURE}"
        without_both = without_zones and without_zones._through_unknown
        if without_both and without_both._joins(origin, destination):
            return f"a keep-out zone and unknown cells both close the way; {_UNKNOWN_CURE}"
        return None

    def nearest_reachable(self, origin: Point, goal: Point) -> Point | None:
        start, end = self.entrance(origin), self.entrance(goal)
        if not start:
            return None
        if end and self._joins(origin, goal):
            return end.place.world
        column, row = self._map.to_grid(goal).tolist()
        region = self._regions.containing(start.place.grid)
        return self.floor.place_at(self._regions.nearest_in(region, (column, row))).world

    def _joins(self, origin: Point, destination: Point) -> bool:
        start, end = self.entrance(origin), self.entrance(destination)
        if not (start and end):
            return False
        region_of = self._regions.containing
        return region_of(start.place.grid) == region_of(end.place.grid)

    def _entrance(self, point: Point) -> Entrance | None:
        if place := self.floor.place(point):
            return Entrance(place)
        inside = self._without_zones.entrance(point) if self._without_zones else None
        if not inside:
            return None
        start = inside.place
        if self.floor.kind_at(start.world) == OPEN:
            return Entrance(start, np.array([start.world]))
        way = self._exits.way_from(start.grid)
        if way is None and (way := self._exits_to_pockets.way_from(start.grid)) is None:
            return None
        corners = np.vstack([start.world, self._map.to_world(way[1:-1])])
        place = self.floor.place_at((float(way[-1, 0]), float(way[-1, 1])))
        return Entrance(place, corners, length_of(way) * self._map.resolution)

    @cached_property
    def _regions(self) -> Regions:
        return Regions(self.floor.ground)

    @cached_property
    def _exits(self) -> Exits:
        outside = self.floor.ground == OPEN
        outside[tuple(self._regions.smaller_than(POCKET_AREA / self._map.resolution**2))] = False
        return self._exits_to(outside)

    @cached_property
    def _exits_to_pockets(self) -> Exits:
        return self._exits_to(self.floor.ground == OPEN)

    def _exits_to(self, outside: Mask) -> Exits:
        drivable = (self._without_zones or self).floor.ground == OPEN
        return Exits(drivable & ~outside, outside)

    @cached_property
    def _without_zones(self) -> "Access | None":
        if self._zones is None or not self._rules.obeys_zones:
            return None
        return Access(self._map, self._zones, replace(self._rules, obeys_zones=False))

    @cached_property
    def _through_unknown(self) -> "Access | None":
        if not (self.floor.ground == UNEXPLORED).any():
            return None
        return Access(self._map, self._zones, replace(self._rules, unknown_is_free=True))
