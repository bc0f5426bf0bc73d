"""How far it is to the chargers."""

import math
from collections.abc import Iterable

from cmrta_ros.mission.legs import leg_between
from cmrta_ros.model import Metric, Point, Station
from cmrta_ros.protocol import leg_length


def metres_between(metric: Metric, origin: Point, destination: Point) -> float:
    """Return the length of the path, or inf if there is none."""
    leg = leg_between(metric, origin, destination)
    return leg_length(leg) if leg else math.inf


def nearest_station(
    metric: Metric, origin: Point, stations: Iterable[Station]
) -> tuple[Station | None, float]:
    """Return the station with the shortest path and its metres, or None and inf without a path."""
    nearest, least = None, math.inf
    for station in sorted(stations, key=lambda each: math.dist(origin, each.position)):
        if math.dist(origin, station.position) >= least:
            break
        if (metres := metres_between(metric, origin, station.position)) < least:
            nearest, least = station, metres
    return nearest, least
