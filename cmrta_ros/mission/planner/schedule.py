"""The schedules of routes as the robots have them: from their stops, and not from a search."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cmrta_ros.model import Robot, Route, Station, Visit
from cmrta_ros.protocol import Stop
from cmrta_ros.routing import schedule_route
from cmrta_ros.routing.stop_arrays import VISIT_KINDS, StopArrays

_NODE_KINDS = {kind: number for number, kind in enumerate(VISIT_KINDS)}


class RemainingRoute(NamedTuple):
    """What one robot has still to do.

    Attributes:
        leg_lengths: The metres to each of its stops, the first from where it is now.
        work_left: Seconds, if the work at its first stop has begun.
    """

    robot: Robot
    stops: Sequence[Stop]
    leg_lengths: Sequence[float]
    work_left: float | None = None


def schedule_stops(
    routes: Sequence[RemainingRoute], *, now: float, stop_time: float = 0.0
) -> list[Route]:
    """Return the schedule of each route, in seconds from `now` on the node's clock.

    Robots queue, in the order of arrival, at the first station of each route. Later queues are too
    uncertain to tell.
    """
    schedules = [_schedule(route, 0.0, now, stop_time) for route in routes]
    queues: dict[Station, list[tuple[Visit, int]]] = {}
    for number, (route, schedule) in enumerate(zip(routes, schedules, strict=True)):
        first = next((n for n, stop in enumerate(route.stops) if stop.station), None)
        if first is not None and (station := route.stops[first].station):
            queues.setdefault(station, []).append((schedule.visits[first], number))
    for station, queue in queues.items():
        free_at = [0.0] * min(station.slots, len(queue))
        for visit, number in sorted(queue, key=lambda entry: _queue_order(entry, routes)):
            start = max(visit.arrival, min(free_at))
            free_at[free_at.index(min(free_at))] = start + visit.departure - visit.start
            if start > visit.arrival:
                schedules[number] = _schedule(routes[number], start, now, stop_time)
    return schedules


def _queue_order(entry: tuple[Visit, int], routes: Sequence[RemainingRoute]) -> tuple[bool, float]:
    visit, number = entry
    first = routes[number].stops[0]
    return not first.station or first.needs_permit, visit.arrival


def _schedule(route: RemainingRoute, first_slot: float, now: float, stop_time: float) -> Route:
    """Return the schedule of a route whose first station has a slot for it at `first_slot`."""
    robot, stops = route.robot, [stop for stop in route.stops if stop.work]
    service_times = [stop.service_time + stop_time * bool(stop.job) for stop in stops]
    earliest = [max(0.0, getattr(stop.work, "earliest", 0.0) - now) for stop in stops]
    if stops and route.work_left is not None:
        service_times[0], earliest[0] = route.work_left, 0.0
    stays: list[tuple[float, float]] = []
    left = robot.range
    for stop, metres in zip(stops, route.leg_lengths, strict=False):
        left -= metres
        if stop.station:
            gain = max(0.0, stop.charge_to - left) if stop.kind == "charge" else 0.0
            stays.append((0.0 if stays else first_slot, gain))
            left += gain
    arrays = StopArrays(
        ids=np.array([stop.key[1] for stop in stops], dtype=np.object_),
        x=np.array([stop.work.x for stop in stops if stop.work]),
        y=np.array([stop.work.y for stop in stops if stop.work]),
        service_times=np.array(service_times),
        loads=np.array([-stop.load if stop.kind == "dropoff" else stop.load for stop in stops]),
        kinds=np.array([_NODE_KINDS[stop.kind] for stop in stops], dtype=np.int32),
        earliest=np.array(earliest),
        deadlines=np.array([_deadline(stop) - now for stop in stops]),
    )
    return schedule_route(robot, arrays, route.leg_lengths, stays=stays)


def _deadline(stop: Stop) -> float:
    return stop.job.task.deadline if stop.job and stop.kind != "pickup" else math.inf
