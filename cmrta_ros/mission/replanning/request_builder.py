"""Deciding what the next plan may change, and copying that out of the mission."""

from dataclasses import replace

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution import ActivityTracker, PaceMonitor
from cmrta_ros.mission.fleet import Fleet, Presence, RobotRecord
from cmrta_ros.mission.planner import PlanRequest, RobotSnapshot
from cmrta_ros.mission.settings import Settings
from cmrta_ros.mission.tasks import TaskRecord, TaskRegistry, TaskState
from cmrta_ros.model import Pose, StraightLines
from cmrta_ros.model.limits import MAX_MAGNITUDE, MAX_MATRIX_POINTS, MIN_SPEED

_TASKS_PER_REPLAN_LIMIT = 200
# So few new tasks need no long search, even when they are most of the mission.
_FEW_TASKS = 20
# A robot that makes no more of its speed than this may lose even the task that it is driving to.
_STUCK_SPEED_FACTOR = 0.1


class RequestBuilder:
    """Makes a `PlanRequest` from the present state of the mission, which it only reads."""

    def __init__(
        self,
        context: Context,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
        activity: ActivityTracker,
        pace: PaceMonitor,
    ) -> None:
        self._context = context
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._activity = activity
        self._pace = pace

    def build(self, *, search_number: int, from_scratch: bool, is_review: bool) -> PlanRequest:
        """Return a request for the present robots and the tasks that are due.

        Raises:
            InputError: A robot's values are beyond the model's limits.
        """
        context, settings = self._context, self._context.settings
        robots = tuple(
            self._snapshot(robot, robot.pose)
            for robot in sorted(self._fleet.present(), key=lambda robot: robot.name)
            if robot.pose and not self._activity.has_endless_work(robot.name)
        )
        due, deferred = self._due_tasks(), []
        room = MAX_MATRIX_POINTS - 2 * len(robots)
        if len(due) > room and not isinstance(context.metric, StraightLines):
            due.sort(key=lambda record: (not record.ticket, -record.job.task.priority))
            due, deferred = due[:room], due[room:]
        # The paper's engine cannot keep a task from a robot, so there it just sits out one plan.
        is_paper = settings.engine == "paper"
        tried = [record for record in due if record.tried_by and not (is_paper and record.ticket)]
        left_out = {record.id for record in tried if is_paper}
        return PlanRequest(
            robots=robots,
            jobs={record.id: record.job for record in due if record.id not in left_out},
            occurrences={record.id: record.occurrence for record in due},
            tried_by={record.id: frozenset(record.tried_by) for record in tried},
            deferred=tuple(record.id for record in deferred),
            metric=context.metric,
            # Each review should look somewhere new.
            settings=replace(settings, seed=(settings.seed + search_number) % 2**31),
            time_limit=settings.time_limit if from_scratch else _replan_limit(due, settings),
            switch_margin=0.0 if from_scratch else settings.switch_margin,
            is_review=is_review,
        )

    def _due_tasks(self) -> list[TaskRecord]:
        # A robot that has not been heard since a restart may well be doing its tasks.
        keeping_their_tasks = {
            name
            for name, robot in self._fleet.robots.items()
            if robot.presence is Presence.WAITING or self._activity.has_endless_work(name)
        }
        return [
            record
            for record in self._tasks.open.values()
            if not record.not_before and record.robot not in keeping_their_tasks
        ]

    def _snapshot(self, record: RobotRecord, pose: Pose) -> RobotSnapshot:
        name, settings = record.name, self._context.settings
        robot, assignment = record.as_robot(pose, settings), self._assignments[name]
        speed_factor, work_left = self._pace.speed_factor(name), self._work_left(record)
        is_under_way = bool(assignment.active_task) and speed_factor > _STUCK_SPEED_FACTOR
        locked_count = int(work_left is not None or is_under_way)
        is_overrunning = work_left is not None and self._activity.work_overrun(name) > work_left / 2
        if speed_factor < 1:
            robot = replace(robot, speed=max(MIN_SPEED, robot.speed * speed_factor))
        elif not is_overrunning:
            # Locking a route up to a task ends its wait: nothing more can be put in before it.
            for count, task in enumerate(assignment.task_ids, start=1):
                if self._tasks.open[task].overtaken >= settings.max_overtakes:
                    locked_count = count
        return RobotSnapshot(
            robot,
            assignment.stops,
            assignment.active_task,
            locked_count,
            work_left,
            was_warned=bool(assignment.end_warning),
        )

    def _work_left(self, robot: RobotRecord) -> float | None:
        if not (self._assignments[robot.name].active_task and robot.is_working and robot.state):
            return None
        overrun = self._activity.work_overrun(robot.name)
        expected = -overrun if robot.state.work_left is None else robot.state.work_left
        # Work that has overrun by some time is likely to take as long again.
        return min(max(expected, overrun), MAX_MAGNITUDE)


def _replan_limit(due: list[TaskRecord], settings: Settings) -> float:
    """Return the seconds of search for adapting a plan."""
    new = sum(record.state is TaskState.PENDING for record in due)
    if new > max(_FEW_TASKS, len(due) / 2):
        return settings.time_limit
    scale = max(1.0, len(due) / _TASKS_PER_REPLAN_LIMIT)
    return min(settings.time_limit, settings.replan_time_limit * scale)
