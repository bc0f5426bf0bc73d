"""Saving what has changed in a mission to its state file."""

from collections import deque
from dataclasses import replace

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.history import HistoryRecorder
from cmrta_ros.mission.storage.database import REMEMBERED_MESSAGES, StateFile, StateFileError
from cmrta_ros.mission.storage.format import MissionRow
from cmrta_ros.mission.storage.robots import robot_row
from cmrta_ros.mission.tasks import TaskRegistry
from cmrta_ros.mission.zones import SiteZones

# Bounds how much of a wait, as for a task that repeats, or of the robots' periods a crash can lose.
_CLOCK_SAVE_SECONDS = 10.0
# Then it can lose only how long the robots have been idle.
_IDLE_SAVE_SECONDS = 300.0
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
        history: HistoryRecorder,
        zones: SiteZones,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._state_file = state_file
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._history = history
        self._zones = zones
        self._message_ids: deque[int] = deque(maxlen=REMEMBERED_MESSAGES)
        self._saved = self._mission_row(clock=0.0)
        self._tried_at = context.now
        self._has_failed = False

    def note_message(self, message_id: int) -> None:
        """Have the id of an applied message stored with the next change."""
        self._message_ids.append(message_id)

    def save_changes(self) -> bool:
        """Write if there is need, and return whether the file holds everything."""
        has_changes = self._tasks.changes.unsaved or self._fleet.unsaved
        is_needed = has_changes or self._has_failed or self._is_clock_due()
        if not (is_needed or self._mission_row(clock=0.0) != self._saved):
            return True
        if self._has_failed and self._context.now.wall - self._tried_at.wall < _RETRY_SECONDS:
            return False
        return self.save()

    def save(self) -> bool:
        """Write now, the time too, and return whether that worked."""
        self._tried_at, robots, unsaved = self._context.now, self._fleet.robots, self._fleet.unsaved
        try:
            self._state_file.write(
                self._mission_row(clock=self._context.now.clock),
                self._history.unsaved(),
                tasks=self._tasks.changes.unsaved.values(),
                robots=[
                    robot_row(robots[name], self._assignments) for name in unsaved if name in robots
                ],
                forgotten_robots=[name for name in unsaved if name not in robots],
                message_ids=self._message_ids,
            )
        except StateFileError as error:
            consequence = "the mission goes on, but a restart would forget what happens from now"
            self._alerts.set("state_file", f"{error}; {consequence}", "error")
            self._history.limit_unsaved_events()
            self._has_failed = True
            return False
        if self._has_failed:
            self._alerts.log("the state file can be written again, and is up to date")
        self._alerts.clear("state_file")
        self._tasks.changes.mark_saved()
        self._fleet.mark_saved()
        self._history.mark_saved()
        self._message_ids.clear()
        self._saved, self._has_failed = self._mission_row(clock=0.0), False
        return True

    def _is_clock_due(self) -> bool:
        """Return whether so much time has passed since the last write that it is worth one."""
        now = self._context.now
        if not now.possibly_after(self._tried_at, _CLOCK_SAVE_SECONDS):
            return False
        if self._tasks.postponed_count or self._history.is_eventful:
            return True
        return bool(self._fleet.robots) and now.possibly_after(self._tried_at, _IDLE_SAVE_SECONDS)

    def _mission_row(self, *, clock: float) -> MissionRow:
        return MissionRow(
            clock=clock,
            started_at=self._context.started_at,
            plan_number=self._assignments.plan_number,
            paused=self._context.paused,
            counters=replace(self._tasks.counters),
            zones=self._zones.live,
        )
