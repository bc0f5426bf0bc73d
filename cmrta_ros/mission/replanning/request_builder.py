"""Deciding what the next plan may change, and copying that out of the mission."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution import ActivityTracker
from cmrta_ros.mission.fleet import Fleet, Presence, RobotRecord
from cmrta_ros.mission.planner import PlanRequest, RobotSnapshot
from cmrta_ros.mission.replanning.due_tasks import find_due_tasks
from cmrta_ros.mission.replanning.selection import Selection
from cmrta_ros.mission.replanning.snapshots import SnapshotBuilder
from cmrta_ros.mission.settings import Settings
from cmrta_ros.mission.stations import Stations
from cmrta_ros.mission.tasks import SAME_BATCH_SECONDS, TaskRecord, TaskRegistry, TaskState
from cmrta_ros.mission.traffic import TrafficControl
from cmrta_ros.model import Station
from cmrta_ros.protocol import Job
from cmrta_ros.routing.options import default_threads

_TASKS_PER_REPLAN_LIMIT = 200
# So few new tasks need no long search, even when they are most of the mission.
_FEW_TASKS = 20
# With more tasks than this, a search keeps a new one waiting for over a fifth of a second.
_MANY_TASKS = 500
_TASKS_PER_DELIVERY = 3
# From this many batches of jobs on, more are expected.
_BATCHES_OF_A_STREAM = 3
# Nothing waits for a review, and in a backlog each metre that it saves becomes work done.
_BACKLOG_REVIEW_FACTOR = 5


class RequestBuilder:
    """Makes a `PlanRequest` from the present state of the mission, which it only reads.

    Attributes:
        next_due: When a task that the last request left for later is due, on the node's clock.
    """

    def __init__(
        self,
        context: Context,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
        stations: Stations,
        activity: ActivityTracker,
        snapshots: SnapshotBuilder,
        traffic: TrafficControl,
    ) -> None:
        self.next_due = math.inf
        self._context = context
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._stations = stations
        self._activity = activity
        self._snapshots = snapshots
        self._traffic = traffic

    def build(
        self,
        *,
        search_number: int,
        from_scratch: bool,
        is_review: bool,
        selection: Selection | None = None,
        allows_interim_plan: bool = False,
        has_new_map: bool = False,
        follow_up_share: float | None = None,
    ) -> PlanRequest:
        """Return a request for the present robots and the tasks that are due.

        Args:
            follow_up_share: For a follow-up, what it gets of a review's time.

        Raises:
            InputError: A robot's values are beyond the model's limits.
        """
        context, settings, self.next_due = self._context, self._context.settings, math.inf
        robots = [robot for robot in self._fleet.present() if self._is_planned(robot)]
        robots.sort(key=lambda robot: robot.name)
        stations = (
            self._stations_to_plan_with() if any(robot.understands for robot in robots) else ()
        )
        tasks = find_due_tasks(
            self._tasks.open.values(),
            robots,
            context,
            keeping_their_tasks=self._keeping_their_tasks(),
            station_count=len(stations),
        )
        due, self.next_due = tasks.planned, tasks.next_due
        # The paper's engine cannot keep a task from a robot, so there it just sits out one plan.
        is_paper = settings.engine == "paper"
        tried = [record for record in due if record.tried_by and not (is_paper and record.ticket)]
        left_out = {record.id for record in tried if is_paper}
        jobs = {record.id: record.due_job for record in due if record.id not in left_out}
        # Flow time outranks both costs, so it would undo the operator's trade-off between them.
        has_backlog = not selection and _has_backlog(due, len(robots), settings)
        # A lock would keep out tasks that cannot wait, so beside those a deadline stands for it.
        may_lock = not (has_backlog or any(_cannot_wait(each) for each in due if each.id in jobs))
        overtaken = [each.id for each in due if each.overtaken >= settings.max_overtakes]
        time_limit = settings.time_limit if from_scratch else _replan_limit(due, settings)
        if (is_review or follow_up_share) and has_backlog:
            time_limit = min(settings.time_limit, _BACKLOG_REVIEW_FACTOR * time_limit)
        if follow_up_share and follow_up_share < 1:
            # Changes keep coming, and the answer to the next one needs a core of its own.
            settings = replace(settings, threads=settings.threads or max(1, default_threads() - 1))
        is_routine = allows_interim_plan and not (from_scratch or selection or is_paper)
        is_routine = is_routine and not (settings.iterations or self._has_newcomer(robots))
        return PlanRequest(
            robots=self._snapshots_of(robots, jobs, locks_overtaken=may_lock),
            jobs=jobs,
            occurrences={record.id: record.occurrence for record in due},
            tried_by={record.id: frozenset(record.tried_by) for record in tried},
            deferred=tuple(record.id for record in tasks.deferred),
            metric=self._traffic.metric(),
            settings=replace(
                settings,
                # Each review should look somewhere new.
                seed=(settings.seed + search_number) % 2**31,
                balance=selection.balance if selection else settings.balance,
            ),
            time_limit=time_limit * (follow_up_share or 1.0),
            switch_margin=0.0 if from_scratch else settings.switch_margin,
            is_review=is_review,
            time=context.time,
            stations=stations,
            overtaken=frozenset(() if may_lock else overtaken),
            chosen_plan=selection.plan if selection else None,
            keeps_trade_off=selection is not None,
            has_backlog=has_backlog,
            traffic=self._traffic.planner_copy(),
            has_new_map=has_new_map,
            unassigned=frozenset(each.id for each in due if each.state is TaskState.UNASSIGNED),
            may_be_interim=is_routine and _is_small_change_of_many(due),
        )

    def _has_newcomer(self, robots: Sequence[RobotRecord]) -> bool:
        """Return whether the last plan lacks one of `robots`. Only a search gives it its share."""
        plan = self._assignments.plan
        planned = {route.robot for route in plan.allocation.routes} if plan else set()
        return not planned.issuperset(robot.name for robot in robots)

    def _is_planned(self, robot: RobotRecord) -> bool:
        return not (robot.hold or self._activity.has_endless_work(robot.name))

    def _stations_to_plan_with(self) -> tuple[Station, ...]:
        usable = self._stations.usable()
        if any(station.kind == "charger" for station in usable):
            return usable
        # To wait at a charger that is blocked is better than to run flat elsewhere.
        return (*usable, *self._stations.chargers())

    def _keeping_their_tasks(self) -> set[str]:
        # A robot that has not been heard since a restart may well be doing its tasks.
        return {
            name
            for name, robot in self._fleet.robots.items()
            if robot.presence is Presence.WAITING or not self._is_planned(robot)
        }

    def _snapshots_of(
        self, robots: Sequence[RobotRecord], jobs: dict[str, Job], *, locks_overtaken: bool
    ) -> tuple[RobotSnapshot, ...]:
        active = {self._assignments[robot.name].active_task for robot in robots}
        may_interrupt = any(job.task.urgent and task not in active for task, job in jobs.items())
        top_ups = self._stations.top_ups()
        return tuple(
            self._snapshots.build(
                robot,
                robot.pose,
                jobs,
                top_up=top_ups.get(robot.name),
                may_interrupt=may_interrupt,
                locks_overtaken=locks_overtaken,
            )
            for robot in robots
            if robot.pose
        )


def _cannot_wait(record: TaskRecord) -> bool:
    task = record.due_job.task
    return task.urgent or min(task.deadline, record.closes_at) < math.inf


def _has_backlog(due: Sequence[TaskRecord], robot_count: int, settings: Settings) -> bool:
    """Return whether many jobs with drop-offs or times wait, which have come in several batches."""
    if not (settings.backlog_size and settings.balance):
        return False
    waiting = [
        record
        for record in due
        if not record.job.repeat_after and (record.job.task.dropoff or _cannot_wait(record))
    ]
    if len(waiting) < settings.backlog_size * robot_count:
        return False
    arrivals = sorted(record.released_at for record in waiting)
    batches = 1 + sum(b - a > SAME_BATCH_SECONDS for a, b in pairwise(arrivals))
    return batches >= _BATCHES_OF_A_STREAM


def _is_small_change_of_many(due: Sequence[TaskRecord]) -> bool:
    size = sum(_TASKS_PER_DELIVERY if each.job.task.dropoff else 1 for each in due)
    return size > _MANY_TASKS and sum(each.state is TaskState.PENDING for each in due) <= _FEW_TASKS


def _replan_limit(due: list[TaskRecord], settings: Settings) -> float:
    """Return the seconds of search for adapting a plan."""
    new = sum(record.state is TaskState.PENDING for record in due)
    if new > max(_FEW_TASKS, len(due) / 2):
        return settings.time_limit
    scale = max(1.0, len(due) / _TASKS_PER_REPLAN_LIMIT)
    return min(settings.time_limit, settings.replan_time_limit * scale)
