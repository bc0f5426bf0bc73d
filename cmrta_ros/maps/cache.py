"""Distances that are kept from one plan to the next."""

from collections import OrderedDict
from collections.abc import Sequence

import numpy as np

from cmrta_ros.maps.floor import Place
from cmrta_ros.maps.ways import Stop, Ways
from cmrta_ros.model import FloatArray

# Room beyond the largest request, so that a place that is left out once is still known after.
SPARE_PLACES = 128


class DistanceCache:
    """The distances among the places most recently asked for. Each new place costs one search."""

    def __init__(self) -> None:
        # Each known place's row of the table and its stop, the longest unused first.
        self._known: OrderedDict[Place, tuple[int, Stop]] = OrderedDict()
        self._table: FloatArray = np.empty((0, 0))

    def matrix(self, ways: Ways, places: Sequence[Place | None], threads: int) -> FloatArray:
        """Return the distances among `places`, where None is a point that nothing can reach."""
        wanted = dict.fromkeys(place for place in places if place)
        for place in wanted:
            if place in self._known:
                self._known.move_to_end(place)
        if new := [place for place in wanted if place not in self._known]:
            self._make_room(len(wanted), len(new))
            self._add(ways, new, threads)
        if not wanted:
            return np.full((len(places), len(places)), np.inf)
        rows = [self._known[place][0] if place else 0 for place in places]
        distances: FloatArray = self._table[np.ix_(rows, rows)]
        blocked = [place is None for place in places]
        distances[blocked] = distances[:, blocked] = np.inf
        return distances

    def _make_room(self, wanted: int, new: int) -> None:
        size = len(self._table)
        if wanted + SPARE_PLACES // 2 > size:
            table = np.zeros((wanted + SPARE_PLACES,) * 2)
            table[:size, :size] = self._table
            self._table = table
        while len(self._known) + new > len(self._table):
            self._known.popitem(last=False)

    def _add(self, ways: Ways, places: list[Place], threads: int) -> None:
        """Places become known one at a time, so an interruption leaves the table whole."""
        taken = [row for row, _ in self._known.values()]
        rows = np.array([*taken, *sorted(set(range(len(self._table))).difference(taken))])
        stops = [stop for _, stop in self._known.values()] + ways.stops(places, threads)
        for index, metres in enumerate(ways.distances(stops, len(taken), threads), len(taken)):
            row, earlier = rows[index], rows[:index]
            self._table[row, earlier] = self._table[earlier, row] = metres
            self._known[stops[index].place] = row, stops[index]
