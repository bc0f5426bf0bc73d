"""Between the live mission and its state file: saving what has changed, and restoring robots."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments, Handovers
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, HomeTracker, RangeCounter, RobotRecord
from cmrta_ros.mission.storage.database import REMEMBERED_MESSAGES, StateFile, StateFileError
from cmrta_ros.mission.storage.format import MissionRow, RobotRow
from cmrta_ros.mission.tasks import TaskRegistry

# Bounds how much of a wait, as for a task that repeats, a restart can forget.
_CLOCK_SAVE_SECONDS = 10.0
_RETRY_SECONDS = 1.0


class Checkpointer:
    """Writes what the owners mark as unsaved. If it cannot, it raises an alert and tries again."""

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        state_file: StateFile,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._state_file = state_file
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._message_ids: deque[int] = deque(maxlen=REMEMBERED_MESSAGES)
        self._saved = self._mission_row(clock=0.0)
        self._tried_at = context.now
        self._has_failed = False

    def note_message(self, message_id: int) -> None:
        """Have the id of an applied message stored with the next change."""
        self._message_ids.append(message_id)

    def save_changes(self) -> bool:
        """Write if there is need, and return whether the file holds everything."""
        now = self._context.now
        is_clock_due = self._tasks.postponed_count and now.possibly_after(
            self._tried_at, _CLOCK_SAVE_SECONDS
        )
        has_changes = self._tasks.changes.unsaved or self._fleet.unsaved
        if not (has_changes or is_clock_due or self._mission_row(clock=0.0) != self._saved):
            return True
        if self._has_failed and now.wall - self._tried_at.wall < _RETRY_SECONDS:
            return False
        return self.save()

    def save(self) -> bool:
        """Write now, the time too, and return whether that worked."""
        self._tried_at, robots, unsaved = self._context.now, self._fleet.robots, self._fleet.unsaved
        try:
            self._state_file.write(
                self._mission_row(clock=self._context.now.clock),
                tasks=self._tasks.changes.unsaved.values(),
                robots=[self._robot_row(robots[name]) for name in unsaved if name in robots],
                forgotten_robots=[name for name in unsaved if name not in robots],
                message_ids=self._message_ids,
            )
        except StateFileError as error:
            consequence = "the mission goes on, but a restart would forget what happens from now"
            self._alerts.set("state_file", f"{error}; {consequence}", "error")
            self._has_failed = True
            return False
        if self._has_failed:
            self._alerts.log("the state file can be written again, and is up to date")
        self._alerts.clear("state_file")
        self._tasks.changes.mark_saved()
        self._fleet.mark_saved()
        self._message_ids.clear()
        self._saved, self._has_failed = self._mission_row(clock=0.0), False
        return True

    def _mission_row(self, *, clock: float) -> MissionRow:
        return MissionRow(
            clock=clock,
            plan_number=self._assignments.plan_number,
            paused=self._context.paused,
            counters=replace(self._tasks.counters),
        )

    def _robot_row(self, robot: RobotRecord) -> RobotRow:
        counter = robot.range_counter
        # Any other robot's row is not kept up to date as it drives.
        is_tracked = robot.configured.range is not None or not robot.home.has_set_off
        return RobotRow(
            name=robot.name,
            follows_route=robot.follows_route,
            task_ids=self._assignments[robot.name].task_ids,
            loaded=robot.loaded,
            home=robot.home.pose,
            was_dispatched=robot.home.was_dispatched,
            has_set_off=robot.home.has_set_off,
            driven=counter.driven,
            position=counter.position if is_tracked else None,
            reading=counter.reading if is_tracked else None,
        )


def restore_robots(
    state_file: StateFile,
    register: Callable[[str], RobotRecord],
    tasks: TaskRegistry,
    fleet: Fleet,
    assignments: Assignments,
    handovers: Handovers,
) -> None:
    """Add the stored robots through `register`, with their routes and unconfirmed revocations."""
    rows = state_file.robots()
    routed = {(task, row.name) for row in rows for task in row.task_ids}
    if routed != {(record.id, record.robot) for record in tasks.open.values() if record.ticket}:
        raise state_file.refusal("is damaged (its routes and its tasks disagree)")
    for row in rows:
        fleet.restore(
            register(row.name),
            follows_route=row.follows_route,
            loaded=row.loaded,
            home=HomeTracker(row.home, row.was_dispatched, row.has_set_off),
            range_counter=RangeCounter(row.driven, row.position, row.reading),
        )
        assignments.restore(row.name, row.task_ids)
    for record in tasks.open.values():
        for name in record.revoked_from:
            handovers.restore(register(name).name, record.id)
