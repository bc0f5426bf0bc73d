"""The timed paths of all robots."""

import copy
import threading
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from cmrta_ros.maps.roadmap import Roadmap
from cmrta_ros.model import FloatArray
from cmrta_ros.traffic.reservations import Reservations
from cmrta_ros.traffic.timed_path import (
    ARRIVE,
    DWELL,
    ENTER,
    NOT_BEFORE,
    TimedPath,
    Vehicle,
    conflict_distance,
)


class Schedule:
    """Paths by robot name, with their `Reservations`. A copy is cheap, and serves to try a change.

    It is consistent if no path waits for a visit that never ends. Only then may it be retimed.

    Attributes:
        paths: Change them only through the methods.
        headway: As in `Reservations`.
    """

    def __init__(self, roadmap: Roadmap, headway: float) -> None:
        self.roadmap = roadmap
        self.headway = headway
        self.paths: dict[str, TimedPath] = {}
        self.vehicles: dict[str, Vehicle] = {}
        self._numbers: dict[str, int] = {}
        self._reservations: Reservations | None = None
        # Copies share the reservations until they change them, but only within one thread.
        self._thread, self._is_shared = 0, False

    def copy(self) -> "Schedule":
        other = copy.copy(self)
        other.paths, other.vehicles = dict(self.paths), dict(self.vehicles)
        other._is_shared = self._is_shared = True
        return other

    def set_path(self, robot: str, path: TimedPath, vehicle: Vehicle | None = None) -> None:
        """Replace a robot's path. A new robot needs a `vehicle`."""
        if robot not in self.paths:
            self._numbers = self._numbers | {robot: len(self.paths)}
        self.paths[robot], self.vehicles[robot] = path, vehicle or self.vehicles[robot]
        self._reservations = None

    def remove(self, robot: str) -> None:
        del self.paths[robot], self.vehicles[robot]
        self._numbers = {name: number for number, name in enumerate(self.paths)}
        self._reservations = None

    def number(self, robot: str) -> int:
        """Return the robot's number in `reservations`."""
        return self._numbers[robot]

    @property
    def reservations(self) -> Reservations:
        if self._reservations is None or self._thread != threading.get_ident():
            self._thread, self._is_shared = threading.get_ident(), False
            paths = self.paths.values()
            self._visits = np.concatenate([path.visits for path in paths])
            self._first_rows = np.cumsum([0, *(len(path.visits) for path in paths)], dtype=np.intc)
            self._held = np.array([path.held for path in paths], dtype=np.intc)
            vehicles = tuple(self.vehicles.values())
            radii, reaches, distances = _sizes(vehicles, self.roadmap.max_edge)
            self._reservations = Reservations(
                self._visits,
                self._first_rows,
                self._held,
                radii,
                reaches,
                distances,
                self.roadmap.zone_conflicts,
                self.headway,
            )
        return self._reservations

    @property
    def spacing(self) -> float:
        """The metres apart at which no two of the robots conflict."""
        reach = max((vehicle.reach for vehicle in self.vehicles.values()), default=0.0)
        return conflict_distance(2 * reach, self.roadmap.max_edge)

    def retime(self, now: float, delays: Mapping[str, float]) -> None:
        """Work out all times anew, with each robot leaving its first point after its delay."""
        if not self.paths:
            return
        self._reservations = None
        reservations, firsts = self.reservations, self._first_rows[:-1]
        self._visits[firsts, ENTER] = self._visits[firsts, ARRIVE] = now
        self._visits[firsts, NOT_BEFORE] = -np.inf
        self._visits[firsts, DWELL] = [delays.get(robot, 0.0) for robot in self.paths]
        reservations.retime()
        for (robot, path), first in zip(self.paths.items(), firsts.tolist(), strict=True):
            visits = self._visits[first : first + len(path.visits)]
            self.paths[robot] = TimedPath(visits, *path[1:])

    def waits(self, robot: str) -> dict[str, float]:
        """Return how long a robot waits for each other on the way to its last stop.

        Call it right after `retime`.
        """
        path, first = self.paths[robot], self._first_rows[self._numbers[robot]]
        rows = slice(first, first + (path.stops[-1][1] + 1 if path.stops else 0))
        seconds = np.asarray(self.reservations.waits[rows])
        waits: dict[str, float] = {}
        names = list(self.paths)
        for index in np.flatnonzero(seconds).tolist():
            other = names[self.reservations.waits_for[first + index]]
            waits[other] = waits.get(other, 0.0) + float(seconds[index])
        return waits

    def extend_grant(self, robot: str, metres: float, limit: int) -> str:
        """Grant visits as `Reservations.extend_grant` does. Return who must pass first, if any."""
        number, path = self._numbers[robot], self.paths[robot]
        if self._is_shared:
            self._reservations = None
        blocker = self.reservations.extend_grant(number, metres, limit)
        if (held := int(self._held[number])) != path.held:
            self.paths[robot] = path._replace(held=held)
        return list(self.paths)[blocker] if blocker >= 0 else ""

    def waiting_at_end(self, robot: str) -> list[str]:
        """Return the robots whose paths wait for an endless visit of one that is all held."""
        endless = np.flatnonzero(np.append(self.paths[robot].visits[1:, ARRIVE], np.inf) == np.inf)
        waiting_at, number = self.reservations.robots_waiting_at, self._numbers[robot]
        return self._names(
            sorted({n for index in endless.tolist() for n in waiting_at(number, index)})
        )

    def too_close(self, robot: str) -> list[str]:
        """Return the robots that hold a point too close to the first of this one's."""
        return self._names(self.reservations.robots_holding_at(self._numbers[robot]))

    def standing_on(self, robot: str, way: FloatArray) -> list[str]:
        """Return the other robots whose paths end in conflict with `way`, in their order on it."""
        points = np.column_stack([way, self.roadmap.zone_sets_at(way)])
        standing = self.reservations.standing_on(self._numbers[robot], points)
        return self._names([number for _, number in standing])

    def _names(self, numbers: list[int]) -> list[str]:
        names = list(self.paths)
        return [names[number] for number in numbers]


@lru_cache(4)
def _sizes(
    vehicles: tuple[Vehicle, ...], max_edge: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the vehicles' radii, their reaches, and the conflict distance of each pair."""
    radii = np.array([vehicle.radius for vehicle in vehicles], dtype=np.float64)
    reaches = np.array([vehicle.reach for vehicle in vehicles], dtype=np.float64)
    sums, inverse = np.unique(np.add.outer(reaches, reaches), return_inverse=True)
    distances = np.array([conflict_distance(each, max_edge) for each in sums.tolist()])
    return radii, reaches, distances[inverse].reshape(len(vehicles), -1)
