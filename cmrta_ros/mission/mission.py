"""The mission as its users have it. It builds the parts, and passes each command to its owner."""

import random
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType

from cmrta_ros.common.alerts import Alerts, LogMessage
from cmrta_ros.common.recent_set import RecentSet
from cmrta_ros.mission import commands
from cmrta_ros.mission.assignments import Assignments, Dispatcher, Handovers, Revisions
from cmrta_ros.mission.clock import MissionClock, Timestamp
from cmrta_ros.mission.events import Event, TaskChanged
from cmrta_ros.mission.execution import ExecutionMonitor
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.history import HistoryRecorder
from cmrta_ros.mission.holds import Holds
from cmrta_ros.mission.intake import TaskIntake
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.replanning import PlanCommitter, Replanner, RequestBuilder, SnapshotBuilder
from cmrta_ros.mission.robot_views import RobotViews
from cmrta_ros.mission.settings import Settings
from cmrta_ros.mission.stations import Stations
from cmrta_ros.mission.storage import (
    REMEMBERED_MESSAGES,
    Checkpointer,
    MissionRow,
    StateFile,
    restore_robots,
)
from cmrta_ros.mission.tasks import TaskCounters, TaskRegistry
from cmrta_ros.mission.view import MissionView
from cmrta_ros.model import InputError, Metric, StraightLines
from cmrta_ros.protocol import RobotState

# A new mission numbers occurrences from anywhere below this, so an old one's tickets mean nothing.
_FIRST_OCCURRENCE_BITS = 41
# Numbers that were handed out while the state file could not be written must not be used again.
_OCCURRENCES_SKIPPED_AT_RESTART = 2**20
# If not even the skip can be stored, each such run skips a random number more.
_UNSTORED_SKIP_BITS = 30
# What a change of these settings means is known only from a new plan.
_SETTINGS_OF_THE_PLAN = ("balance", "return_to_start", "use_all_robots", "speed", "engine")
_SETTINGS_OF_THE_STOPS = ("lookahead", "battery_reserve", "top_up_level")


@dataclass
class _Context:
    session: int
    now: Timestamp
    settings: Settings
    paused: bool
    started_at: float | None
    time: float = 0.0
    metric: Metric = field(default_factory=StraightLines)


class Mission:
    """Use it from one thread, in turns: `advance`, `apply` for each command, then `tick`.

    Args:
        state_file: Where it is stored, and goes on from. Without one, nothing outlives it.
        rng: Draws its session and its first ticket.
        started_at: When a new mission begins. By default, at the first time that is not zero.

    Raises:
        InputError: The state file cannot be used.
    """

    def __init__(
        self,
        settings: Settings,
        *,
        state_file: Path | None = None,
        rng: random.Random | None = None,
        started_at: float | None = None,
    ) -> None:
        self._just_ordered: set[str] = set()
        self._state_file = StateFile(state_file)
        try:
            self._start(settings, rng or random.SystemRandom(), started_at)
        except InputError:
            self._state_file.close()
            raise

    def advance(self, clock: float, wall: float) -> None:
        """Tell the time in seconds: on a clock that may stop or be reset, and on a steady one."""
        self._clock.advance(clock, wall)
        context = self._context
        context.now, context.time = self._clock.now, clock
        # A simulated clock reads zero until its first message.
        if context.started_at is None and clock:
            context.started_at = clock

    def apply(self, command: commands.Command) -> list[str]:
        """Carry out a command. Nothing is stored or sent before the next `tick`.

        Returns:
            The ids of the tasks that it has added, changed or cancelled.

        Raises:
            InputError: It is refused, and has changed nothing.
        """
        message_id = command.message_id if isinstance(command, commands.Deduplicated) else 0
        if self.has_applied(message_id):
            return []
        is_targets = isinstance(command, commands.SetTargets)
        targets_before = dict(self._tasks.targets) if is_targets else {}
        changed = self._execute(command)
        # Targets that are repeated for hours must not push the other messages out of memory.
        if message_id and not (is_targets and targets_before == self._tasks.targets):
            self._message_ids.add(message_id)
            self._checkpointer.note_message(message_id)
        return changed

    def has_applied(self, message_id: int) -> bool:
        """Return whether a command with this id has been applied, in an earlier run too."""
        return message_id in self._message_ids

    def tick(self) -> list[Event]:
        """Act on the time and the commands so far, store the result, and only then return it.

        It may be called again within a turn, as before a service confirms a command.

        Returns:
            What has happened since the last call, in the order in which to act on it.
        """
        self._intake.tick()
        if self._tasks.end_postponements():
            self._policy.trigger()
        self._monitor.tick(self._just_ordered)
        planning = self._replanner.tick()
        self._holds.tick()
        self._stations.tick()
        self._dispatcher.prepare_orders()
        changes = self._tasks.changes.take_changes()
        self._history.record(changes)
        if self._checkpointer.save_changes():
            self._dispatcher.acknowledge()
        orders = self._dispatcher.take_orders()
        self._just_ordered = {order.robot for order in orders}
        heartbeat = self._dispatcher.take_heartbeat(at_once=bool(orders))
        return [
            *self._monitor.take_events(),
            *orders,
            *filter(None, [heartbeat, planning]),
            *(TaskChanged(time, task) for time, task in changes),
            *self._alerts.take_messages(),
        ]

    def view(self) -> MissionView:
        """Return the mission as it is now. Tasks are copied only if one has changed."""
        context, counters = self._context, self._tasks.counters
        open_tasks, closed_tasks = self._tasks.changes.views()
        robots = {name: self._robot_views.of(robot) for name, robot in self._fleet.robots.items()}
        return MissionView(
            session=context.session,
            time=context.time,
            started_at=context.started_at,
            settings=context.settings,
            metric=context.metric,
            paused=context.paused,
            plan_number=self._assignments.plan_number,
            plan=self._assignments.plan,
            is_planning=self._replanner.is_busy,
            open_tasks=open_tasks,
            closed_tasks=closed_tasks,
            done=counters.done,
            failed=counters.failed,
            cancelled=counters.cancelled,
            robots=MappingProxyType(robots),
            stations=MappingProxyType(self._stations.views()),
            waiting_for=tuple(self._replanner.waiting_for()),
            alerts=MappingProxyType(dict(self._alerts.active)),
        )

    def close(self) -> list[LogMessage]:
        """Store what is left, release the state file, and return the last lines for the log."""
        self._history.record(self._tasks.changes.take_changes())
        self._history.end_periods()
        self._checkpointer.save()
        self._state_file.close()
        return self._alerts.take_messages()

    def abort(self) -> None:
        """Release the state file without storing anything, as a crash would."""
        self._state_file.close()

    def _start(self, settings: Settings, rng: random.Random, started_at: float | None) -> None:
        state_file = self._state_file
        stored = state_file.mission() or MissionRow(
            counters=TaskCounters(occurrences=rng.getrandbits(_FIRST_OCCURRENCE_BITS))
        )
        self._clock = MissionClock(stored.clock)
        self._context = _Context(
            session=rng.getrandbits(63) + 1,
            now=self._clock.now,
            settings=settings,
            paused=stored.paused,
            started_at=started_at if stored.started_at is None else stored.started_at,
        )
        self._message_ids = RecentSet(REMEMBERED_MESSAGES, state_file.message_ids())
        self._build_parts(stored)
        self._tasks.skip_occurrences(_OCCURRENCES_SKIPPED_AT_RESTART)
        if not self._checkpointer.save():
            self._tasks.skip_occurrences(rng.getrandbits(_UNSTORED_SKIP_BITS))
        if self._tasks.open or stored.plan_number:
            self._policy.trigger()

    def _build_parts(self, stored: MissionRow) -> None:
        context, state_file = self._context, self._state_file
        alerts = self._alerts = Alerts()
        policy = self._policy = ReplanPolicy(context)
        tasks = self._tasks = TaskRegistry(
            context,
            alerts,
            counters=stored.counters,
            stored=state_file.open_tasks() + state_file.closed_tasks(context.settings.history_size),
            targets=state_file.targets(),
            load=state_file.task,
            load_failed=state_file.failed_tasks,
        )
        fleet = self._fleet = Fleet(context, alerts, policy)
        revisions = self._revisions = Revisions(context)
        handovers = Handovers(context, tasks, revisions)
        assignments = self._assignments = Assignments(
            tasks, fleet, revisions, handovers, plan_number=stored.plan_number
        )
        dispatcher = self._dispatcher = Dispatcher(
            context, fleet, assignments, revisions, handovers
        )
        self._intake = TaskIntake(alerts, policy, tasks, assignments, context)
        stations = self._stations = Stations(context, alerts, policy, fleet, assignments, revisions)
        self._holds = Holds(context, alerts, policy, fleet, assignments, revisions, stations)
        monitor = self._monitor = ExecutionMonitor(
            context,
            alerts,
            policy,
            tasks,
            fleet,
            assignments,
            revisions,
            handovers,
            dispatcher,
            stations,
        )
        activity = monitor.activity
        snapshots = SnapshotBuilder(context, tasks, assignments, stations, activity, monitor.pace)
        builder = RequestBuilder(context, tasks, fleet, assignments, stations, activity, snapshots)
        committer = PlanCommitter(alerts, policy, tasks, fleet, assignments, activity, snapshots)
        self._robot_views = RobotViews(
            context, tasks, assignments, revisions, stations, monitor, snapshots
        )
        self._replanner = Replanner(
            context, alerts, policy, tasks, fleet, assignments, builder, committer
        )
        history = self._history = HistoryRecorder(
            context, tasks, fleet, assignments, activity, *state_file.totals()
        )
        self._checkpointer = Checkpointer(
            context, alerts, state_file, tasks, fleet, assignments, history
        )
        restore_robots(state_file, monitor.register, tasks, fleet, assignments, handovers)

    def _execute(self, command: commands.Command) -> list[str]:
        match command:
            case RobotState():
                self._monitor.read_state(command)
            case commands.ReportPose(name, pose, is_periodic):
                self._monitor.read_pose(name, pose, is_periodic=is_periodic)
            case commands.ListRobots(names):
                self._monitor.list_robots(names)
            case commands.ConfigureRobot(name, profile, start, renewed):
                self._monitor.configure_robot(name, profile, start, renewed)
            case commands.SubmitTasks(jobs):
                return self._intake.submit(jobs)
            case commands.PreloadTasks(jobs):
                return self._intake.preload(jobs)
            case commands.SetTargets(poses):
                return self._intake.set_targets(poses)
            case commands.AddTarget(pose):
                return self._intake.add_target(pose)
            case commands.CancelTasks(ids):
                return self._intake.cancel(ids)
            case commands.RetryTasks(ids, load_removed):
                return self._intake.retry(ids, load_removed=load_removed)
            case commands.Replan():
                self._replanner.plan_afresh()
            case commands.SelectPlan(plan, index):
                self._replanner.select_plan(plan, index)
            case commands.HoldRobot(name, destination):
                self._holds.hold(name, destination)
            case commands.ReleaseRobot(name):
                self._holds.release(name)
            case commands.SetStations(stations):
                self._stations.replace(stations)
            case commands.FinishSearch(request, proposal):
                self._replanner.finish_search(request, proposal)
            case commands.FailSearch(request, reason):
                self._replanner.fail_search(request, reason)
            case commands.Configure(settings):
                self._configure(settings)
            case commands.SetMetric(metric):
                self._set_metric(metric)
            case commands.SetPaused(paused):
                self._set_paused(paused)
            case _:
                raise TypeError(f"{command!r} is no command")
        return []

    def _configure(self, settings: Settings) -> None:
        before, self._context.settings = self._context.settings, settings
        if any(getattr(before, name) != getattr(settings, name) for name in _SETTINGS_OF_THE_PLAN):
            self._replanner.plan_afresh()
        elif any(
            getattr(before, name) != getattr(settings, name) for name in _SETTINGS_OF_THE_STOPS
        ):
            self._policy.trigger()

    def _set_metric(self, metric: Metric) -> None:
        self._context.metric = metric
        assignments = [self._assignments[name] for name in self._fleet.robots]
        if self._tasks.open or any(each.stops or each.end_warning for each in assignments):
            self._policy.trigger()

    def _set_paused(self, paused: bool) -> None:
        if self._context.paused != paused:
            self._context.paused = paused
            self._monitor.activity.reset_arrivals()
            for name in self._fleet.robots:
                self._revisions.revise_if_sent(name)
