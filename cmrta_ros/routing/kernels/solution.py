"""A position in the space of routes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model.front import balanced_cost
from cmrta_ros.routing.instance import Instance, Routes
from cmrta_ros.swarm import Solution


@dataclass(frozen=True, eq=False)
class Plan:
    """For each node of the instance, the node that follows it; negative for an unserved task."""

    instance: Instance
    successors: NDArray[np.int32]

    @classmethod
    def empty(cls, instance: Instance) -> "Plan":
        successors = np.full(instance.node_count, -1, np.int32)
        successors[instance.starts] = instance.ends
        return cls(instance, successors)

    @classmethod
    def of(cls, instance: Instance, routes: Routes) -> "Plan":
        plan = cls.empty(instance)
        for robot, route in enumerate(routes):
            plan.successors[[instance.starts[robot], *route]] = [*route, instance.ends[robot]]
        return plan

    def routes(self) -> Routes:
        successors = self.successors.tolist()
        routes: Routes = []
        for start in self.instance.starts:
            routes.append([])
            node = successors[start]
            while node < self.instance.task_count:
                routes[-1].append(node)
                node = successors[node]
        return routes

    def served_count(self) -> int:
        return int(np.count_nonzero(self.successors[: self.instance.task_count] >= 0))

    def working_count(self) -> int:
        return int((self.successors[self.instance.starts] != self.instance.ends).sum())

    def shortfall(self) -> tuple[int, ...]:
        """Count the unserved tasks of each priority, highest first, then robots wrongly idle,
        and then those that stay put for want of tasks on the way to their ends.
        """
        instance = self.instance
        unserved = instance.ranks[self.successors[: instance.task_count] < 0]
        counts = np.bincount(unserved, minlength=instance.rank_count).tolist()
        if instance.use_all_robots:
            counts.append(instance.robot_count - self.working_count())
        if instance.needs_tasks.any():
            is_idle = self.successors[instance.starts] == instance.ends
            counts.append(int((is_idle & instance.needs_tasks).sum()))
        return tuple(counts)


RouteSolution = Solution[Plan]


def solutions_of(
    instance: Instance, found: Iterable[tuple[NDArray[np.int32], float, float]]
) -> list[RouteSolution]:
    """Turn each (successors, total, longest) of a compiled search into a solution."""
    plans = [(Plan(instance, successors), (total, longest)) for successors, total, longest in found]
    return [Solution(plan, costs, plan.shortfall()) for plan, costs in plans]


def rank(balance: float, solution: RouteSolution) -> tuple[tuple[int, ...], float, float]:
    """Return a key that is least for the plan that `balance` would pick."""
    total, longest = solution.costs
    # Costs that differ only by rounding must tie, so that the other cost decides.
    mantissa, exponent = math.frexp(balanced_cost(total, longest, balance))
    return solution.shortfall, math.ldexp(round(mantissa * 2**35), exponent - 35), total + longest
