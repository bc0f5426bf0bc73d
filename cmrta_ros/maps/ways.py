"""Shortest ways between places on the open floor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cmrta_ros.maps.floor import Floor, Place
from cmrta_ros.maps.graph import CornerGraph, View
from cmrta_ros.maps.occupancy import OccupancyMap
from cmrta_ros.maps.parallel import in_batches
from cmrta_ros.maps.runs import Runs
from cmrta_ros.maps.search import Search
from cmrta_ros.maps.sight import Scanner
from cmrta_ros.model import FloatArray

PLACES_PER_BATCH = 8


@dataclass(frozen=True)
class Stop:
    """A place, joined to the graph of corners."""

    place: Place
    run: int
    view: View


class Ways:
    """Finds ways on one floor. It changes no state, so threads can share it."""

    def __init__(self, grid: OccupancyMap, floor: Floor, threads: int) -> None:
        self._map = grid
        self._runs = Runs(floor.ground)
        self._graph = CornerGraph(self._runs, threads)

    def stops(self, places: Sequence[Place], threads: int = 1) -> list[Stop]:
        runs = self._runs.containing(np.array([place.grid for place in places]).reshape(-1, 2))

        def join(batch: range) -> list[Stop]:
            scanner = Scanner(self._runs, self._runs.corners)
            return [
                Stop(places[i], int(runs[i]), self._graph.view(scanner, places[i].grid, runs[i]))
                for i in batch
            ]

        batches = in_batches(join, len(places), PLACES_PER_BATCH, threads)
        return [stop for batch in batches for stop in batch]

    def distances(self, stops: Sequence[Stop], first: int, threads: int) -> Iterator[FloatArray]:
        """For each stop from number `first` on, yield the metres to all the stops before it."""
        by_run = np.argsort([stop.run for stop in stops])
        marks = self._runs.marks(np.array([stop.place.grid for stop in stops])[by_run])
        world = np.array([stop.place.world for stop in stops])
        corners = np.concatenate([stop.view.corners for stop in stops])
        lengths = np.concatenate([stop.view.lengths for stop in stops])
        first_of_view = np.cumsum([0, *(len(stop.view.corners) for stop in stops)], dtype=np.intc)

        def row(index: int, scanner: Scanner, search: Search) -> FloatArray:
            stop = stops[index]
            seen = by_run[scanner.all_round(*stop.place.grid, stop.run)]
            seen = seen[seen < index]
            metres = np.empty(index)
            if len(seen) < index:
                earlier = first_of_view[: index + 1]
                metres = search.distances_to_views(stop.view, corners, lengths, earlier)
                metres *= self._map.resolution
            metres[seen] = np.hypot(*(world[seen] - world[index]).T)
            return metres

        def rows(batch: range) -> list[FloatArray]:
            scanner, search = Scanner(self._runs, marks), Search(self._graph)
            return [row(first + offset, scanner, search) for offset in batch]

        for batch in in_batches(rows, len(stops) - first, PLACES_PER_BATCH, threads):
            yield from batch

    def leg(self, origin: Place, destination: Place) -> FloatArray:
        """Return the corners of the shortest way, with its ends, or no points if there is none."""
        start, end = self.stops([origin, destination])
        marks = self._runs.marks(np.array([destination.grid]))
        if len(Scanner(self._runs, marks).all_round(*origin.grid, start.run)):
            return np.array([origin.world, destination.world])
        corners = Search(self._graph).bends(start.view, end.view, destination.grid)
        if not corners:
            return np.empty((0, 2))
        bends = self._map.to_world(self._graph.spots[corners])
        return np.vstack([origin.world, bends, destination.world])
