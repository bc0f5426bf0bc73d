"""Copying one robot out of the mission for a plan, with what it must keep."""

import math
from collections.abc import Collection
from dataclasses import replace

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution import ActivityTracker, PaceMonitor
from cmrta_ros.mission.fleet import RobotRecord
from cmrta_ros.mission.planner import RobotSnapshot, with_less_capacity
from cmrta_ros.mission.stations import Stations
from cmrta_ros.mission.tasks import TaskRegistry
from cmrta_ros.model import Pose, Robot, Station
from cmrta_ros.model.limits import MAX_MAGNITUDE, MIN_SPEED
from cmrta_ros.protocol import Stop, leg_length

# A robot that makes no more of its speed than this may lose even the task that it is driving to.
_STUCK_SPEED_FACTOR = 0.1
# Timed paths are this much longer than the shortest. A robot that charges has a reserve for that.
_DETOURS_IN_TRAFFIC = 1.05


class SnapshotBuilder:
    """Makes a `RobotSnapshot` from the present state of the mission, which it only reads."""

    def __init__(
        self,
        context: Context,
        tasks: TaskRegistry,
        assignments: Assignments,
        stations: Stations,
        activity: ActivityTracker,
        pace: PaceMonitor,
    ) -> None:
        self._context = context
        self._tasks = tasks
        self._assignments = assignments
        self._stations = stations
        self._activity = activity
        self._pace = pace

    def robot(self, record: RobotRecord, pose: Pose) -> Robot:
        """Return the robot at `pose`, with the speed to plan with, and its `end_by` from now."""
        context = self._context
        robot = record.as_robot(pose, context.settings)
        if (end := self._stations.end_clear_of_slots(robot)) != robot.end:
            robot = replace(robot, end=end)
        if (factor := self._pace.speed_factor(record.name)) < 1:
            robot = replace(robot, speed=max(MIN_SPEED, robot.speed * factor))
        if record.is_coordinated and not robot.charges:
            robot = replace(robot, range=robot.range / _DETOURS_IN_TRAFFIC)
        if robot.end_by < math.inf and context.started_at is not None:
            robot = replace(
                robot, end_by=max(0.0, context.started_at + robot.end_by - context.time)
            )
        return robot

    def build(
        self,
        record: RobotRecord,
        pose: Pose,
        planned: Collection[str],
        *,
        top_up: Station | None,
        may_interrupt: bool,
        locks_overtaken: bool,
    ) -> RobotSnapshot:
        """Return the snapshot of a robot, for a plan of the tasks that are `planned`.

        Args:
            may_interrupt: An urgent task waits, so only a drive to another such task is kept.
            locks_overtaken: Its route is locked up to the last task that has waited too long.
        """
        name, assignment = record.name, self._assignments[record.name]
        robot, work_left = self.robot(record, pose), self.work_left(record)
        carried = self._tasks.carried_by(name)
        stuck = math.fsum(each.due_job.task.load for each in carried if each.id not in planned)
        first = assignment.stops[0] if assignment.stops else None
        is_under_way = bool(assignment.active_task) and self._keeps_drive(
            robot, first, may_interrupt
        )
        locked_count = int(bool(first and first.job) and (work_left is not None or is_under_way))
        is_overrunning = work_left is not None and self._activity.work_overrun(name) > work_left / 2
        if locks_overtaken and self._pace.speed_factor(name) == 1 and not is_overrunning:
            # Locking a route up to a task ends its wait: nothing more can be put in before it.
            for count, task in enumerate(assignment.task_ids, start=1):
                if self._tasks.open[task].overtaken >= self._context.settings.max_overtakes:
                    locked_count = count
        battery = record.battery(self._context.settings)
        begun = first.task_id if first and work_left is not None else ""
        return RobotSnapshot(
            with_less_capacity(robot, stuck),
            assignment.stops,
            assignment.active_task,
            locked_count,
            work_left,
            was_warned=bool(assignment.end_warning),
            carries=tuple(
                each.id
                for each in carried
                if each.id in planned and (each.is_on_board or each.id == begun)
            ),
            has_slot=bool(first and first.kind == "charge" and assignment.permitted),
            understands=record.understands,
            top_up=top_up,
            reserve=min(battery.reserve, battery.level) if battery else 0.0,
            last_resort=self._stations.last_resort(record),
            has_just_jumped=record.has_just_jumped(self._context),
            awaits_plan=assignment.awaits_plan,
        )

    def work_left(self, robot: RobotRecord) -> float | None:
        """Return the seconds of work at its first stop, if that has begun or has its permit.

        A charge is not counted, as any plan may end it.
        """
        assignment, state = self._assignments[robot.name], robot.state
        if not (state and assignment.stops) or (first := assignment.stops[0]).kind == "charge":
            return None
        if not (assignment.active_task and robot.is_working):
            is_there = first.job and state.activity == "waiting"
            is_begun = assignment.permitted and (is_there or first.kind in ("pickup", "unload"))
            return first.service_time if is_begun else None
        overrun = self._activity.work_overrun(robot.name)
        expected = -overrun if state.work_left is None else state.work_left
        # Work that has overrun by some time is likely to take as long again.
        return min(max(expected, overrun), MAX_MAGNITUDE)

    def _keeps_drive(self, robot: Robot, stop: Stop | None, may_interrupt: bool) -> bool:
        if not (stop and stop.job) or self._pace.speed_factor(robot.name) <= _STUCK_SPEED_FACTOR:
            return False
        if may_interrupt and not stop.job.task.urgent:
            return False
        # A robot that would only wait for a window may as well do something else first.
        wait = getattr(stop.work, "earliest", 0.0) - self._context.time
        return wait <= robot.driving_time(leg_length(stop.leg))
