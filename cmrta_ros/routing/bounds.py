"""Costs that no plan can go under."""

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import Bounds, FloatArray
from cmrta_ros.routing.instance import Instance

# An argument that would look at more distances than this is left out, to keep bounds quick.
_MOST_PAIRS = 4_000_000


class LowerBounds:
    """Three arguments give the bounds. A route through a task costs at least the quickest trip to
    that task alone. Each task is entered and left, by legs no shorter than its two shortest. And
    routes that serve every task hold a tree that joins all tasks to the starts.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._lone_costs = self._shares = np.zeros(0)
        self._total_for_all = 0.0
        if instance.task_count:
            self._total_for_all = _tree_time(instance) + float(instance.service_times.sum())
            self._lone_costs = np.sort(_lone_costs(instance))
            self._shares = np.sort(_shares_of_total(instance))

    def serving(self, count: int) -> Bounds:
        """Return bounds on every plan that serves at least `count` tasks."""
        busy_times = self._instance.busy_times
        if not len(busy_times):
            return Bounds()
        longest = float(self._lone_costs[:count].max(initial=busy_times.max()))
        work = float(self._shares[:count].sum())
        if count == self._instance.task_count:
            work = max(work, self._total_for_all)
        total = max(longest, work + float(busy_times.sum()))
        return Bounds(total, max(longest, total / len(busy_times)))


def _lone_costs(instance: Instance) -> FloatArray:
    lines = instance.distances.lines
    # A table, or rounding to the nearest, can make the way past other tasks the shorter one.
    has_shortcuts = lines is None or lines.rounding == "nearest"
    twins: dict[object, list[int]] = {}
    for number, robot in enumerate(instance.robots):
        twins.setdefault((robot.position, robot.end), []).append(number)
    groups = list(twins.values())
    if has_shortcuts and len(groups) * instance.task_count**2 > _MOST_PAIRS:
        groups = [list(range(instance.robot_count))]

    least: FloatArray = np.full(instance.task_count, np.inf)
    for group in groups:
        trips = _shortest_trips(instance, group) if has_shortcuts else instance.lone_trips(group[0])
        for number in group:
            costs = trips / instance.speeds[number] + instance.busy_times[number]
            np.minimum(least, costs, out=least, where=instance.can_serve[:, number])
    return least + instance.service_times


def _shortest_trips(instance: Instance, robots: list[int]) -> FloatArray:
    """Return the shortest way from any of the robots' starts, past each task, to any end."""
    tasks = np.arange(instance.task_count)
    if len(tasks) ** 2 > _MOST_PAIRS:
        return np.zeros(len(tasks))
    legs = instance.between(tasks[:, np.newaxis], tasks)
    out = instance.between(instance.starts[robots, np.newaxis], tasks).min(axis=0)
    back = instance.between(tasks[:, np.newaxis], instance.ends[robots]).min(axis=1)
    return _shortened(out, legs) + _shortened(back, legs.T)


def _shortened(ways: FloatArray, legs: FloatArray) -> FloatArray:
    """Bellman and Ford's relaxation, which ends after one round where there is no shortcut."""
    changed: NDArray[np.intp] = np.arange(len(ways))
    while len(changed):
        shorter = (ways[changed, np.newaxis] + legs[changed]).min(axis=0)
        changed = np.flatnonzero(shorter < ways * (1 - 1e-14))
        ways = np.minimum(ways, shorter)
    return ways


def _shares_of_total(instance: Instance) -> FloatArray:
    """Return for each task its service time and half of the least time for its two legs."""
    tasks = np.arange(instance.task_count)[:, np.newaxis]
    near = instance.nearest_tasks[:, :2]
    legs = np.column_stack(
        [
            np.minimum(instance.between(tasks, near), instance.between(near, tasks)),
            instance.remoteness,
            instance.nearest_of(instance.ends),
        ]
    )
    halves: FloatArray = np.sort(legs, axis=1)[:, :2].mean(axis=1) / instance.speeds.max()
    return halves + instance.service_times


def _tree_time(instance: Instance) -> float:
    """Return the least time for Prim's spanning tree from the starts, and one leg to an end."""
    if instance.task_count**2 > _MOST_PAIRS:
        return 0.0
    tasks = np.arange(instance.task_count)
    legs = instance.between(tasks[:, np.newaxis], tasks)
    if not instance.distances.lines:
        legs = np.minimum(legs, legs.T)
    gaps = instance.remoteness.copy()
    is_outside = np.ones(len(tasks), dtype=np.bool_)
    metres = float(instance.nearest_of(instance.ends).min())
    for _ in tasks:
        nearest = gaps.argmin()
        metres += gaps[nearest]
        gaps[nearest], is_outside[nearest] = np.inf, False
        np.minimum(gaps, legs[nearest], out=gaps, where=is_outside)
    return float(metres / instance.speeds.max())
