"""The routing problem of a request: who may serve what, what is locked, and what is on board."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.maps import MapMetric
from cmrta_ros.mission.legs import nearest_free
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.restrictions import Restrictions
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.mission.planner.times import in_plan_time, is_timed, why_too_late
from cmrta_ros.model import Point, Pose, Problem, Robot, Task, Unassigned
from cmrta_ros.model.limits import MAX_MAGNITUDE

# A second of lateness counts as much as ten of waiting.
_FLOW_WEIGHT = 0.1


class ProblemBuilder:
    """Makes the problem that begins at `starts`, under `restrictions`.

    The solver's robots start empty. So a load on board becomes a delivery that is locked to its
    robot, and is picked up in no time where that robot starts.

    Attributes:
        problem: What is to be solved.
        withheld: The tasks that it lacks because no robot can be given them.
    """

    def __init__(
        self, request: PlanRequest, starts: Sequence[Start], restrictions: Restrictions
    ) -> None:
        self._request = request
        self._restrictions = restrictions
        self._present = frozenset(start.name for start in starts)
        self._off_duty = frozenset(start.name for start in starts if start.is_off_duty)
        self._lacking = {
            word: frozenset(s.name for s in starts if word not in s.snapshot.understands)
            for word in ("pickup", "permit")
        }
        self._tasks: dict[str, Task] = {}
        self._reasons = dict(restrictions.undeliverable)
        committed = {start.committed.task_id for start in starts if start.committed}
        carried = {task for start in starts for task in start.snapshot.carries}
        for task_id, job in request.jobs.items():
            if task_id not in carried and task_id not in committed:
                self._add(job.task)
        robots = [self._robot(start) for start in starts]
        metric = request.metric
        if request.needs_few_distances and isinstance(metric, MapMetric):
            metric = metric.with_sparse_distances()
        self.problem = Problem(
            robots,
            list(self._tasks.values()),
            metric=metric,
            use_all_robots=request.settings.use_all_robots,
            stations=request.stations,
            flow_weight=_FLOW_WEIGHT if request.has_backlog else 0.0,
        )
        self.withheld = tuple(Unassigned(*item) for item in self._reasons.items())

    def _add(self, task: Task) -> None:
        """Add a task that is on no robot yet, or note why it is withheld."""
        request = self._request
        excluded = self._restrictions.barred.get(task.id, frozenset()).union(
            request.tried_by.get(task.id, ()), task.excluded_robots
        )
        unable = self._off_duty
        if not request.is_plain:
            if reason := why_too_late(task, request.time, is_on_board=False):
                self._reasons[task.id] = reason
                return
            if task.dropoff or task.earliest > request.time:
                unable |= self._lacking["pickup" if task.dropoff else "permit"]
        planned = self._as_planned(task)
        if task.robots or excluded or unable:
            named = self._present.intersection(task.robots or self._present) - excluded
            if not named - unable:
                self._reasons[task.id] = self._why_withheld(task, named)
                return
            robots = named - unable if task.robots else frozenset()
            excluded = self._present & (excluded | unable)
            planned = replace(planned, robots=robots, excluded_robots=excluded)
        self._tasks[task.id] = planned

    def _as_planned(self, task: Task) -> Task:
        request = self._request
        is_overtaken = task.id in request.overtaken
        if not request.is_plain and (is_overtaken or is_timed(task)):
            task = in_plan_time(task, request.time, is_overtaken=is_overtaken)
        return with_stop_time(task, request.settings.stop_time)

    def _why_withheld(self, task: Task, named: Collection[str]) -> str:
        """Return why none of the `named` robots, which the task itself permits, can have it."""
        if not self._off_duty.issuperset(named):
            if task.dropoff:
                return "it waits for a robot whose follower makes deliveries (see work_operations)"
            return "it waits for its window, or for a robot whose follower can wait for one"
        if named:
            return "every robot that could serve it is due at its end"
        if task.robots:
            names = " or ".join(repr(name) for name in sorted(task.robots))
            return f"it waits for the robot {names}, as no other may serve it"
        return "it waits for a robot that is not excluded from it"

    def _robot(self, start: Start) -> Robot:
        """Return the robot with its locks, and add the tasks that only it can have."""
        pause_point()
        snapshot, robot, restrictions = start.snapshot, start.robot, self._restrictions
        if snapshot.work_left is not None and not start.committed:
            task = self._request.jobs[snapshot.task_ids[0]].task
            self._tasks[task.id] = _work_in_progress(task, robot, snapshot.work_left)
            self._reasons.pop(task.id, None)
        locked = [
            task
            for task in snapshot.task_ids[: snapshot.locked_count]
            if task in self._tasks and task not in snapshot.carries
            if task not in restrictions.unlocked and self._tasks[task].permits(robot.name)
        ]
        if snapshot.carries:
            robot, locked = self._with_loads(start, locked)
        if charger := restrictions.end_chargers.get(robot.name):
            robot = replace(robot, end=Pose(*charger.position))
        return replace(robot, locked=locked) if locked else robot

    def _with_loads(self, start: Start, locked: list[str]) -> tuple[Robot, list[str]]:
        """Return the robot and its locks, given the deliveries that it has on board."""
        request, robot, committed = self._request, start.robot, start.committed
        leaving = committed.task_id if committed and committed.kind == "dropoff" else ""
        carried = [request.jobs[task].task for task in start.snapshot.carries if task != leaving]
        for task in carried:
            if reason := why_too_late(task, request.time, is_on_board=True):
                self._reasons[task.id] = reason
        stuck = math.fsum(task.load for task in carried if task.id in self._reasons)
        robot = with_less_capacity(robot, stuck)
        carried = [task for task in carried if task.id not in self._reasons]
        room = robot.capacity
        # The task that it drives to goes first, or else a drop-off could be put before that.
        first = self._tasks[locked[0]] if locked and not (committed or start.charger) else None
        is_ahead = first is not None and first.id == start.snapshot.stops[0].task_id
        if first and is_ahead and first.load + math.fsum(task.load for task in carried) > room:
            locked, is_ahead = [], False
        position = first.position if first and is_ahead else robot.position
        for task in carried:
            load = min(task.load, room)
            room -= load
            self._tasks[task.id] = self._on_board(task, position, load)
        ahead = int(is_ahead)
        return robot, [*locked[:ahead], *(task.id for task in carried), *locked[ahead:]]

    def _on_board(self, task: Task, position: Point, load: float) -> Task:
        """Return a delivery as one whose pickup, at `position`, takes no time and has no rule."""
        x, y = nearest_free(self._request.metric, position)
        planned = self._as_planned(
            Task(
                task.id,
                x,
                y,
                load=load,
                dropoff=task.dropoff,
                deadline=task.deadline,
                urgent=task.urgent,
            )
        )
        return replace(planned, service_time=0.0) if planned.service_time else planned


def with_stop_time(task: Task, seconds: float) -> Task:
    """Return the task with `seconds` for braking and turning added to each service time."""
    if not seconds:
        return task
    if dropoff := task.dropoff:
        dropoff = replace(dropoff, service_time=min(dropoff.service_time + seconds, MAX_MAGNITUDE))
    service_time = min(task.service_time + seconds, MAX_MAGNITUDE)
    return replace(task, service_time=service_time, dropoff=dropoff)


def with_less_capacity(robot: Robot, load: float) -> Robot:
    """Return the robot with a `load` on board that no stop of the plan takes off."""
    if not load:
        return robot
    full = None if robot.full_capacity is None else max(0.0, robot.full_capacity - load)
    return replace(robot, capacity=max(0.0, robot.capacity - load), full_capacity=full)


def _work_in_progress(task: Task, robot: Robot, seconds_left: float) -> Task:
    """Return what is left of a task that `robot` is working at, in a form that no rule can refuse.

    It is where the robot stands, which may be a little off its target. In a plain problem, a locked
    task there is kept even by a robot that has no range left or cannot drive.
    """
    load = min(task.load, robot.capacity)
    return Task(task.id, robot.x, robot.y, service_time=seconds_left, load=load)
