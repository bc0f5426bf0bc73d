"""How far a robot must drive at least, to serve a task or to get to its end."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray

if TYPE_CHECKING:
    from cmrta_ros.routing.instance import Instance

# With more pairs of tasks to try than this, robots share one search, which gives weaker bounds.
_MOST_PAIRS = 200_000_000
_MOST_ROWS_AT_A_TIME = 128
# A way past other tasks that is shorter only by rounding error is no shortcut.
SHORTER = 1 - 1e-13

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class DistanceBounds:
    """Lengths that none of one robot's routes can go under.

    Attributes:
        out, back: From its start to each task, and from each task to its end.
        through: From its start to its end.
    """

    out: FloatArray
    back: FloatArray
    through: float


class Reach:
    """The direct ways of each robot, or the ways past its other tasks where those may decide."""

    def __init__(self, instance: "Instance") -> None:
        self._instance = instance

    def twins(self) -> Iterator[list[int]]:
        """Yield the numbers of robots that can serve the same tasks, group by group."""
        alike: dict[object, list[int]] = {}
        for number, robot in enumerate(self._instance.robots):
            group = self._instance.eligibility.groups[number]
            key = (robot.position, robot.end, group, robot.range, robot.capacity)
            alike.setdefault(key, []).append(number)
        return iter(alike.values())

    def may_take(self, robot: int) -> Mask:
        """Return, for each task, whether only distances could keep the robot from it."""
        instance = self._instance
        fits = instance.loads <= instance.capacities[robot]
        allowed: Mask = instance.eligibility.of(robot) & fits & ~instance.is_blocked
        return allowed

    def ways(self, robot: int) -> DistanceBounds:
        """Return the robot's shortest ways past tasks where those matter, or its direct ones."""
        return self.past_tasks.get(robot) or self.direct_ways(robot)

    def direct_ways(self, robot: int) -> DistanceBounds:
        instance = self._instance
        start, end = instance.starts[robot], instance.ends[robot]
        through = float(instance.between(start, end))
        if lines := instance.distances.lines:
            out = lines.between(instance.points[start], self._task_points)
            if instance.robots[robot].end == "start":
                return DistanceBounds(out, out, through)
        else:
            out = instance.between(start, np.arange(instance.task_count))
        return DistanceBounds(out, instance.between(np.arange(instance.task_count), end), through)

    def distances_to_end(self, robot: int, passable: Mask) -> FloatArray:
        """Return the shortest distance from each task to the robot's end, via `passable` tasks."""
        tasks = np.arange(self._instance.task_count)
        legs = self._instance.between(tasks, tasks[:, np.newaxis])
        return _shortened(self.direct_ways(robot).back, legs, passable & self.may_take(robot))

    @cached_property
    def _task_points(self) -> FloatArray:
        # Stored by column, distances take a third of the time.
        return np.asfortranarray(self._instance.points[: self._instance.task_count])

    @cached_property
    def past_tasks(self) -> dict[int, DistanceBounds]:
        """The shortest ways of each robot whose direct ones rule out its end or some task."""
        instance = self._instance
        if not instance.distances.has_shortcuts or not instance.task_count:
            return {}
        groups = [twins for twins in self.twins() if self._is_ever_too_far(twins[0])]
        if not groups:
            return {}
        if len(groups) * instance.task_count**2 > _MOST_PAIRS:
            groups = [[robot for twins in groups for robot in twins]]
        tasks = np.arange(instance.task_count)
        legs = instance.between(tasks[:, np.newaxis], tasks)
        found: dict[int, DistanceBounds] = {}
        for group in groups:
            found |= dict.fromkeys(group, self._shortest_ways(group, legs))
        return found

    def _is_ever_too_far(self, robot: int) -> bool:
        ways, most = self.direct_ways(robot), self._instance.ranges[robot]
        trips = (ways.out + ways.back)[self._instance.eligibility.of(robot)]
        return bool(ways.through > most or (trips > most).any())

    def _shortest_ways(self, robots: list[int], legs: FloatArray) -> DistanceBounds:
        direct = [self.direct_ways(robot) for robot in robots]
        passable = np.any([self.may_take(robot) for robot in robots], axis=0)
        out = _shortened(np.min([ways.out for ways in direct], axis=0), legs, passable)
        back = _shortened(np.min([ways.back for ways in direct], axis=0), legs.T, passable)
        through = min(ways.through for ways in direct)
        return DistanceBounds(out, back, float((out + back).min(where=passable, initial=through)))


def _shortened(ways: FloatArray, legs: FloatArray, passable: Mask) -> FloatArray:
    """Return the shortest ways to each task past `passable` ones, given the direct `ways`.

    This is Dijkstra's method, taking more and more tasks at a time while none shortens another.
    """
    is_open = passable & np.isfinite(ways)
    count = 1
    while len(waiting := np.flatnonzero(is_open)):
        nearest = waiting[np.argsort(ways[waiting], kind="stable")[:count]]
        is_open[nearest] = False
        onward = (ways[nearest, np.newaxis] + legs[nearest]).min(axis=0)
        is_shorter = onward < ways * SHORTER
        ways = np.where(is_shorter, onward, ways)
        is_open |= is_shorter & passable
        count = 1 if is_shorter[nearest].any() else min(2 * count, _MOST_ROWS_AT_A_TIME)
    return ways
