"""Shortest distances that are kept from one plan to the next, and from one map to the next."""

import threading
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.maps.cell_types import CellType
from cmrta_ros.maps.changes import Discs, changes_between
from cmrta_ros.maps.configuration_space import FreePoint
from cmrta_ros.maps.endpoints import Endpoints, coordinates_of
from cmrta_ros.maps.known_distances import KnownDistances
from cmrta_ros.maps.pair_table import PairTable
from cmrta_ros.maps.shortest_paths import ShortestPaths
from cmrta_ros.model import FloatArray

# Room beyond the largest request, so that a point that is left out once is still known after.
SPARE_POINTS = 128
# Points that one search serves, and that should therefore be near each other.
_POINTS_PER_TILE = 8


class DistanceCache:
    """The shortest distances among the latest points, on the latest map. Threads can share it.

    A new point costs its own row. A new map costs the rows of enough points to take in every pair
    whose distance it can have changed. All maps must have one layout.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._table = PairTable(0)
        self._known: _CachedPoints | None = None
        # Those of the last request that has ended. They are read without the lock.
        self._paths: ShortestPaths | None = None
        self._point_count = 0
        # The answers that are still in use, each with the slots that it reads.
        self._readers: WeakKeyDictionary[KnownDistances, NDArray[np.intc]] = WeakKeyDictionary()

    def outdated_points(self, paths: ShortestPaths) -> int:
        """Return how many points it would have to move over to the map of `paths`, or is moving."""
        return self._point_count if self._paths is not paths else 0

    def distances(
        self,
        paths: ShortestPaths,
        points: Sequence[FreePoint | None],
        escapes: FloatArray,
        threads: int,
    ) -> KnownDistances:
        """Return the distances among `points`, where None is a point that nothing can reach.

        `escapes` are metres to add to the paths from each.
        """
        with self._lock:
            if not self._known:
                self._known = _CachedPoints(paths, [], [], paths.endpoints(*coordinates_of([])))
            elif self._known.paths is not paths:
                self._known = self._on_new_map(self._known, paths, threads)
            wanted = dict.fromkeys(filter(None, points))
            if new := self._known.use(wanted):
                self._known = self._with_room(self._known, len(wanted), len(new))
                self._known = self._with_points(self._known, new, threads)
            slot_of = self._known.slot_of
            slots = np.array([slot_of[point] if point else -1 for point in points], dtype=np.intc)
            found = KnownDistances(self._table, slots, escapes, threads)
            self._readers[found] = slots
            self._paths, self._point_count = paths, len(slot_of)
            return found

    def _set_table(self, size: int) -> None:
        """Go on with a copy of the table, and leave the present one to its readers."""
        self._table = PairTable(size, self._table)
        self._readers = WeakKeyDictionary()

    def _with_room(self, known: "_CachedPoints", wanted: int, new: int) -> "_CachedPoints":
        """Grow the table for a request of `wanted` points, and evict until `new` more fit."""
        if wanted + SPARE_POINTS // 2 > self._table.size:
            self._set_table(wanted + SPARE_POINTS)
        if (excess := len(known.slots) + new - self._table.size) <= 0:
            return known
        is_kept = ~np.isin(known.slots, list(islice(known.slot_of.values(), excess)))
        return known.only(is_kept, known.paths, known.endpoints.take(np.flatnonzero(is_kept)))

    def _with_points(
        self, known: "_CachedPoints", new: list[FreePoint], threads: int
    ) -> "_CachedPoints":
        """Fill in the rows of `new`. They count as known only once that is done."""
        paths, count = known.paths, len(known.slots)
        world, grid = coordinates_of(new)
        order = _by_tiles(grid)
        added = paths.endpoints(world[order], grid[order], threads)
        endpoints = known.endpoints.followed_by(added)
        free = np.setdiff1d(np.arange(self._table.size, dtype=np.intc), known.slots, True)
        slots = np.concatenate([known.slots, free[: len(new)]])
        if any(np.isin(read, slots[count:]).any() for read in list(self._readers.values())):
            self._set_table(self._table.size)
        for first, rows in paths.distances(endpoints, count, threads):
            self._table.store(slots, first, rows)
        pairs = zip([new[number] for number in order.tolist()], slots[count:].tolist(), strict=True)
        return _CachedPoints(paths, chain(known.slot_of.items(), pairs), slots, endpoints)

    def _on_new_map(
        self, known: "_CachedPoints", paths: ShortestPaths, threads: int
    ) -> "_CachedPoints":
        """Return the points among which no distance can have changed, joined to the new graph.

        A distance grows only if its path met a cell that is closed now, and shrinks only if its
        new path meets a cell that has been freed.
        """
        before, old = known.paths, known.endpoints
        changes = changes_between(before.cell_types, paths.cell_types)
        if changes is None:
            return _CachedPoints(paths, [], [], paths.endpoints(*coordinates_of([])))
        closed, freed = changes
        columns, rows = old.grid.astype(np.intp).T
        is_free = paths.cell_types[rows, columns] == CellType.FREE
        endpoints = paths.endpoints(old.world[is_free], old.grid[is_free], threads)
        to_changes = np.hstack(
            [_metres_to(closed, before, old)[is_free], _metres_to(freed, paths, endpoints)]
        )
        # A point near a change shares an affected path with most others, so the nearest quarter
        # comes last. Within a quarter, the table is read in its own order.
        ranks = np.argsort(-to_changes.min(axis=1, initial=np.inf), kind="stable").argsort()
        slots = known.slots[is_free]
        order = np.lexsort((slots, 4 * ranks // max(len(ranks), 1)))
        is_chosen = self._table.unaffected(slots[order], to_changes[order])
        chosen = np.sort(order[is_chosen])
        is_kept = np.zeros(len(old), dtype=np.bool_)
        is_kept[np.flatnonzero(is_free)[chosen]] = True
        return known.only(is_kept, paths, endpoints.take(chosen))


class _CachedPoints:
    """The points whose distances are in the table, on the map of `paths`.

    Attributes:
        slot_of: Each point's slot in the table. The least recently used comes first.
        slots: The slot of each of `endpoints`.
    """

    def __init__(
        self,
        paths: ShortestPaths,
        slot_of: Iterable[tuple[FreePoint, int]],
        slots: ArrayLike,
        endpoints: Endpoints,
    ) -> None:
        self.paths = paths
        self.slot_of: OrderedDict[FreePoint, int] = OrderedDict(slot_of)
        self.slots = np.asarray(slots, dtype=np.intc)
        self.endpoints = endpoints

    def use(self, points: Iterable[FreePoint]) -> list[FreePoint]:
        """Mark the known ones of `points` as the latest, and return the others."""
        new = []
        for point in points:
            try:
                self.slot_of.move_to_end(point)
            except KeyError:
                new.append(point)
        return new

    def only(
        self, is_kept: NDArray[np.bool_], paths: ShortestPaths, endpoints: Endpoints
    ) -> "_CachedPoints":
        """Return the points that are kept, which on the map of `paths` are `endpoints`."""
        slots = self.slots[is_kept]
        kept = set(slots.tolist())
        pairs = (pair for pair in self.slot_of.items() if pair[1] in kept)
        return _CachedPoints(paths, pairs, slots, endpoints)


def _metres_to(discs: Discs, paths: ShortestPaths, endpoints: Endpoints) -> FloatArray:
    """Return at most the metres from each endpoint, by row, to the changes in each disc."""
    centres, count = discs.centres, len(endpoints)
    joined = endpoints.followed_by(paths.endpoints(paths.map.to_world(centres), centres))
    blocks = [rows[:, :count] for _, rows in paths.distances(joined, count, threads=1)]
    metres: FloatArray = np.vstack([np.empty((0, count)), *blocks]).T
    return metres - discs.radii * paths.map.resolution


def _by_tiles(points: FloatArray) -> NDArray[np.intp]:
    """Return an order of the (n, 2) `points` in which those that follow each other are near."""
    width, height = np.ptp(points, axis=0) + 1
    side = np.sqrt(width * height * _POINTS_PER_TILE / len(points))
    strips = (points[:, 1] - points[:, 1].min()) // side
    return np.lexsort((np.where(strips % 2, -points[:, 0], points[:, 0]), strips))
