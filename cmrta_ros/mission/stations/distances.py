"""Which station is nearest to a point."""

import math
from collections.abc import Iterable

from cmrta_ros.mission.legs import leg_between
from cmrta_ros.model import Metric, Point, Station
from cmrta_ros.protocol import leg_length


def nearest_station(
    metric: Metric, origin: Point, stations: Iterable[Station]
) -> tuple[Station | None, float]:
    """Return the station with the shortest path and its metres, or None and inf without a path."""
    nearest, least = None, math.inf
    for station in sorted(stations, key=lambda each: math.dist(origin, each.position)):
        if math.dist(origin, station.position) >= least:
            break
        # A map's table of distances is locked while a search fills it, but its legs are not.
        leg = leg_between(metric, origin, station.position)
        if leg and (metres := leg_length(leg)) < least:
            nearest, least = station, metres
    return nearest, least
