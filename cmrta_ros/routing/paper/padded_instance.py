"""An instance in the form that the paper's operators need."""

import numpy as np

from cmrta_ros.model import FloatArray, InputError
from cmrta_ros.routing.instance import Instance


class PaddedInstance:
    """An instance's distances and times, with at least as many tasks as robots.

    Every robot gets a tour. Where tasks are too few for that, dummy ones are added after the real
    ones, and a robot whose tour is a dummy drives straight to its end.
    """

    def __init__(self, instance: Instance) -> None:
        self.robots = instance.robot_count
        self.real_tasks = instance.task_count
        self.tasks = max(self.real_tasks, self.robots)
        dummies = np.full(self.tasks - self.real_tasks, self.real_tasks)
        self.speeds, self.busy_times = instance.speeds, instance.busy_times
        self.service_times = np.insert(instance.service_times, dummies, 0)
        self.distances: FloatArray = instance.matrix()
        _check_connected(instance, self.distances)
        between_tasks = self.distances[: self.real_tasks, : self.real_tasks]
        self.is_symmetric = bool(np.array_equal(between_tasks, between_tasks.T))
        if len(dummies):
            direct = self.distances[instance.starts, instance.ends]
            stays_put = instance.needs_tasks
            # A robot that stays put costs nothing, so its busy time is taken back.
            direct[stays_put] = -(instance.spared_times * self.speeds)[stays_put]
            wider = np.insert(self.distances, dummies, 0, axis=1)
            wider[instance.starts, self.real_tasks : self.tasks] = direct[:, np.newaxis]
            self.distances = np.insert(wider, dummies, 0, axis=0)


def _check_connected(instance: Instance, distances: FloatArray) -> None:
    """Refuse an instance in which some sequence of the tasks could not be cumulative_distance."""
    count = instance.task_count
    no_way = np.isinf(distances[:count, :count])
    trips = distances[instance.starts, :count].T + distances[:count, instance.ends]
    is_unservable = ~instance.can_serve | np.isinf(trips)
    if is_unservable.any():
        task, robot = np.argwhere(is_unservable)[0]
        gap = f"robot {instance.robots[robot].name!r} cannot serve task {instance.tasks[task].id!r}"
        gap += " alone" if instance.can_serve[task, robot] else ""
    elif no_way.any():
        origin, goal = (instance.tasks[task].id for task in np.argwhere(no_way)[0])
        gap = f"no way leads from task {origin!r} to task {goal!r}"
    else:
        return
    raise InputError(
        f"the paper engine needs every robot to reach every task in any order, but {gap}; "
        "use the tuned engine"
    )
