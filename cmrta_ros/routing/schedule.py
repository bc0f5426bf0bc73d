"""The schedule of a route: the only source of reported costs, distances, times, load and range."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.model import FloatArray, Robot, Route, Task
from cmrta_ros.model.visit import VisitArrays
from cmrta_ros.routing.node_arrays import NodeKind
from cmrta_ros.routing.stop_arrays import VISIT_KINDS, StopArrays

# For each visit of a route to a station: when its slot begins, and the metres gained.
Stays = Sequence[tuple[float, float]]

# Fewer seconds of queueing or lateness than this are rounding error, and are not reported.
_NEGLIGIBLE_TIME = 1e-9


def schedule_route(
    robot: Robot,
    stops: Sequence[Task] | StopArrays,
    leg_lengths: ArrayLike,
    *,
    stays: Stays = (),
    stranded: bool = False,
) -> Route:
    """Return the route on which `robot` visits `stops` in order. No constraint is checked.

    Args:
        leg_lengths: The metres to each stop from the place before it, and then those to the
            robot's end, if it drives to one.
        stays: For each stop at a station, the second at which its slot begins, and the metres
            that it charges there. Without them, it neither queues nor charges.
        stranded: The robot does not reach its end. Without stops, such a route costs nothing.
    """
    pause_point()
    if not isinstance(stops, StopArrays):
        stops = StopArrays.from_tasks(stops)
    legs, count = np.asarray(leg_lengths, dtype=np.float64), len(stops)
    if len(legs) - count not in (0, 1):
        raise ValueError(f"a route of {count} stops cannot have {len(legs)} legs")
    if not count:
        distance = float(legs[0]) if len(legs) else 0.0
        cost = 0.0 if stranded and not distance else robot.driving_time(distance) + robot.busy_for
        return Route(robot.name, (), cost, distance, stranded)

    # Entry i of these is the sum over the first i legs or stops. The last is the whole route's.
    driven, worked = _running_sums(legs), _running_sums(stops.service_times)
    driving = robot.driving_time(driven)
    at_stops = slice(1, count + 1)
    driving_to_stops = driving[at_stops]
    cost_before = driving_to_stops + worked[:-1] + robot.busy_for
    visits = VisitArrays(
        ids=tuple(stops.ids.tolist()),
        x=stops.x,
        y=stops.y,
        arrival=cost_before,
        start=cost_before,
        departure=driving_to_stops + worked[1:] + robot.busy_for,
        load=_loads_on_board(stops),
        range=None if math.isinf(robot.range) else robot.range - driven[at_stops],
    )
    tasks, slot_starts, waiting, charging, lateness = visits.ids, None, 0.0, 0.0, 0.0
    if stops.kinds is not None:
        visits.kinds = VISIT_KINDS[stops.kinds]
        tasks = tuple(stops.ids[stops.kinds <= NodeKind.PICKUP.value].tolist())
        if len(stays):
            slot_starts, charges = _at_each_stop(stays, stops.kinds)
            charging = _add_charging(visits, robot, charges)
    cost = float(driving[-1] + worked[-1] + robot.busy_for)
    if stops.earliest is not None:
        waiting = _add_waiting(visits, stops.earliest, slot_starts)
        # Rounding must not put the finish before the last departure.
        while cost + waiting + charging < visits.departure[-1]:
            waiting += math.ulp(visits.departure[-1])
    if stops.deadlines is not None:
        lateness = _add_lateness(visits, stops.deadlines)
    if visits.range is not None:
        np.maximum(visits.range, 0.0, out=visits.range)
    return Route(
        robot.name,
        tasks,
        cost=cost,
        distance=float(driven[-1]),
        stranded=stranded,
        waiting=waiting,
        charging=charging,
        lateness=lateness,
        visits=visits,
    )


def _loads_on_board(stops: StopArrays) -> FloatArray:
    """Return the load on board at the departure from each stop."""
    if stops.kinds is None or not stops.kinds.any():
        return np.add.accumulate(stops.loads)
    # Members of an enum are slow to look up, and a front may have 60,000 stops.
    task, pickup = int(NodeKind.TASK), int(NodeKind.PICKUP)
    dropoff, unload = int(NodeKind.DROPOFF), int(NodeKind.UNLOAD)
    to_unload, to_drop_off, deliveries, loads = 0.0, 0.0, 0, []
    for kind, change in zip(stops.kinds.tolist(), stops.loads.tolist(), strict=True):
        if kind == task:
            to_unload += change
        elif kind == pickup:
            deliveries += 1
            to_drop_off += change
        elif kind == dropoff:
            deliveries -= 1
            # A robot that is empty again must not show what rounding has left.
            to_drop_off = to_drop_off + change if deliveries else 0.0
        elif kind == unload:
            to_unload = 0.0
        loads.append(to_unload + to_drop_off)
    on_board: FloatArray = np.maximum(loads, 0.0)
    return on_board


def _at_each_stop(stays: Stays, kinds: NDArray[np.int32]) -> FloatArray:
    """Return a row of slot starts and a row of charges, with 0 at the stops of tasks."""
    rows = np.zeros((2, len(kinds)))
    rows[:, kinds >= NodeKind.UNLOAD.value] = list(zip(*stays, strict=True))
    return rows


def _add_charging(visits: VisitArrays, robot: Robot, charges: FloatArray) -> float:
    """Add the metres gained at each visit to the ranges and the times. Return the seconds."""
    if visits.range is None or robot.charge_rate is None or robot.full_range is None:
        return 0.0
    gained = _running_sums(charges)
    visits.range = np.minimum(visits.range + gained[1:], robot.full_range)
    charging = gained / robot.charge_rate
    visits.arrival = visits.start = visits.arrival + charging[:-1]
    visits.departure = visits.departure + charging[1:]
    return float(charging[-1])


# After a leg of inf, times are inf, and their differences NaN, which `fmax` passes over.
@np.errstate(invalid="ignore")
def _add_waiting(
    visits: VisitArrays, earliest: FloatArray, slot_starts: FloatArray | None
) -> float:
    """Delay the visits by the waits for windows and slots. Return the seconds of all waits."""
    # Entry i is the wait before the first i visits begin.
    waited = np.zeros(len(earliest) + 1)

    def wait_until(times: FloatArray) -> None:
        np.subtract(times, visits.arrival, out=waited[1:])
        np.fmax.accumulate(waited, out=waited)

    if slot_starts is not None:
        with_slots = np.maximum(earliest, slot_starts)
        wait_until(with_slots)
        earliest = np.where(waited[1:] - waited[:-1] > _NEGLIGIBLE_TIME, with_slots, earliest)
    wait_until(earliest)
    if waited[-1]:
        times = np.empty((len(earliest), 3))
        times[:, 0] = visits.arrival + waited[:-1]
        times[:, 1] = np.maximum(visits.start + waited[1:], earliest)
        times[:, 2] = visits.departure + waited[1:]
        # Rounding must not put the times out of order.
        in_order = np.maximum.accumulate(times.ravel()).reshape(-1, 3)
        visits.arrival, visits.start, visits.departure = in_order.T
    return float(waited[-1])


@np.errstate(invalid="ignore")
def _add_lateness(visits: VisitArrays, deadlines: FloatArray) -> float:
    """Give each visit its lateness, and return the sum."""
    overdue = visits.departure - deadlines
    visits.lateness = np.where(overdue > _NEGLIGIBLE_TIME, overdue, 0.0)
    return float(visits.lateness.sum())


def _running_sums(values: FloatArray) -> FloatArray:
    """Return the sums of the first 0, 1, ... and all of `values`, none of which is negative."""
    # The total is added pairwise, which rounds less. The sums before it must not pass it.
    sums = np.zeros(len(values) + 1)
    sums[-1] = total = np.add.reduce(values)
    np.minimum(np.add.accumulate(values[:-1]), total, out=sums[1:-1])
    return sums
