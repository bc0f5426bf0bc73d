"""Each delivery's load is picked up once, and put down by the same robot where it belongs."""

import math
from dataclasses import dataclass

from benchmarks.missions.failures.observed_robot import ObservedRobot, WorkEvent
from benchmarks.missions.failures.referees.referee import BrokenPromiseError, Referee, require
from benchmarks.missions.failures.site import Site
from cmrta_ros.mission import MissionView, TaskState
from cmrta_ros.model import Point
from cmrta_ros.protocol import Job, Stop

# Metres from a place within which a robot is at it.
_REACH = 0.5


@dataclass
class _Load:
    """A load that has left its pickup place, at `origin`, as part of this revision of its job."""

    carrier: str
    origin: Point
    revision: int
    is_delivered: bool = False


class LoadReferee(Referee):
    """Follows each load itself. A job has a further one only if it repeats or is changed."""

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self._loads: dict[str, _Load] = {}
        self._moved_by_follower: dict[int, int] = {}

    def is_delivered(self, task: str) -> bool:
        return task in self._loads and self._loads[task].is_delivered

    def put_back(self, task: str) -> None:
        """Record that a load, if it is on board, has been carried back by hand."""
        if not self.is_delivered(task):
            self._loads.pop(task, None)

    def check_work(self, event: WorkEvent) -> None:
        robot, stop = event.robot, event.work.stop
        if event.phase == "repeated":
            has_restarted = robot.restarts > self._moved_by_follower[stop.ticket]
            require(has_restarted, f"one follower of {robot.name} did {stop} twice")
            self._site.counts["tickets repeated after a restart, moving no load"] += 1
        elif event.phase == "done" and stop.job and stop.kind != "task":
            self._moved_by_follower[stop.ticket] = robot.restarts
            if stop.kind == "pickup":
                self._pick_up(robot, stop.job)
            else:
                self._drop_off(robot, stop)

    def check_view(self, view: MissionView) -> None:
        for task_id, load in self._loads.items():
            task = view.open_tasks.get(task_id)
            is_shown = load.is_delivered or (task and task.carrier == load.carrier)
            require(is_shown, f"{load.carrier} has the load of {task_id}, which is not shown")

    def check_end(self, view: MissionView, stored: MissionView) -> None:
        for task in stored.closed_tasks.values():
            if task.job.task.dropoff and task.state is TaskState.DONE:
                require(self.is_delivered(task.id), f"{task.id} is done, but was not delivered")

    def _pick_up(self, robot: ObservedRobot, job: Job) -> None:
        task, load = job.task.id, self._loads.get(job.task.id)
        if load:
            # A change asks for another load if it comes after the delivery has been recorded.
            is_another = job.repeat_after or self._site.jobs[task].revision > load.revision
            promise = f"{robot.name} picked up {task} again, after {load.carrier}"
            require(load.is_delivered and is_another, promise)
        self._loads[task] = _Load(robot.name, robot.pose.position, job.revision)
        self._site.counts["loads picked up"] += 1

    def _drop_off(self, robot: ObservedRobot, stop: Stop) -> None:
        site, task, here = self._site, stop.task_id, robot.pose.position
        load, job = self._loads.get(task), site.jobs[task]
        if load is None or load.is_delivered or load.carrier != robot.name:
            raise BrokenPromiseError(f"{robot.name} dropped off {task} without having its load")
        assert job.task.dropoff is not None
        from_destination = math.dist(here, job.task.dropoff.position)
        from_origin = min(math.dist(here, place) for place in (load.origin, job.task.position))
        is_there = min(from_destination, from_origin) <= _REACH
        require(is_there, f"{robot.name} left the load of {task} at neither of its places")
        if from_destination <= from_origin:
            load.is_delivered = True
            site.counts["loads delivered"] += 1
        else:
            has_cause = task in site.cancelled or site.failed_goals[task]
            require(has_cause, f"{robot.name} took the load of {task} back without cause")
            del self._loads[task]
            site.counts["loads taken back"] += 1
