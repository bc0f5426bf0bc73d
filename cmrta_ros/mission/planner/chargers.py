"""The distances to the chargers, and the ways that lead by them."""

import heapq
import math
from collections.abc import Callable, Sequence

import numpy as np

from cmrta_ros.model import Metric, Point, Station

# What a stop to charge counts for in a way's length, so that none is made just because it is near.
_STOP_METRES = 1.0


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

    def within(self, point: Point, metres: float) -> list[Station]:
        return [charger for charger, distance in self.by_distance(point) if distance <= metres]

    def chain(
        self, origin: Point, left: float, full: float, last_leg: Callable[[Station], float]
    ) -> list[tuple[Station, float]]:
        """Return the chargers of the shortest way to a goal, each with the metres that follow it.

        Args:
            left, full: The range at `origin`, and after a charge. With too little for any
                charger, the way begins at the nearest.
            last_leg: Gives the metres from a charger to the goal.

        Returns:
            Nothing if there is no such way.
        """
        reachable = self.by_distance(origin)
        firsts = [pair for pair in reachable if pair[1] <= left] or reachable[:1]
        # Dijkstra's search. An entry has its metres, its chargers and the legs after them.
        queue: list[tuple[float, tuple[int, ...], tuple[float, ...]]] = [
            (metres, (self._chargers.index(charger),), ()) for charger, metres in firsts
        ]
        settled = set()
        while queue:
            total, path, legs = heapq.heappop(queue)
            if len(legs) == len(path):
                return [(self._chargers[i], leg) for i, leg in zip(path, legs, strict=True)]
            if (charger := self._chargers[path[-1]]) in settled:
                continue
            settled.add(charger)
            if (metres := last_leg(charger)) <= full:
                heapq.heappush(queue, (total + metres, path, (*legs, metres)))
                continue
            for other, metres in self.by_distance(charger.position):
                if metres <= full and other not in settled:
                    longer = (*path, self._chargers.index(other))
                    heapq.heappush(queue, (total + metres + _STOP_METRES, longer, (*legs, metres)))
        return []

    def metres_from(self, point: Point) -> float:
        """Return the metres to the nearest charger, or 0 if there is none to keep within reach."""
        return next((metres for _, metres in self.by_distance(point)), 0.0)
