"""Which closure or zone it is that leaves no way between two points."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from cmrta_ros.maps.closure import Closure
from cmrta_ros.maps.polylines import subdivided
from cmrta_ros.maps.zones import OneWayZones, Zones
from cmrta_ros.model import FloatArray, Point, SiteRules, Zone

if TYPE_CHECKING:
    from cmrta_ros.maps.roadmap import Roadmap

# Metres between the places at which a way is looked at.
_STEP = 0.1


def blocking_closure(roadmap: "Roadmap", way: FloatArray) -> Closure | None:
    """Return the closure that cuts a `way`, which was found without any, and has no way round."""
    way = subdivided(way, _STEP)
    points: list[Point] = [(x, y) for x, y in way.tolist()]
    costs = roadmap.ways_to(points[-1]).costs[roadmap.tree.query(way)[1]]
    depths = roadmap.depths(way)
    # It lies after the last open place from which the end cannot be reached.
    first = np.flatnonzero(np.isinf(costs) & (depths == 0)).max(initial=0)
    closed = np.flatnonzero(depths)
    if depths[-1]:
        return roadmap.closure_at(points[-1])
    if len(closed):
        return roadmap.closure_at(points[closed[closed >= first].min(initial=closed[-1])])
    # The way passes so near to one that it closes the nodes round about.
    return min(
        roadmap.closures,
        key=lambda closure: min(math.dist(a, b) for a in closure.points for b in points),
        default=None,
    )


def blocking_zone(
    rules: SiteRules, way: FloatArray, leads_on: Callable[[Point], bool]
) -> Zone | None:
    """Return the zone that forbids a `way`, which was found without any, and has no way round.

    Args:
        leads_on: Tells for a point of the way whether its end can be reached from there.
    """
    points = subdivided(way, _STEP)
    starts, ends = points[:-1], points[1:]
    keepout, one_way = Zones(rules.zones_of("keepout")), OneWayZones(rules.zones_of("one_way"))
    broken = [(rows, keepout.zones[zone]) for zone, rows in keepout.met(starts, ends)]
    broken += [(rows, one_way.zones[zone]) for zone, rows, _ in one_way.broken(starts, ends)]
    entered = sorted(((rows[0], zone) for rows, zone in broken if len(rows)), key=lambda e: e[0])
    for row, zone in entered[::-1]:
        x, y = starts[max(row - 1, 0)].tolist()
        if not leads_on((x, y)):
            return zone
    return entered[0][1] if entered else None
