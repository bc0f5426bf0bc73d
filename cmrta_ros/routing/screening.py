"""Setting aside the robots that cannot drive and the tasks that nobody can serve."""

import dataclasses
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from cmrta_ros.model import Allocation, Problem, Robot, Route, Unassigned
from cmrta_ros.routing import reasons
from cmrta_ros.routing.instance import Distances, Instance, Routes


class Screened:
    """A problem, the `instance` that is left of it to search, and the way back to names and ids.

    Attributes:
        stranded: For each robot that cannot drive to its own end, why not.
    """

    def __init__(self, problem: Problem, *, threads: int = 1) -> None:
        self._problem = problem
        distances = Distances(problem, threads=threads)
        whole = Instance(
            problem.robots, problem.tasks, distances, use_all_robots=problem.use_all_robots
        )
        self.stranded = {
            robot.name: reason
            for number, robot in enumerate(problem.robots)
            if (reason := reasons.why_stranded(whole, number, problem.metric))
        }
        mobile = [n for n, robot in enumerate(problem.robots) if robot.name not in self.stranded]
        self._all_tasks = whole.subset(mobile, range(whole.task_count))
        self._is_servable = self._all_tasks.can_serve.any(axis=1)
        # A keep-out zone has distances for the way out of it, but no task is done there.
        for number, task in enumerate(problem.tasks):
            if problem.metric.why_blocked(task.position):
                self._is_servable[number] = False
        servable = np.flatnonzero(self._is_servable).tolist()
        self.instance = self._all_tasks.subset(range(len(mobile)), servable)

    def routes_from(self, named: Mapping[str, Sequence[str]]) -> Routes:
        """Number the given routes, leaving out unknown robots and unknown or repeated tasks."""
        unused = {task.id: number for number, task in enumerate(self.instance.tasks)}
        return [
            [unused.pop(task) for task in named.get(robot.name, ()) if task in unused]
            for robot in self.instance.robots
        ]

    def idle_last(self, routes: Routes) -> Routes:
        """Among robots that differ only in name, hand the work to the first ones."""
        tidy = list(routes)
        for twins in self._twins:
            in_order = sorted((routes[number] for number in twins), key=lambda route: not route)
            for number, route in zip(twins, in_order, strict=True):
                tidy[number] = route
        return tidy

    @cached_property
    def _twins(self) -> list[list[int]]:
        alike: dict[Robot, list[int]] = {}
        for number, robot in enumerate(self.instance.robots):
            alike.setdefault(dataclasses.replace(robot, name="any"), []).append(number)
        return list(alike.values())

    def allocation(self, routes: Routes, *, left_out_because: str | None = None) -> Allocation:
        instance = self.instance
        by_name = {name: Route(name, (), 0.0, 0.0, stranded=True) for name in self.stranded}
        for number, (robot, route) in enumerate(zip(instance.robots, routes, strict=True)):
            ids = tuple(instance.tasks[task].id for task in route)
            by_name[robot.name] = Route(robot.name, ids, *instance.measure(number, route))
        why = reasons.why_crowded_out(instance, routes)
        if left_out_because:
            why = dict.fromkeys(why, left_out_because)
        why |= self._why_unservable
        tasks = self._problem.tasks if why else ()
        return Allocation(
            tuple(by_name[robot.name] for robot in self._problem.robots),
            tuple(Unassigned(task.id, why[task.id]) for task in tasks if task.id in why),
        )

    @cached_property
    def _why_unservable(self) -> dict[str, str]:
        return {
            self._all_tasks.tasks[task].id: reasons.why_unservable(
                self._all_tasks, task, self._problem, self.stranded
            )
            for task in np.flatnonzero(~self._is_servable).tolist()
        }
