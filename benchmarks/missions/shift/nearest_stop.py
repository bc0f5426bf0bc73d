"""Nearest-stop dispatch, simulated event by event, so that it loses no time to messages.

A robot that is free goes to the nearest of its own drop-offs and, while it has room, of the
pickups that no robot has claimed. Of equally near stops it takes the earliest deadline.
"""

import functools
import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from benchmarks.missions import warehouse
from benchmarks.missions.shift.workload import BACKLOG, HOUR, Shift, ShiftResult, Workload

_IDLE_SECONDS = 1.0
# An idle robot charges for this long, and then looks for work again.
_TOP_UP_SECONDS = 10.0
_RATE_TOLERANCE = 0.01
_POLICIES_FOR_RATE = 8
_PLACES = [
    *(charger.position for charger in warehouse.CHARGERS),
    *warehouse.STARTS,
    *warehouse.PACKING_STATIONS,
    *warehouse.SHELVES,
]
_PLACE_INDEX = {place: index for index, place in enumerate(_PLACES)}


class Policy(NamedTuple):
    """What can be tuned.

    Attributes:
        charge_below: The state of charge under which a robot delivers what it has and charges,
            if a charger is free. It queues only when it could not safely take another tote.
        charge_to: The state of charge at which it leaves.
        dropoff_weight: A drop-off counts as this many times as far as it is, so that a higher
            weight fills the robots more.
    """

    charge_below: float
    charge_to: float
    dropoff_weight: float

    def __str__(self) -> str:
        return (
            f"charges from {self.charge_below:.0%} to {self.charge_to:.0%}, "
            f"and weighs drop-offs by {self.dropoff_weight:g}"
        )


POLICIES = [
    Policy(below, to, weight)
    for weight in (0.3, 0.45, 0.6, 1.0, 100.0)
    for below, to in itertools.product((0.1, 0.2, 0.3, 0.5), (0.4, 0.7, 1.0))
    if below < to
]


class _Job(NamedTuple):
    deadline: float
    id: str
    pickup: int
    dropoff: int


@dataclass
class _Robot:
    """A robot as it will be when its present action ends."""

    place: int
    range: float
    carried: list[_Job] = field(default_factory=list)
    delivering: _Job | None = None
    is_docked: bool = False


@functools.cache
def _distances() -> list[list[float]]:
    table: list[list[float]] = warehouse.floor_metric().matrix(np.array(_PLACES)).tolist()
    return table


class _Dispatcher:
    def __init__(self, shift: Shift, policy: Policy) -> None:
        self._shift = shift
        self._policy = policy
        self._workload = Workload(shift)
        self._distances = _distances()
        self._longest_leg = max(map(max, self._distances))
        self._waiting: list[_Job] = []
        self._charger_free_at = [0.0] * len(warehouse.CHARGERS)

    def run(self) -> ShiftResult:
        workload, end = self._workload, self._shift.seconds
        starts = zip(warehouse.STARTS, warehouse.initial_ranges(self._shift.seed), strict=True)
        robots = [_Robot(_PLACE_INDEX[start], metres) for start, metres in starts]
        free_at = [(0.0, number) for number in range(len(robots))]
        while min(free_at[0][0], workload.next_release) < end:
            now, number = free_at[0]
            if workload.next_release <= now:
                self._release()
            else:
                heapq.heapreplace(free_at, (self._dispatch(robots[number], now), number))
        return workload.finish()

    def _release(self) -> None:
        for task in self._workload.release():
            assert task.dropoff is not None
            ends = _PLACE_INDEX[task.position], _PLACE_INDEX[task.dropoff.position]
            self._waiting.append(_Job(task.deadline, task.id, *ends))
        self._waiting.sort()

    def _dispatch(self, robot: _Robot, now: float) -> float:
        """Give a free robot its next action, and return when that ends."""
        if robot.delivering:
            self._workload.deliver(robot.delivering.id, now)
            robot.delivering = None
        # A further tote takes a leg to fetch, one for each tote on board, and one to a charger.
        must_charge = robot.range < (len(robot.carried) + 3) * self._longest_leg
        level, free_at = robot.range / warehouse.FULL_RANGE, self._charger_free_at
        has_free_charger = (free_at[robot.place] if robot.is_docked else min(free_at)) <= now
        wants_charge = must_charge or (has_free_charger and level < self._policy.charge_below)
        if robot.carried or (self._waiting and not wants_charge):
            return self._serve_nearest(robot, now, may_pick_up=not wants_charge)
        if wants_charge:
            return self._charge(robot, now, self._policy.charge_to * warehouse.FULL_RANGE)
        if has_free_charger and level < (1.0 if robot.is_docked else self._policy.charge_to):
            top_up = robot.range + _TOP_UP_SECONDS * warehouse.CHARGE_RATE
            return self._charge(robot, now, min(top_up, warehouse.FULL_RANGE))
        robot.is_docked = False
        return now + _IDLE_SECONDS

    def _serve_nearest(self, robot: _Robot, now: float, *, may_pick_up: bool) -> float:
        metres, weight = self._distances[robot.place], self._policy.dropoff_weight
        has_room = may_pick_up and len(robot.carried) < warehouse.TOTES_PER_ROBOT
        waiting = self._waiting if has_room else []
        pickup = min(waiting, key=lambda job: metres[job.pickup], default=None)
        dropoff = min(robot.carried, key=lambda job: (metres[job.dropoff], job), default=None)
        if dropoff and (not pickup or weight * metres[dropoff.dropoff] <= metres[pickup.pickup]):
            robot.carried.remove(dropoff)
            robot.delivering, place = dropoff, dropoff.dropoff
        else:
            assert pickup is not None
            self._waiting.remove(pickup)
            robot.carried.append(pickup)
            place = pickup.pickup
        return self._drive(robot, place, now) + warehouse.HANDLING_SECONDS

    def _charge(self, robot: _Robot, now: float, target: float) -> float:
        """Charge to `target` metres, at the charger where that can begin first."""
        metres, free_at = self._distances[robot.place], self._charger_free_at
        if not robot.is_docked:
            charger = min(
                range(len(free_at)),
                key=lambda each: max(free_at[each], now + metres[each] / warehouse.SPEED),
            )
            arrival = self._drive(robot, charger, now)
            now = max(arrival, free_at[charger]) + warehouse.DOCKING_SECONDS
            robot.is_docked = True
            self._workload.result.charges += 1
        now += (target - robot.range) / warehouse.CHARGE_RATE
        robot.range, free_at[robot.place] = target, max(now, free_at[robot.place])
        return now

    def _drive(self, robot: _Robot, place: int, now: float) -> float:
        metres, result = self._distances[robot.place][place], self._workload.result
        robot.place, robot.range, robot.is_docked = place, robot.range - metres, False
        result.distance += metres
        result.least_range = min(result.least_range, robot.range)
        return now + metres / warehouse.SPEED


def run_policy(shift: Shift, policy: Policy) -> ShiftResult:
    """Return what nearest-stop dispatch makes of the shift."""
    return _Dispatcher(shift, policy).run()


def best_policies(shift: Shift) -> list[tuple[Policy, ShiftResult]]:
    """Try all `POLICIES` on the shift's own jobs, and return the best for each drop-off weight.

    They are ranked, best first: by deliveries if the shift is saturated, or else by lateness.
    """
    runs = [(policy, run_policy(shift, policy)) for policy in POLICIES]
    runs.sort(key=lambda run: (run[1].lateness if shift.jobs_per_hour else 0.0, -run[1].delivered))
    best: dict[float, tuple[Policy, ShiftResult]] = {}
    for run in runs:
        best.setdefault(run[0].dropoff_weight, run)
    return list(best.values())


def sustained_rate(seed: int, seconds: float) -> float:
    """Return the most jobs an hour, to 1%, at which a policy keeps its backlog within `BACKLOG`.

    Only the policies that deliver most when saturated are tried.
    """
    delivered = {policy: run_policy(Shift(seed, seconds), policy).delivered for policy in POLICIES}
    best = heapq.nlargest(_POLICIES_FOR_RATE, POLICIES, key=delivered.__getitem__)

    def is_sustained(rate: float) -> bool:
        shift = Shift(seed, seconds, rate)
        return any(run_policy(shift, policy).backlog <= BACKLOG for policy in best)

    rate = round(delivered[best[0]] * HOUR / seconds)
    step = math.ceil(rate * _RATE_TOLERANCE)
    while not is_sustained(rate):
        rate -= step
    while is_sustained(rate + step):
        rate += step
    return rate
