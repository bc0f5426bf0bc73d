"""Bounds that take next to no time, and that the search steers by."""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import Bounds, FloatArray
from cmrta_ros.routing import features
from cmrta_ros.routing.bounds.legs import Legs
from cmrta_ros.routing.instance import Instance

# How many distances an argument may measure.
_LEAST_PAIRS = 2_000
_MOST_PAIRS = 4_000_000
_PAIRS_PER_SECOND_OF_LIMIT = 700_000
_PAIRS_PER_TRIP = 4


class LowerBounds:
    """A route through a task costs at least the quickest trip to that task alone. And each task is
    entered and left, by legs no shorter than its two shortest.
    """

    def __init__(self, instance: Instance, *, time_limit: float | None = None) -> None:
        instance = instance.for_bounds()
        most_pairs: float = _MOST_PAIRS
        if time_limit is not None:
            most_pairs = min(most_pairs, max(time_limit * _PAIRS_PER_SECOND_OF_LIMIT, _LEAST_PAIRS))
        self.legs = legs = Legs(instance, most_pairs)
        self._lone_costs = self._shares = np.zeros(0)
        self._least_costs = instance.busy_times
        if not legs.has_shortcuts:
            self._least_costs = instance.busy_times + legs.when_idle / instance.speeds
        if instance.task_count:
            trips = _lone_costs_past_tasks(legs) if legs.has_shortcuts else _lone_costs(legs)
            self._lone_costs = np.sort(trips + instance.service_times)
            self._shares = np.sort(_shares_of_total(legs))

    def serving(self, count: int) -> Bounds:
        """Return bounds on every plan that serves at least `count` tasks."""
        busy_times = self.legs.instance.busy_times
        if not len(busy_times) or not self.legs.instance.features <= features.SIMPLE_BOUNDS:
            return Bounds()
        longest = float(self._lone_costs[:count].max(initial=self._least_costs.max()))
        work = float(self._shares[:count].sum() + busy_times.sum())
        total = max(longest, work, float(self._least_costs.sum()))
        return Bounds(total, max(longest, total / len(busy_times)))


def _lone_costs(legs: Legs) -> FloatArray:
    """Return when a robot that drove only past each task would finish at the earliest."""
    instance = legs.instance
    trips = instance.remoteness + legs.to_nearest_end
    least: FloatArray = trips / instance.speeds.max() + instance.busy_times.min()
    groups = instance.eligibility.groups
    kinds = {
        (r.position, r.end, r.speed, r.busy_for, groups[number], r.range, r.capacity): number
        for number, r in enumerate(instance.robots)
    }
    robots = np.array(list(kinds.values()))
    # The hardest task decides the bound, so the likely ones are measured for each kind of robot.
    count = int(legs.most_pairs / (_PAIRS_PER_TRIP * len(robots))) + 1
    tasks = np.argsort(-least - instance.service_times, kind="stable")[:count, np.newaxis]
    trips = instance.between(instance.starts[robots], tasks)
    trips += instance.between(tasks, instance.ends[robots])
    costs = trips / instance.speeds[robots] + instance.busy_times[robots]
    least[tasks[:, 0]] = costs.min(axis=1, where=instance.can_serve[tasks, robots], initial=np.inf)
    return least


def _lone_costs_past_tasks(legs: Legs) -> FloatArray:
    """The same, where the way past other tasks may be the shorter one."""
    instance = legs.instance
    if instance.task_count**2 > legs.most_pairs:
        return np.full(instance.task_count, instance.busy_times.min())
    twins: dict[object, list[int]] = {}
    for number, robot in enumerate(instance.robots):
        twins.setdefault((robot.position, robot.end), []).append(number)
    groups = list(twins.values())
    if len(groups) * instance.task_count**2 > legs.most_pairs:
        groups = [list(range(instance.robot_count))]

    least: FloatArray = np.full(instance.task_count, np.inf)
    for group in groups:
        trips = _shortest_trips(legs, group)
        for number in group:
            costs = trips / instance.speeds[number] + instance.busy_times[number]
            np.minimum(least, costs, out=least, where=instance.can_serve[:, number])
    return least


def _shortest_trips(legs: Legs, robots: list[int]) -> FloatArray:
    """Return the shortest way from any of the robots' starts, past each task, to any end."""
    instance = legs.instance
    tasks = np.arange(instance.task_count)
    out = instance.between(instance.starts[robots, np.newaxis], tasks).min(axis=0)
    back = instance.between(tasks[:, np.newaxis], instance.ends[robots]).min(axis=1)
    return _shortened(out, legs.between_tasks) + _shortened(back, legs.between_tasks.T)


def _shortened(ways: FloatArray, legs: FloatArray) -> FloatArray:
    """Bellman and Ford's relaxation, which ends after one round where there is no shortcut."""
    changed: NDArray[np.intp] = np.arange(len(ways))
    while len(changed):
        shorter = (ways[changed, np.newaxis] + legs[changed]).min(axis=0)
        changed = np.flatnonzero(shorter < ways * (1 - 1e-14))
        ways = np.minimum(ways, shorter)
    return ways


def _shares_of_total(legs: Legs) -> FloatArray:
    """Return for each task its service time and half of the least time for its two legs."""
    instance = legs.instance
    tasks = np.arange(instance.task_count)[:, np.newaxis]
    near = instance.nearest_tasks[:, :2]
    lengths = np.column_stack(
        [
            np.minimum(instance.between(tasks, near), instance.between(near, tasks)),
            instance.remoteness,
            legs.to_nearest_end,
        ]
    )
    halves: FloatArray = np.sort(lengths, axis=1)[:, :2].mean(axis=1) / instance.speeds.max()
    return halves + instance.service_times
