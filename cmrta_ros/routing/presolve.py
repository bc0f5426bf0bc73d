"""Setting aside the robots that cannot drive and the tasks that nobody can serve."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from cmrta_ros.model import Allocation, Problem, Robot, Unassigned
from cmrta_ros.routing import reasons
from cmrta_ros.routing.instance import Distances, Instance, Routes
from cmrta_ros.routing.schedule import schedule_route


class Presolved:
    """A problem, the `instance` that is left of it to search, and the way back to names and ids.

    Attributes:
        stranded: For each robot that cannot drive to its own end, why not.
        unservable: The tasks that no robot could serve on any route, by id.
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
        is_servable = whole.can_serve[:, mobile].any(axis=1)
        self.instance = whole.subset(mobile, np.flatnonzero(is_servable).tolist())
        why = reasons.Unservable(whole, np.flatnonzero(~is_servable), problem, self.stranded)
        self.unservable = {task: Unassigned(task, words) for task, words in why.reasons().items()}

    def numbered_routes(self, named: Mapping[str, Sequence[str]]) -> Routes:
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

    def allocation(
        self, routes: Routes, *, why_left_out: Callable[[str], str] | None = None
    ) -> Allocation:
        """Name and cost valid routes. `why_left_out` explains servable tasks, by id, if given."""
        robots = self._problem.robots
        by_name = {
            robot.name: schedule_route(robot, (), (), stranded=True)
            for robot in robots
            if robot.name in self.stranded
        }
        for number, route in enumerate(routes):
            by_name[self.instance.robots[number].name] = self.instance.schedule(number, route)
        left = self.unservable | self._left_out(routes, why_left_out)
        tasks = self._problem.tasks if left else ()
        return Allocation(
            tuple(by_name[robot.name] for robot in robots),
            tuple(left[task.id] for task in tasks if task.id in left),
        )

    def _left_out(self, routes: Routes, why: Callable[[str], str] | None) -> dict[str, Unassigned]:
        instance = self.instance
        is_left_out = np.ones(instance.task_count, dtype=np.bool_)
        is_left_out[[task for route in routes for task in route]] = False
        tasks = np.flatnonzero(is_left_out)
        if not len(tasks):
            return {}
        ids = [instance.tasks[task].id for task in tasks.tolist()]
        words = map(why, ids) if why else reasons.why_crowded_out(instance, routes, tasks)
        return {task: Unassigned(task, reason) for task, reason in zip(ids, words, strict=True)}
