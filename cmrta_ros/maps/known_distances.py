"""The distances among some points of a map, read from the table of a cache."""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.maps.pair_table import PairTable
from cmrta_ros.maps.parallel import in_batches
from cmrta_ros.model import FloatArray
from cmrta_ros.model.metric import DistanceLookup

_ROWS_PER_BATCH = 512


class KnownDistances(DistanceLookup):
    """The cache leaves the `slots` of its `table` as they are for as long as this exists.

    Args:
        slots: Each point's, or -1 if nothing can reach it.
        escapes: For each point, the metres out of a keep-out zone with which its paths begin.
    """

    def __init__(
        self, table: PairTable, slots: NDArray[np.intc], escapes: FloatArray, threads: int
    ) -> None:
        self._table = table
        self._slots = slots
        self._escapes = escapes
        self._threads = threads
        self.is_symmetric = not escapes.any()

    def between(self, origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> FloatArray:
        origins, destinations = np.broadcast_arrays(origins, destinations)
        tails, heads = origins.ravel(), destinations.ravel()
        metres = self._table.pairs(self._slots[tails], self._slots[heads])
        if not self.is_symmetric:
            metres += self._escapes[tails]
        metres[tails == heads] = 0
        return metres.reshape(origins.shape)

    def among(self, numbers: NDArray[np.intp]) -> FloatArray:
        slots, escapes = self._slots[numbers], self._escapes[numbers]
        matrix = np.empty((len(slots), len(slots)))
        order = np.argsort(slots).astype(np.intc)
        blocked, places = np.split(order, [np.count_nonzero(slots < 0)])
        rising, ranks = slots[places], np.full(len(slots), len(places), dtype=np.intc)
        ranks[places] = np.arange(len(places))

        def read(batch: range) -> None:
            self._table.read(rising, places, ranks, batch.start, batch.stop, matrix)

        for _ in in_batches(read, len(places), _ROWS_PER_BATCH, self._threads):
            pass
        matrix[blocked] = np.inf
        for row in (*blocked, *np.flatnonzero(escapes)):
            matrix[row] = np.where(numbers == numbers[row], 0, matrix[row] + escapes[row])
        return matrix
