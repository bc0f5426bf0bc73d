"""Turning a mission's changes into the events and totals of its history."""

from collections import deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.execution import ActivityTracker
from cmrta_ros.mission.fleet import Fleet, RobotRecord
from cmrta_ros.mission.history.events import HistoryEvent, TaskEvent
from cmrta_ros.mission.history.observer import RobotObserver
from cmrta_ros.mission.history.totals import MissionTotals, RobotTotals, ShiftFigures
from cmrta_ros.mission.tasks import TaskRegistry, TaskView

# A clock that differs by more seconds from the time that has passed has been set.
_CLOCK_TOLERANCE = 1e-3
# The totals of a robot that drives are not worth a row in every transaction.
_UNSAVED_METRES = 2.0
# The most events that wait for a state file that cannot be written.
_MAX_UNSAVED_EVENTS = 2000


class HistoryChanges(NamedTuple):
    """What the state file lacks.

    Attributes:
        events: The latest, of which the last has the number `totals.events`.
        kept_events: How many the file is to keep.
    """

    totals: MissionTotals
    robots: Sequence[RobotTotals]
    events: Sequence[HistoryEvent]
    kept_events: int


class HistoryRecorder:
    """Owns the totals, which go on from `totals` and `robots`, and the events not yet stored."""

    def __init__(
        self,
        context: Context,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
        activities: ActivityTracker,
        totals: MissionTotals,
        robots: Iterable[RobotTotals],
    ) -> None:
        self._context = context
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._activities = activities
        self._totals = totals
        self._robots = {robot.name: robot for robot in robots}
        self._observers: dict[str, RobotObserver] = {}
        # What `Timestamp.elapsed` was at `totals.time`, if that was in this run.
        self._elapsed: float | None = None
        self._unsaved_events: deque[HistoryEvent] = deque()
        self._unsaved_robots: set[str] = set()

    @property
    def is_eventful(self) -> bool:
        """Whether more than the time has changed since the last save, or a robot is busy."""
        if self._unsaved_events or self._unsaved_robots:
            return True
        return any(robot.activity not in ("", "idle", "out") for robot in self._robots.values())

    def figures(self) -> ShiftFigures:
        totals, distance = self._totals, sum(robot.distance for robot in self._robots.values())
        return ShiftFigures(totals.seconds, distance, totals.tasks.late, totals.tasks.mean_wait)

    def record(self, changes: Iterable[tuple[float, TaskView]]) -> None:
        """Take the tasks' `changes` since the last call, and what each robot is doing now."""
        # A simulated clock reads zero until its first message.
        if self._context.time:
            self._advance_time()
            for robot in self._fleet.robots.values():
                self._record_robot(robot)
        self._record_tasks(changes)
        if len(self._observers) > len(self._fleet.robots):
            self._drop_forgotten_robots()

    def end_periods(self) -> None:
        """End each robot's period at the last time that was recorded."""
        for robot in self._robots.values():
            if robot.activity:
                self._end_period(robot, self._totals.time)

    def unsaved(self) -> HistoryChanges:
        kept = self._context.settings.stored_events
        self._keep_latest_events(kept)
        robots = [self._robots[name] for name in sorted(self._unsaved_robots)]
        return HistoryChanges(self._totals, robots, self._unsaved_events, kept)

    def mark_saved(self) -> None:
        self._unsaved_events.clear()
        self._unsaved_robots.clear()

    def limit_unsaved_events(self) -> None:
        """Drop all but the latest events, as the state file takes none. The totals lose nothing."""
        self._keep_latest_events(_MAX_UNSAVED_EVENTS)

    def _record_tasks(self, changes: Iterable[tuple[float, TaskView]]) -> None:
        completions = {(task.id, task.occurrence) for task in self._tasks.take_completions()}
        for time, task in changes:
            key = task.id, task.occurrence
            is_completion = task.state == "done" and key in completions
            event = TaskEvent.from_view(
                time, task, started_at=self._context.started_at, is_completion=is_completion
            )
            self._add_event(event)
            if is_completion:
                completions.remove(key)
                self._totals.tasks.count(event)
                self._totals_of(task.robot).tasks.count(event)
                self._unsaved_robots.add(task.robot)

    def _advance_time(self) -> None:
        """Move the totals on to now. No period spans a restart, or a setting of the clock."""
        totals, time, elapsed = self._totals, self._context.time, self._context.now.elapsed
        passed = 0.0 if self._elapsed is None else elapsed - self._elapsed
        if self._elapsed is None or abs(time - totals.time - passed) > _CLOCK_TOLERANCE:
            self.end_periods()
            passed = 0.0
        totals.advance(time, passed)
        self._elapsed = elapsed

    def _record_robot(self, robot: RobotRecord) -> None:
        totals, time = self._totals_of(robot.name), self._totals.time
        if not (observer := self._observers.get(robot.name)):
            observer = self._observers[robot.name] = RobotObserver(
                self._context, self._assignments, self._activities, totals.reading
            )
        metres = observer.take_metres(robot)
        activity, seconds_ago = observer.activity(robot, totals.activity)
        if activity != totals.activity:
            # The latest metres go with the drive, whether that ends or begins.
            if totals.activity == "driving":
                totals.add_distance(metres + observer.end_drive(), observer.reading)
                metres = 0.0
            start = max(time - seconds_ago, totals.since) if totals.activity else time
            self._end_period(totals, start, activity)
        if totals.distance % _UNSAVED_METRES + metres >= _UNSAVED_METRES:
            self._unsaved_robots.add(robot.name)
        totals.add_distance(metres, observer.reading)

    def _end_period(self, robot: RobotTotals, time: float, next_activity: str = "") -> None:
        if period := robot.end_period(time, next_activity):
            self._add_event(period)
        self._unsaved_robots.add(robot.name)

    def _totals_of(self, robot: str) -> RobotTotals:
        return self._robots.get(robot) or self._robots.setdefault(robot, RobotTotals(robot))

    def _drop_forgotten_robots(self) -> None:
        for name in self._observers.keys() - self._fleet.robots.keys():
            del self._observers[name], self._robots[name]
            self._unsaved_robots.discard(name)

    def _add_event(self, event: HistoryEvent) -> None:
        self._totals.count_event()
        self._unsaved_events.append(event)

    def _keep_latest_events(self, count: int) -> None:
        while len(self._unsaved_events) > count:
            self._unsaved_events.popleft()
