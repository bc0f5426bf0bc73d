"""The parts of the floor that are closed: by robots that cannot be moved, and by obstacles."""

import math
from collections.abc import Mapping

import numpy as np

from cmrta_ros.maps.polylines import as_points
from cmrta_ros.maps.roadmap import Closure
from cmrta_ros.model import Pose
from cmrta_ros.traffic.planner import TrafficPlanner
from cmrta_ros.traffic.schedule import Schedule
from cmrta_ros.traffic.timed_path import ZONE_SET, Vehicle, X, Y, conflict_distance

# Nothing is known of an obstacle but that it is just ahead. A larger one is met again.
_OBSTACLE = Vehicle(radius=0.05)
_OBSTACLE_GAP = 0.1


class Closures:
    """Keeps the planner's closures up to date. To it, an obstacle is a robot that stands."""

    def __init__(self, planner: TrafficPlanner) -> None:
        self._planner = planner
        self._expiry_of: dict[str, float] = {}
        self._basis: object = None

    def add_obstacle(self, robot: str, pose: Pose, radius: float, until: float) -> list[str]:
        """Close the way ahead of a robot. Return the robots that must be stopped."""
        ahead, yaw = radius + _OBSTACLE_GAP + _OBSTACLE.radius, pose.yaw or 0.0
        x, y = pose.x + ahead * math.cos(yaw), pose.y + ahead * math.sin(yaw)
        name = f"an obstacle that robot {robot} met at ({x:.1f}, {y:.1f})"
        self._expiry_of[name] = until
        return self._planner.place_obstacle(name, _OBSTACLE, (x, y))

    def update(self, immobile: Mapping[str, str], now: float) -> None:
        """Close the spaces of the `immobile` robots, each with its cause, and of the obstacles."""
        for name in [name for name, until in self._expiry_of.items() if until <= now]:
            del self._expiry_of[name]
            self._planner.remove(name)
        causes, schedule = {**immobile, **{n: n for n in self._expiry_of}}, self._planner.schedule
        if _basis_of(causes, schedule) != self._basis:
            for name in causes:
                _free_untouched_zones(name, schedule)
            self._basis = _basis_of(causes, schedule)
            closures = [each for item in causes.items() for each in _closures_of(*item, schedule)]
            self._planner.set_closures(closures)


def _basis_of(causes: Mapping[str, str], schedule: Schedule) -> object:
    """Return all that the closures for `causes` depend on."""
    spaces = [
        (cause, schedule.paths[name].visits[:, [X, Y, ZONE_SET]].tolist())
        for name, cause in causes.items()
    ]
    return (spaces, schedule.spacing, schedule.roadmap.graph) if spaces else None


def _free_untouched_zones(name: str, schedule: Schedule) -> None:
    """Take from a path that is all held the exclusive zones that its robot cannot be in.

    A point counts as in the zones that a robot could touch on any edge from there. This robot will
    drive only its own edges.
    """
    path, floor = schedule.paths[name], schedule.roadmap.floor
    visits, reach = path.visits.copy(), schedule.vehicles[name].reach
    for index in np.flatnonzero(visits[:, ZONE_SET]).tolist():
        edges = path.points[max(index - 1, 0) : index + 2]
        if floor and not floor.is_near_exclusive_zone(edges, reach):
            visits[index, ZONE_SET] = 0
    schedule.set_path(name, path._replace(visits=visits))


def _closures_of(name: str, cause: str, schedule: Schedule) -> list[Closure]:
    """Return the closure round a path that is all held, and that of its exclusive zones."""
    path, roadmap = schedule.paths[name], schedule.roadmap
    widest = max(vehicle.reach for vehicle in schedule.vehicles.values())
    radius = conflict_distance(schedule.vehicles[name].reach + widest, roadmap.max_edge)
    closures = [Closure(as_points(path.points), radius, cause)]
    is_shared = roadmap.zone_conflicts[path.visits[:, ZONE_SET].astype(np.intp)].max(axis=0) > 0
    if inside := as_points(roadmap.points[is_shared[roadmap.zone_sets]]):
        closures.append(Closure(inside, roadmap.max_edge / 3, cause))
    return closures
