"""The way back from routes of a presolved instance to a plan for the whole problem."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from cmrta_ros.model import Allocation, Bounds, FloatArray, Route, Unassigned
from cmrta_ros.routing import reasons
from cmrta_ros.routing.equivalence import groups_by
from cmrta_ros.routing.instance import Routes
from cmrta_ros.routing.locks import LockedPrefix
from cmrta_ros.routing.plan_schedule import plan_stays
from cmrta_ros.routing.presolve import Presolved
from cmrta_ros.routing.schedule import Stays, schedule_route
from cmrta_ros.routing.stop_arrays import StopArrays


class Postsolve:
    """Puts back what a presolve took out: locked tasks, stranded robots and unservable tasks."""

    def __init__(self, presolved: Presolved) -> None:
        self._presolved = presolved
        self._instance = presolved.instance
        self._numbers = {robot.name: n for n, robot in enumerate(presolved.instance.robots)}

    def whole_costs(self, costs: Sequence[float]) -> tuple[float, float]:
        """Return the whole problem's (total, longest), given the instance's or bounds on them.

        They differ by the locked work of stranded robots, which is the same in every plan.
        """
        total, longest = costs
        return total + self._stranded_costs[0], max(longest, self._stranded_costs[1])

    def whole_bounds(self, bounds: Bounds) -> Bounds:
        """Return bounds on the whole problem's plans, given those on the plans of the instance."""
        return Bounds(*self.whole_costs((bounds.total, bounds.longest)))

    @cached_property
    def _stranded_costs(self) -> tuple[float, float]:
        prefixes = (p for p in self._presolved.prefixes if p.robot.name not in self._numbers)
        plan = Allocation(tuple(map(_stranded_route, prefixes)))
        return plan.total, plan.longest

    def break_symmetry(self, routes: Routes) -> Routes:
        """Return the routes with the work of interchangeable robots given to the first of them.

        They stay as they are if that would change who goes first in the queue at a station.
        """
        tasks = self._instance.task_routes(routes)
        sources = list(range(len(routes)))
        for group in groups_by(self._instance.robot_types):
            working_first = sorted(group, key=lambda number: not tasks[number])
            for number, source in zip(group, working_first, strict=True):
                sources[number] = source
        reordered = [routes[source] for source in sources]
        if reordered == routes:
            return routes
        stays = plan_stays(self._instance, routes)
        is_same = plan_stays(self._instance, reordered) == [stays[source] for source in sources]
        return reordered if is_same else routes

    def allocation(
        self, routes: Routes, *, why_left_out: Callable[[str], str] | None = None
    ) -> Allocation:
        """Return the plan for the whole problem, given valid routes of the instance.

        Args:
            why_left_out: Gives the reason for the id of a servable task that is on no route.
        """
        stays = plan_stays(self._instance, routes)
        left = self._presolved.unservable | self._left_out(routes, stays, why_left_out)
        tasks = self._presolved.problem.tasks if left else ()
        legs = self._instance.all_leg_lengths(routes)
        return Allocation(
            tuple(self._whole_route(p, routes, stays, legs) for p in self._presolved.prefixes),
            tuple(left[task.id] for task in tasks if task.id in left),
        )

    def _whole_route(
        self,
        prefix: LockedPrefix,
        routes: Routes,
        stays: Sequence[Stays],
        legs: Sequence[FloatArray],
    ) -> Route:
        instance, number = self._instance, self._numbers.get(prefix.robot.name)
        if number is None or (not routes[number] and instance.needs_tasks[number]):
            return _stranded_route(prefix)
        if not prefix.tasks:
            return instance.schedule(number, routes[number], stays[number], legs[number])
        stops = StopArrays.from_tasks(prefix.tasks).followed_by(instance.stops.take(routes[number]))
        lengths = np.concatenate([prefix.leg_lengths, legs[number]])
        return schedule_route(prefix.robot, stops, lengths)

    def _left_out(
        self, routes: Routes, stays: Sequence[Stays], why: Callable[[str], str] | None
    ) -> dict[str, Unassigned]:
        instance = self._instance
        is_left_out = np.ones(instance.node_count, dtype=np.bool_)
        is_left_out[[node for route in routes for node in route]] = False
        tasks = np.flatnonzero(is_left_out[: instance.task_count])
        if not len(tasks):
            return {}
        ids = [instance.tasks[task].id for task in tasks.tolist()]
        words = map(why, ids) if why else reasons.why_not_inserted(instance, routes, stays, tasks)
        return {task: Unassigned(task, reason) for task, reason in zip(ids, words, strict=True)}


def _stranded_route(prefix: LockedPrefix) -> Route:
    return schedule_route(prefix.robot, prefix.tasks, prefix.leg_lengths, stranded=True)
