"""When a robot was at which stop, as its routes and its states tell."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from cmrta_ros import msg
from cmrta_ros.nodes.common.conversions.geometry import seconds_from_message
from cmrta_ros.nodes.common.conversions.stop import stop_from_message
from cmrta_ros.protocol import Stop


class Stay(NamedTuple):
    """A robot's time at a stop, as in `Visit`, but on the simulated clock."""

    stop: Stop
    arrival: float
    start: float
    departure: float


@dataclass
class _Times:
    arrival: float = math.inf
    start: float = math.inf
    departure: float = math.inf


class ActivityLog:
    """Follows one robot by ticket, so its routes and its states may come in any order."""

    def __init__(self) -> None:
        self._stops: dict[int, msg.RouteStop] = {}
        self._times: dict[int, _Times] = {}

    def record_route(self, route: msg.Route) -> None:
        self._stops |= {stop.ticket: stop for stop in route.stops if stop.ticket}

    def record_state(self, state: msg.RobotState) -> None:
        now = seconds_from_message(state.header.stamp)
        for report in state.reports:
            if report.outcome == "done":
                times = self._times.setdefault(report.ticket, _Times())
                times.departure = min(times.departure, now)
        if state.activity in ("waiting", "working", "charging"):
            times = self._times.setdefault(state.ticket, _Times())
            times.arrival = min(times.arrival, now)
            if state.activity != "waiting":
                times.start = min(times.start, now)
            if state.activity == "charging":
                times.departure = now

    def stays(self) -> Iterator[Stay]:
        """Yield, in order, each stay whose work was done or at which the robot has charged."""
        for ticket, times in self._times.items():
            if ticket in self._stops and (end := times.departure) < math.inf:
                stop = stop_from_message(self._stops[ticket])
                yield Stay(stop, min(times.arrival, end), min(times.start, end), end)
