"""Which task is in which robot's route. A task is in at most one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from cmrta_ros.mission.assignments.handovers import Handovers
from cmrta_ros.mission.assignments.revisions import Revisions
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.planner import MissionPlan
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry, TaskState
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import Stop, task_ids_of


@dataclass(slots=True)
class Assignment:
    """What one robot has still to do. Only `Assignments` changes it.

    Attributes:
        active_task: The task that it is driving to or working at, or "".
        permitted: The ticket for which it has been given a permit, or 0.
        origin: Where it was when its next task last changed, or its route became empty.
        is_restored: The stops come from the state file, and have no legs before the next plan.
        is_stranded: The last plan found it where it cannot drive.
        end_warning: Why the last plan could not take it to its end, or nothing.
    """

    stops: tuple[Stop, ...] = ()
    active_task: str = ""
    permitted: int = 0
    origin: Pose | None = None
    is_restored: bool = False
    is_stranded: bool = False
    end_warning: str = ""

    @property
    def task_ids(self) -> list[str]:
        return task_ids_of(self.stops)

    @property
    def next_task(self) -> str:
        return self.stops[0].task_id if self.stops else ""


class Assignments:
    """Owns the routes, by robot name, and keeps the tasks' offers in step with them.

    Attributes:
        plan: The latest plan of this run.
        plan_number: How many plans have been committed, in earlier runs too.
    """

    def __init__(
        self,
        tasks: TaskRegistry,
        fleet: Fleet,
        revisions: Revisions,
        handovers: Handovers,
        *,
        plan_number: int,
    ) -> None:
        self.plan: MissionPlan | None = None
        self.plan_number = plan_number
        self._tasks = tasks
        self._fleet = fleet
        self._revisions = revisions
        self._handovers = handovers
        self._robots: dict[str, Assignment] = {}

    def __getitem__(self, robot: str) -> Assignment:
        return self._robots[robot]

    def add(self, robot: str) -> None:
        self._robots[robot] = Assignment()

    def forget(self, robot: str) -> None:
        del self._robots[robot]

    def restore(self, robot: str, task_ids: Sequence[str]) -> None:
        """Give a robot its route of an earlier run back, with the tickets that it knows."""
        stops = tuple(_unplanned_stop(self._tasks.open[task]) for task in task_ids)
        self._robots[robot] = Assignment(stops, is_restored=bool(stops))

    def has_route(self, robot: str) -> bool:
        """Return whether the robot has stops, or may not know yet that it has lost some."""
        return bool(self._robots[robot].stops) or self._handovers.has_unconfirmed_tasks(robot)

    def replace_routes(self, routes: Mapping[str, Sequence[Stop]]) -> None:
        """Give robots new stops. A task keeps its ticket if it stays with its robot."""
        for robot, stops in routes.items():
            kept = {stop.task_id for stop in stops}
            for task in self._robots[robot].task_ids:
                if task not in kept:
                    self._handovers.revoke(self._tasks.open[task], self._fleet.robots[robot])
                    self._tasks.set_state(self._tasks.open[task], TaskState.PENDING)
        for robot, stops in routes.items():
            self._set_stops(robot, [self._offer(stop, robot) for stop in stops])

    def note_planned(self, robot: str) -> None:
        """Record that the robot's next stops come from a plan of this run."""
        self._robots[robot].is_restored = False

    def note_end(self, robot: str, *, is_stranded: bool, warning: str) -> None:
        assignment = self._robots[robot]
        assignment.is_stranded, assignment.end_warning = is_stranded, warning

    def note_unstranded(self, robot: str) -> None:
        self._robots[robot].is_stranded = False

    def record_plan(self, plan: MissionPlan) -> MissionPlan:
        """Give `plan` the next number, and return it as the present one."""
        self.plan_number += 1
        self.plan = replace(plan, number=self.plan_number)
        return self.plan

    def set_active(self, robot: str, task: str) -> None:
        """Record which task the robot is driving to or working at, or "" for none."""
        assignment = self._robots[robot]
        if assignment.active_task == task:
            return
        before = self._tasks.open.get(assignment.active_task)
        if before and before.state is TaskState.ACTIVE and before.robot == robot:
            self._tasks.set_state(before, TaskState.ASSIGNED, before.reason)
        assignment.active_task = task
        if task:
            record = self._tasks.open[task]
            self._tasks.set_state(record, TaskState.ACTIVE, record.reason)

    def revoke(self, records: Iterable[TaskRecord]) -> None:
        """Take tasks out of whatever routes they are in. The caller sets their next state."""
        leaving: dict[str, set[str]] = defaultdict(set)
        for record in records:
            if record.ticket:
                leaving[record.robot].add(record.id)
                self._handovers.revoke(record, self._fleet.robots[record.robot])
        for robot, tasks in leaving.items():
            self._set_stops(robot, without_tasks(self._robots[robot].stops, tasks))

    def remove_reported(self, record: TaskRecord, *, was_reached: bool) -> None:
        """Take a task out of the route of the robot that has reported on it."""
        robot, assignment = record.robot, self._robots[record.robot]
        self._tasks.end_offer(record)
        if was_reached and assignment.next_task == record.id:
            self._set_stops(robot, assignment.stops[1:])
        else:
            self._set_stops(robot, without_tasks(assignment.stops, {record.id}))

    def reinstate(self, record: TaskRecord, robot: str, ticket: int) -> None:
        """Put a task first in the route of a robot that turns out to be working at it."""
        self.revoke([record])
        self._tasks.reassign(record, robot, ticket)
        stop = _unplanned_stop(record)
        here = (self._fleet.robots[robot].pose or stop.pose).position
        self._set_stops(robot, [replace(stop, leg=(here, here)), *self._robots[robot].stops])

    def clear(self, robot: str, reason: str, *, kept: int = 0) -> None:
        """Take all but the first `kept` stops from a robot. Their tasks are pending again."""
        assignment = self._robots[robot]
        records = [self._tasks.open[task] for task in assignment.task_ids[kept:]]
        self.revoke(records)
        for record in records:
            self._tasks.set_state(record, TaskState.PENDING, f"taken from {robot}: {reason}")
        if assignment.stops or records:
            self._set_stops(robot, assignment.stops[:kept])
        assignment.is_restored = False

    def note_at_end(self, robot: str) -> None:
        """Empty the route of a robot that has reached its last stop, which is no task."""
        self._set_stops(robot, ())

    def _offer(self, stop: Stop, robot: str) -> Stop:
        if not stop.job:
            return stop
        record = self._tasks.open[stop.task_id]
        if not record.ticket:
            self._tasks.assign(record, robot)
        # Several times quicker than `replace`, which counts with thousands of tasks.
        return Stop(stop.pose, stop.job, record.ticket, use_heading=stop.use_heading, leg=stop.leg)

    def _set_stops(self, robot: str, stops: Sequence[Stop]) -> None:
        assignment, record = self._robots[robot], self._fleet.robots[robot]
        tasks_before, next_before = assignment.task_ids, assignment.next_task
        assignment.stops = tuple(stops)
        if assignment.next_task != next_before or not stops:
            assignment.origin = record.pose
            self._fleet.end_leg(record)
        if assignment.active_task != assignment.next_task:
            self.set_active(robot, "")
        if assignment.task_ids != tasks_before:
            self._fleet.mark_unsaved(robot)
        self._revisions.revise(robot)


def without_tasks(stops: Sequence[Stop], tasks: Collection[str]) -> list[Stop]:
    """Return the other stops. A dropped leg joins the next one, so that stays drivable."""
    kept: list[Stop] = []
    detour: list[Point] = []
    for stop in stops:
        if stop.task_id in tasks:
            detour += stop.leg[:-1]
        else:
            kept.append(replace(stop, leg=(*detour, *stop.leg)) if detour else stop)
            detour = []
    return kept


def _unplanned_stop(record: TaskRecord) -> Stop:
    task = record.job.task
    pose = Pose(task.x, task.y, task.yaw)
    return Stop(pose, record.job, record.ticket, use_heading=task.yaw is not None)
