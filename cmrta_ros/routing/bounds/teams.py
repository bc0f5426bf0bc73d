"""A relaxation for some of the robots, and the tasks that only they can serve."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model import FloatArray
from cmrta_ros.routing.bounds.graphs import Graph, NearGraph, Rates, WholeGraph
from cmrta_ros.routing.bounds.legs import Legs
from cmrta_ros.routing.bounds.outings import Outings
from cmrta_ros.routing.bounds.relaxation import Relaxation

# With more legs from and to the robots than this, all robots count as one crew.
_MOST_END_LEGS = 100_000


@dataclass(frozen=True)
class Team:
    """Robots, and tasks that no other robot can serve.

    Attributes:
        weights: With none, the bound is on the total. Otherwise it is on the mean of the working
            robots' costs under these weights, which the longest route cannot be under.
        is_near: Only the legs to near tasks are measured. It needs the team to have every task.
        top_speed: For the total, faster robots are charged as if they drove at this speed, and are
            refunded the difference on their whole range. No plan costs more for it.
    """

    legs: Legs
    robots: NDArray[np.intp]
    tasks: NDArray[np.intp]
    weights: FloatArray | None = None
    is_near: bool = False
    top_speed: float = math.inf

    def relaxation(self, ceiling: float, *, left_out: int, working: int) -> Relaxation:
        """`ceiling` is a cost that no good plan exceeds. It stands in for impossible legs."""
        instance, robots = self.legs.instance, self.robots
        speeds, busy_times = instance.speeds[robots], instance.busy_times[robots]
        if self.weights is None:
            capped = np.minimum(speeds, self.top_speed)
            refund = float((1 / capped - 1 / speeds) @ instance.ranges[robots])
            speeds = capped
            # Every robot is charged for idling, and one that works is refunded that drive.
            weights, fixed = np.ones(len(robots)), -self.legs.when_idle[robots] / speeds
            base, divisors = float((busy_times - fixed).sum()) - refund, np.ones(len(robots) + 1)
        else:
            weights = self.weights / self.weights.max()
            fixed, base = weights * busy_times, 0.0
            divisors = np.append(1.0, np.sort(weights)[::-1].cumsum())

        can_serve = instance.can_serve
        if self._is_part():
            can_serve = can_serve[np.ix_(self.tasks, robots)]
        least_weights = np.broadcast_to(weights, can_serve.shape).min(1, where=can_serve, initial=1)
        return Relaxation(
            self._graph(Rates(weights / speeds, can_serve, ceiling)),
            least_weights * instance.service_times[self.tasks],
            self._outings(weights / speeds, fixed, can_serve, ceiling),
            divisors,
            base=base,
            left_out=left_out,
            working=working,
        )

    def _is_part(self) -> bool:
        return len(self.robots) < self.legs.instance.robot_count

    def _between(self, origins: NDArray[np.intp], destinations: NDArray[np.intp]) -> FloatArray:
        # Between two of its own tasks, a team may serve others.
        if self._is_part() and self.legs.has_shortcuts:
            return self.legs.shortest_ways[origins, destinations]
        return self.legs.instance.between(origins, destinations)

    def _graph(self, rates: Rates) -> Graph:
        if self.is_near:
            return NearGraph(self.legs.instance, rates)
        if self._is_part():
            return WholeGraph(self._between(self.tasks[:, np.newaxis], self.tasks), rates)
        return WholeGraph(self.legs.between_tasks, rates)

    def _outings(
        self, rates: FloatArray, fixed: FloatArray, can_serve: NDArray[np.bool_], ceiling: float
    ) -> Outings:
        instance = self.legs.instance
        alike: dict[object, list[int]] = {}
        for place in np.argsort(fixed, kind="stable").tolist():
            robot = instance.robots[self.robots[place]]
            limits = (instance.eligibility.groups[self.robots[place]], robot.range, robot.capacity)
            alike.setdefault((robot.position, robot.end, rates[place], limits), []).append(place)
        crews = list(alike.values())
        if len(crews) > 1 and len(crews) * len(self.tasks) > _MOST_END_LEGS and not self._is_part():
            crews = [np.argsort(fixed, kind="stable").tolist()]
            metres = np.array([[instance.remoteness], [self.legs.to_nearest_end]])
            legs = metres * rates.min()
        else:
            firsts = [crew[0] for crew in crews]
            robots = self.robots[firsts, np.newaxis]
            out = self._between(instance.starts[robots], self.tasks)
            metres = np.array([out, self._between(self.tasks, instance.ends[robots])])
            legs = np.where(can_serve[:, firsts].T, metres * rates[firsts, np.newaxis], np.inf)
        members = [
            (number, rank, place)
            for number, crew in enumerate(crews)
            for rank, place in enumerate(crew[: len(self.tasks)])
        ]
        numbers, ranks, places = np.ascontiguousarray(np.array(members, np.int32).T)
        return Outings(np.minimum(legs, ceiling, order="C"), numbers, ranks, fixed[places])


def marginal_speed(legs: Legs, metres: float) -> float:
    """Return the speed of the robot that ends a drive of `metres` shared out fastest first."""
    instance = legs.instance
    order = np.argsort(-instance.speeds, kind="stable")
    last = np.searchsorted(instance.ranges[order].cumsum(), metres)
    return float(instance.speeds[order[min(int(last), len(order) - 1)]])


def specialists(legs: Legs, most: int) -> list[Team]:
    """Return the parts of the fleet that have the most tasks of their own for each robot."""
    rows = np.packbits(legs.instance.can_serve, axis=1)
    teams = []
    for kind, _ in Counter(map(bytes, rows)).most_common(4 * most):
        members = np.frombuffer(kind, np.uint8)
        robots = np.flatnonzero(np.unpackbits(members))
        if len(robots) < legs.instance.robot_count:
            teams.append(Team(legs, robots, np.flatnonzero(~(rows & ~members).any(axis=1))))
    return sorted(teams, key=lambda team: -len(team.tasks) / len(team.robots))[:most]
