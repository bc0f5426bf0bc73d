"""The part of a problem that is left to search."""

import numpy as np

from cmrta_ros.model import Problem, Unassigned
from cmrta_ros.routing import reasons
from cmrta_ros.routing.distances import Distances
from cmrta_ros.routing.features import features_of, usable_stations
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.locks import LockedPrefix, locked_prefixes


class Presolved:
    """A problem without its stranded robots, and without the tasks that no robot can serve.

    Locked tasks are taken out too, unless the problem is order-dependent: then a stop at a station
    or a drop-off may come between them, and the search places them.

    Attributes:
        instance: What is left to search. Each robot starts where its locked tasks leave it.
        prefixes: The locked start of the route of each of the problem's robots.
        stranded: For each robot that cannot drive to its own end, by name, why not.
        unservable: The tasks that no plan can serve, by id.
        warnings: On the stranded robots, on stations of no use, and on robots that cannot charge.
    """

    def __init__(self, problem: Problem, *, threads: int = 1) -> None:
        self.problem = problem
        distances = Distances(problem, threads=threads)
        original = whole = Instance(
            problem.robots,
            problem.tasks,
            distances,
            use_all_robots=problem.use_all_robots,
            features=features_of(problem),
            stations=usable_stations(problem),
            flow_weight=problem.flow_weight,
        )
        self.prefixes = [LockedPrefix(robot) for robot in problem.robots]
        locked = {task for robot in problem.robots for task in robot.locked}
        if locked and not whole.is_order_dependent:
            self.prefixes = locked_prefixes(whole, problem.metric)
            whole = whole.with_members(
                [prefix.robot_afterwards() for prefix in self.prefixes],
                [task for task in problem.tasks if task.id not in locked],
            )
        self.stranded = {
            robot.name: reason
            for number, robot in enumerate(whole.robots)
            if (reason := reasons.why_stranded(whole, original, number, problem.metric))
        }
        mobile = [n for n, robot in enumerate(whole.robots) if robot.name not in self.stranded]
        is_servable = whole.can_serve[:, mobile].any(axis=1)
        self.instance = whole.subset(mobile, np.flatnonzero(is_servable).tolist())
        unservable = np.flatnonzero(~is_servable)
        why = reasons.why_unservable(whole, original, unservable, problem.metric, self.stranded)
        for prefix in self.prefixes:
            why |= prefix.refused
        self.unservable = {task: Unassigned(task, reason) for task, reason in why.items()}
        self.warnings = [
            *(f"robot {name!r} stays put, because {why}" for name, why in self.stranded.items()),
            *reasons.station_warnings(problem, whole),
        ]
