"""Which charger is nearest to a point."""

import math
from collections.abc import Sequence

import numpy as np

from cmrta_ros.model import Metric, Point, Station


class Chargers:
    """The chargers among `stations`, with the distances to them by `metric`."""

    def __init__(self, stations: Sequence[Station], metric: Metric) -> None:
        self._metric = metric
        self._chargers = [
            station
            for station in stations
            if station.kind == "charger" and not metric.why_blocked(station.position)
        ]
        self._distances: dict[Point, list[tuple[Station, float]]] = {}

    def __contains__(self, station: Station | None) -> bool:
        return any(station and each.id == station.id for each in self._chargers)

    def by_distance(self, point: Point) -> list[tuple[Station, float]]:
        """Return each charger that a way leads to from `point`, with its metres, nearest first."""
        if self._chargers and point not in self._distances:
            points = np.array([point, *(charger.position for charger in self._chargers)])
            pairs = zip(self._chargers, self._metric.matrix(points)[0, 1:].tolist(), strict=True)
            reachable = [pair for pair in pairs if pair[1] < math.inf]
            self._distances[point] = sorted(reachable, key=lambda pair: pair[1])
        return self._distances.get(point, [])

    def nearest(self, point: Point) -> Station | None:
        return next((charger for charger, _ in self.by_distance(point)), None)

    def metres_from(self, point: Point) -> float:
        """Return the metres to the nearest charger, or 0 if there is none to keep within reach."""
        return next((metres for _, metres in self.by_distance(point)), 0.0)
