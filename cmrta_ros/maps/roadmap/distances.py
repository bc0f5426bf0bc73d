"""The lengths of a roadmap's ways between many points, kept from one plan to the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cmrta_ros.common.pause_points import PauseAwareLock
from cmrta_ros.maps.escape import path_length
from cmrta_ros.maps.parallel import in_batches
from cmrta_ros.maps.roadmap.directed_table import DirectedTable
from cmrta_ros.maps.roadmap.graph import way_lengths
from cmrta_ros.maps.roadmap.roadmap import Links, Roadmap
from cmrta_ros.model import FloatArray, Point

_SEARCHES_PER_BATCH = 8
_NO_LINKS = Links(np.empty(0, dtype=np.intc), np.empty(0))


class _Side(NamedTuple):
    """The exits or the entries of a point, and the metres between it and each of their nodes."""

    nodes: NDArray[np.intc]
    costs: FloatArray
    metres: FloatArray


class RoadmapDistances:
    """The metres of each `Roadmap.way` among the points most recently asked for.

    Each new point costs at most two searches. Threads can share it.
    """

    def __init__(self, roadmap: Roadmap) -> None:
        self.roadmap = roadmap
        self._distances: DirectedTable[Point, tuple[_Side, _Side]] = DirectedTable()
        self._lock = PauseAwareLock()

    def matrix(self, points: Sequence[Point | None], threads: int) -> FloatArray:
        """Return the distances among `points`, where None is a point that nothing can reach."""
        with self._lock.held():
            return self._distances.matrix(points, lambda new: self._add(new, threads))

    def _add(self, new: list[Point], threads: int) -> None:
        """Fill in the rows and columns of `new`, which count as known only once that is done."""
        known, table = self._distances.known, self._distances.table
        count, points = len(known), [*known, *new]
        rows = self._distances.rows()[: len(points)]
        taken, free = rows[:count], rows[count:]
        sides = [*(each for _, each in known.values()), *map(self._sides_of, new)]
        exits, entries = ([each[side] for each in sides] for side in (0, 1))
        table[np.ix_(rows, free)] = self._search(entries[count:], exits, threads).T
        if count > len(new):
            between = self._search(exits[count:], entries[:count], threads, is_forward=True)
            table[np.ix_(free, taken)] = between
        elif count:
            table[np.ix_(free, taken)] = self._search(entries[:count], exits[count:], threads).T
        self._add_single_edges(np.array(points), np.array(rows, dtype=np.intp), count)
        table[free, free] = 0
        known.update(zip(new, zip(free, sides[count:], strict=True), strict=True))

    def _sides_of(self, point: Point) -> tuple[_Side, _Side]:
        roadmap = self.roadmap
        access = roadmap.access(point)
        exits = access.exits if access else _NO_LINKS
        entries = access.entries if access and not roadmap.closure_at(point) else _NO_LINKS
        spur = access.spur if access and len(access.spur) else np.array([point])
        before = path_length(spur)
        leaving, arriving = (
            _Side(nodes, costs, before + np.hypot(*(roadmap.points[nodes] - spur[-1]).T))
            for nodes, costs in (exits, entries)
        )
        return leaving, arriving

    def _search(
        self, sources: list[_Side], targets: list[_Side], threads: int, *, is_forward: bool = False
    ) -> FloatArray:
        """Return the metres between each source, by row, and each target, by one search a row."""
        roadmap = self.roadmap
        width = max(1, *(len(target.nodes) for target in targets))
        nodes = np.zeros((len(targets), width), dtype=np.intc)
        costs, metres = np.full((2, *nodes.shape), np.inf)
        for row, target in enumerate(targets):
            used = slice(len(target.nodes))
            nodes[row, used], costs[row, used], metres[row, used] = target
        rows = np.arange(len(targets))

        def measure(source: _Side) -> FloatArray:
            if not len(source.nodes):
                return np.full(len(targets), np.inf)
            least, parents = roadmap.search(source.nodes, source.costs, is_forward=is_forward)
            totals = least[nodes] + costs
            best = totals.argmin(axis=1)
            known = np.full(len(parents), -1.0)
            firsts = parents[source.nodes] < 0
            known[source.nodes[firsts]] = source.metres[firsts]
            lengths = way_lengths(roadmap.points, parents, known, nodes[rows, best])
            return np.where(np.isfinite(totals[rows, best]), lengths + metres[rows, best], np.inf)

        def work(batch: range) -> list[FloatArray]:
            return [measure(sources[number]) for number in batch]

        batches = in_batches(work, len(sources), _SEARCHES_PER_BATCH, threads)
        return np.array([row for batch in batches for row in batch])

    def _add_single_edges(self, points: FloatArray, rows: NDArray[np.intp], old: int) -> None:
        """Put in the ways that need no node, but for those among the first `old` points."""
        pairs = KDTree(points).query_pairs(self.roadmap.max_edge, output_type="ndarray")
        pairs = pairs[pairs.max(axis=1, initial=0) >= old]
        tails, heads = np.vstack([pairs, pairs[:, ::-1]]).T
        is_edge = self.roadmap.is_one_edge(points[tails], points[heads])
        tails, heads = tails[is_edge], heads[is_edge]
        self._distances.table[rows[tails], rows[heads]] = np.hypot(
            *(points[heads] - points[tails]).T
        )
