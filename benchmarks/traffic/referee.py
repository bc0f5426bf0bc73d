"""Judges a run from the map and the true poses alone. It shares no code with what it judges."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from benchmarks.traffic.areas import Area
from cmrta_ros.maps import OccupancyMap
from cmrta_ros.model import FloatArray, Point
from cmrta_ros.sim.headless import Trace

# Metres. A smaller gap is a contact, since a simulated body stops at the touch.
TOUCH = 0.005
# Metres within which a robot has been at a place.
ARRIVAL = 0.25
# Metres by which a robot may be over the edge of an area, or go back in a one-way area.
_EDGE_TOLERANCE = 0.15
_REVERSE_TOLERANCE = 0.5


class Contact(NamedTuple):
    """The closest that `robot` came to `other`, which is a robot's name or "a wall"."""

    time: float
    robot: str
    other: str
    gap: float


class Referee:
    """Robots are discs of one `radius`, and move straight from each sample to the next."""

    def __init__(
        self, grid: OccupancyMap, trace: Trace, radius: float, areas: Sequence[Area] = ()
    ) -> None:
        self._floor = _floor_of(grid, tuple(areas))
        self._areas = areas
        self._robots = trace.robots
        self._times = trace.times
        self._tracks = np.array(trace.poses[..., :2])
        self._radius = radius

    @property
    def least_robot_gap(self) -> float:
        return min((each.gap for each in self._closest_robots), default=np.inf)

    def robot_contacts(self) -> list[Contact]:
        """Return one contact for each pair of robots that touched, also between two samples."""
        return [each for each in self._closest_robots if each.gap < TOUCH]

    def wall_contacts(self) -> list[Contact]:
        """Return one contact for each robot that touched a wall, at a sample or halfway to one."""
        contacts = []
        for index, robot in enumerate(self._robots):
            track = self._tracks[:, index]
            moves = np.flatnonzero((track[1:] != track[:-1]).any(axis=1))
            points = np.vstack([track[:1], track[moves + 1], (track[moves] + track[moves + 1]) / 2])
            times = self._times[[0, *(moves + 1), *(moves + 1)]]
            gaps = self._floor.wall_distances(points, within=self._radius + TOUCH) - self._radius
            if gaps.min() < TOUCH:
                contacts.append(Contact(float(times[gaps.argmin()]), robot, "a wall", gaps.min()))
        return contacts

    def broken_rules(self) -> Iterator[str]:
        """Yield, in words, the first breach of each area's rule."""
        for area in self._areas:
            is_inside = area.contains(self._tracks, inset=_EDGE_TOLERANCE)
            if area.kind == "keepout":
                breaches = is_inside
            elif area.kind == "exclusive":
                breaches = is_inside & (is_inside.sum(axis=1, keepdims=True) > 1)
            else:
                steps = np.diff(self._tracks[..., 1], axis=0, prepend=self._tracks[:1, :, 1])
                driven = np.cumsum(area.direction * steps * is_inside, axis=0)
                breaches = np.maximum.accumulate(driven) - driven > _REVERSE_TOLERANCE
            for sample, robot in np.argwhere(breaches)[:1]:
                yield f"{self._robots[robot]} broke the rule of {area} at {self._times[sample]} s"

    def position(self, robot: str, time: float = np.inf) -> Point:
        """Return where a robot was at the last sample up to `time`."""
        sample = np.searchsorted(self._times, time, side="right") - 1
        x, y = self._tracks[sample, self._robots.index(robot)].tolist()
        return x, y

    def was_at(self, robot: str, place: Point, time: float) -> bool:
        return bool(np.hypot(*np.subtract(self.position(robot, time), place)) <= ARRIVAL)

    def can_reach(
        self,
        robots: Iterable[str],
        places: Sequence[Point],
        *,
        wall_clearance: float,
        avoided: Sequence[Point] = (),
        distance: float = 0.0,
        reach: float = 0.0,
    ) -> bool:
        """Return whether one of `robots` could drive from where it ended to all `places`, and back.

        Its centre keeps `wall_clearance` from the walls, and `distance` from the `avoided` points.
        It enters no exclusive area that is within `reach` of one of those.
        """
        regions = self._floor.regions(wall_clearance, tuple(avoided), distance, reach)
        needed = {self._floor.region_at(regions, place) for place in places}
        ends = (self.position(robot) for robot in robots)
        return 0 not in needed and any({self._floor.region_at(regions, e)} == needed for e in ends)

    @cached_property
    def _closest_robots(self) -> list[Contact]:
        closest = []
        for index, robot in enumerate(self._robots[:-1]):
            offsets = self._tracks[:, index + 1 :] - self._tracks[:, [index]]
            steps = np.diff(offsets, axis=0, append=offsets[-1:])
            lengths = np.maximum((steps**2).sum(axis=2), 1e-18)
            shares = np.clip(-(offsets * steps).sum(axis=2) / lengths, 0, 1)
            nearest = offsets + shares[..., np.newaxis] * steps
            gaps = np.hypot(nearest[..., 0], nearest[..., 1]) - 2 * self._radius
            times, others = self._times[gaps.argmin(axis=0)].tolist(), self._robots[index + 1 :]
            pairs = zip(times, others, gaps.min(axis=0).tolist(), strict=True)
            closest += [Contact(time, robot, other, gap) for time, other, gap in pairs]
        return closest


class _Floor:
    """The cells of a map that is not turned. All that are not free are solid squares."""

    def __init__(self, grid: OccupancyMap, areas: tuple[Area, ...]) -> None:
        if grid.origin.yaw:
            raise ValueError("the referee cannot judge a map that is turned")
        self._cell, self._origin = grid.resolution, np.array(grid.origin.position)
        is_free = grid.cells == 0
        rows, columns = np.indices(is_free.shape)
        self._centres = self._origin + (np.stack([columns, rows], axis=-1) + 0.5) * self._cell
        self._walls = KDTree(self._centres[~is_free])
        self._clearances = (ndimage.distance_transform_edt(is_free) - 0.5) * self._cell
        self._exclusive = [area for area in areas if area.kind == "exclusive"]
        self._directions = np.zeros(is_free.shape)
        for area in areas:
            is_inside = area.contains(self._centres)
            self._directions[is_inside] = area.direction
            self._clearances[is_inside & (area.kind == "keepout")] = 0.0
        self.regions = lru_cache(4)(self._label_regions)

    def wall_distances(self, points: FloatArray, *, within: float) -> FloatArray:
        """Return the metres from each point to a wall, or more than `within` if it is so far."""
        distances = np.full(len(points), np.inf)
        for index, near in enumerate(self._walls.query_ball_point(points, within + self._cell)):
            if near:
                beyond = np.abs(self._walls.data[near] - points[index]) - self._cell / 2
                distances[index] = np.hypot(*np.maximum(beyond, 0).T).min()
        return distances

    def region_at(self, regions: NDArray[np.intc], point: Point) -> int:
        column, row = ((point - self._origin) // self._cell).astype(int)
        return int(regions[row, column])

    def _label_regions(
        self, wall_clearance: float, avoided: tuple[Point, ...], distance: float, reach: float
    ) -> NDArray[np.intc]:
        """Number the strongly connected parts of the floor, with 0 where no robot can be."""
        is_open = self._clearances >= wall_clearance
        if avoided:
            gaps, _ = KDTree(avoided).query(self._centres[is_open], distance_upper_bound=distance)
            is_open[is_open] = np.isinf(gaps)
            for area in self._exclusive:
                if area.contains(np.array(avoided), inset=-reach).any():
                    is_open &= ~area.contains(self._centres)
        cells = np.arange(is_open.size).reshape(is_open.shape)
        across, along = is_open[:, :-1] & is_open[:, 1:], is_open[:-1] & is_open[1:]
        north, south = along & (self._directions[:-1] >= 0), along & (self._directions[1:] <= 0)
        west, east = cells[:, :-1][across], cells[:, 1:][across]
        tails = np.concatenate([west, east, cells[:-1][north], cells[1:][south]])
        heads = np.concatenate([east, west, cells[1:][north], cells[:-1][south]])
        steps = sparse.coo_matrix((np.ones(len(tails), bool), (tails, heads)), (cells.size,) * 2)
        _, labels = connected_components(steps, connection="strong")
        regions: NDArray[np.intc] = (labels.reshape(is_open.shape) + 1) * is_open
        return regions


_floor_of = lru_cache(16)(_Floor)
