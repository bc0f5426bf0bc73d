"""Points that stay joined to a visibility graph from one interim plan to the next."""

import threading
from collections.abc import Sequence

import numpy as np

from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.maps.endpoints import Endpoints, coordinates_of
from cmrta_ros.maps.floor import Floor
from cmrta_ros.model import Point


class EndpointCache:
    """The latest points that were joined to one floor's visibility graph. Threads can share it."""

    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self._lock = threading.Lock()
        self._numbers: dict[Point, int] = {}
        self._endpoints: Endpoints | None = None

    def endpoints(self, points: Sequence[FreePoint], threads: int) -> Endpoints:
        """Return the endpoints of `points`. Only those that the last call lacked are joined."""
        paths = self.floor.shortest_paths(threads)
        with self._lock:
            numbers = np.array([self._numbers.get(point.world, -1) for point in points], np.intp)
            new = np.flatnonzero(numbers < 0)
            found = paths.endpoints(*coordinates_of([points[n] for n in new.tolist()]), threads)
            if self._endpoints:
                numbers[new] = len(self._endpoints) + np.arange(len(new))
                found = self._endpoints.followed_by(found).take(numbers)
            self._endpoints = found
            self._numbers = {point.world: number for number, point in enumerate(points)}
            return found
