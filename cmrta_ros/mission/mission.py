"""The mission as its users have it. It passes each command to the part that owns it."""

import random
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType

from cmrta_ros.common.alerts import LogMessage
from cmrta_ros.common.recent_set import RecentSet
from cmrta_ros.mission import commands
from cmrta_ros.mission.clock import MissionClock, Timestamp
from cmrta_ros.mission.events import Event, TaskChanged
from cmrta_ros.mission.parts import MissionParts
from cmrta_ros.mission.settings import Settings
from cmrta_ros.mission.storage import REMEMBERED_MESSAGES, MissionRow, StateFile
from cmrta_ros.mission.tasks import TaskCounters
from cmrta_ros.mission.traffic import MapPreparer, prepare_traffic
from cmrta_ros.mission.view import MissionView
from cmrta_ros.model import InputError, Metric, StraightLines
from cmrta_ros.protocol import GrantProgress, Job, RobotState

# A new mission numbers occurrences from anywhere below this, so an old one's tickets mean nothing.
_FIRST_OCCURRENCE_BITS = 41
# Numbers that were handed out while the state file could not be written must not be used again.
_OCCURRENCES_SKIPPED_AT_RESTART = 2**20
# If not even the skip can be stored, each such run skips a random number more.
_UNSTORED_SKIP_BITS = 30
# A change of one of these needs a plan from scratch.
_SETTINGS_OF_THE_PLAN = ("balance", "return_to_start", "use_all_robots", "speed", "engine")
# These decide which stops there are, so the present plan is adapted.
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
        prepare: Gets a map ready for traffic, which by default holds the mission up meanwhile.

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
        prepare: MapPreparer = prepare_traffic,
    ) -> None:
        self._prepare = prepare
        self._just_ordered: set[str] = set()
        self._state_file = StateFile(state_file)
        try:
            self._start(settings, rng or random.SystemRandom(), started_at)
        except InputError:
            self._state_file.close()
            raise

    @property
    def is_making_interim_plan(self) -> bool:
        """Whether an interim plan will be through in a moment, unless a change restarts it."""
        return self._parts.replanner.is_making_interim_plan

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
        parts = self._parts
        is_targets = isinstance(command, commands.SetTargets)
        targets_before = dict(parts.targets.ids) if is_targets else {}
        changed = self._execute(command)
        # Targets that are repeated for hours must not push the other messages out of memory.
        if message_id and not (is_targets and targets_before == parts.targets.ids):
            self._message_ids.add(message_id)
            parts.checkpointer.note_message(message_id)
        return changed

    def check_change(self, job: Job) -> None:
        """Raise InputError if `SubmitTasks` would refuse `job` because of its task's state."""
        self._parts.intake.check_change(job)

    def has_applied(self, message_id: int) -> bool:
        """Return whether a command with this id has been applied, in an earlier run too."""
        return message_id in self._message_ids

    def tick(self) -> list[Event]:
        """Act on the time and the commands so far, store the result, and only then return it.

        It may be called again within a turn, as before a service confirms a command.

        Returns:
            What has happened since the last call, in the order in which to act on it.
        """
        parts = self._parts
        parts.intake.tick()
        if parts.tasks.end_postponements():
            parts.policy.trigger()
        parts.monitor.tick(self._just_ordered)
        parts.traffic.update_modes()
        planning = parts.replanner.tick()
        parts.holds.tick()
        parts.stations.tick()
        grants = parts.traffic.tick()
        parts.dispatcher.prepare_orders()
        changes = parts.tasks.changes.take_changes()
        parts.history.record(changes)
        if parts.checkpointer.save_changes():
            parts.dispatcher.acknowledge()
        orders = parts.dispatcher.take_orders()
        self._just_ordered = {order.robot for order in orders}
        parts.traffic.note_orders(orders)
        heartbeat = parts.dispatcher.take_heartbeat(at_once=bool(orders))
        return [
            *parts.monitor.take_events(),
            *orders,
            *grants,
            *filter(None, [heartbeat, planning]),
            *(TaskChanged(time, task) for time, task in changes),
            *parts.alerts.take_messages(),
        ]

    def view(self) -> MissionView:
        """Return the mission as it is now. Tasks are copied only if one has changed."""
        context, parts, counters = self._context, self._parts, self._parts.tasks.counters
        open_tasks, closed_tasks = parts.tasks.changes.views()
        robots = {name: parts.robot_views.of(robot) for name, robot in parts.fleet.robots.items()}
        return MissionView(
            session=context.session,
            time=context.time,
            started_at=context.started_at,
            settings=context.settings,
            metric=context.metric,
            zones=tuple(parts.zones.rules.zones),
            paused=context.paused,
            plan_number=parts.assignments.plan_number,
            plan=parts.assignments.plan,
            is_planning=parts.replanner.is_busy,
            open_tasks=open_tasks,
            closed_tasks=closed_tasks,
            done=counters.done,
            failed=counters.failed,
            cancelled=counters.cancelled,
            figures=parts.history.figures(),
            robots=MappingProxyType(robots),
            stations=MappingProxyType(parts.stations.views()),
            waiting_for=tuple(parts.replanner.waiting_for()),
            alerts=MappingProxyType(dict(parts.alerts.active)),
            parking_places=parts.traffic.parking_places,
            closures=parts.traffic.closures,
        )

    def copy_state(self, target: Path) -> None:
        """Write the mission as of the last `tick` to a new state file. Raises InputError."""
        self._parts.checkpointer.save()
        self._state_file.copy_to(target)

    def close(self) -> list[LogMessage]:
        """Store what is left, release the state file, and return the last lines for the log."""
        parts = self._parts
        parts.history.record(parts.tasks.changes.take_changes())
        parts.history.end_periods()
        parts.checkpointer.save()
        self._state_file.close()
        return parts.alerts.take_messages()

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
        parts = self._parts = MissionParts(self._context, state_file, stored, self._prepare)
        parts.tasks.skip_occurrences(_OCCURRENCES_SKIPPED_AT_RESTART)
        if not parts.checkpointer.save():
            parts.tasks.skip_occurrences(rng.getrandbits(_UNSTORED_SKIP_BITS))
        if parts.tasks.open or stored.plan_number:
            parts.policy.trigger()

    def _execute(self, command: commands.Command) -> list[str]:
        parts = self._parts
        match command:
            case RobotState():
                parts.monitor.read_state(command)
            case GrantProgress():
                parts.traffic.read_progress(command)
            case commands.ReportPose(name, pose, is_periodic):
                parts.monitor.read_pose(name, pose, is_periodic=is_periodic)
            case commands.ListRobots(names):
                parts.monitor.list_robots(names)
            case commands.ConfigureRobot(name, profile, start, renewed):
                parts.monitor.configure_robot(name, profile, start, renewed)
            case commands.SubmitTasks(jobs):
                return parts.intake.submit(jobs)
            case commands.PreloadTasks(jobs):
                return parts.intake.preload(jobs)
            case commands.SetTargets(poses):
                return parts.intake.set_targets(poses)
            case commands.AddTarget(pose):
                return parts.intake.add_target(pose)
            case commands.CancelTasks(ids):
                return parts.intake.cancel(ids)
            case commands.RetryTasks(ids, load_removed):
                return parts.intake.retry(ids, load_removed=load_removed)
            case commands.Replan():
                parts.replanner.plan_afresh()
            case commands.SelectPlan(plan, index):
                parts.replanner.select_plan(plan, index)
            case commands.HoldRobot(name, destination):
                parts.holds.hold(name, destination)
            case commands.ReleaseRobot(name):
                parts.traffic.free_space(name)
                parts.holds.release(name)
            case commands.SetStations(stations):
                parts.stations.replace(stations)
            case commands.FinishSearch(request, proposal):
                parts.replanner.finish_search(request, proposal)
            case commands.FailSearch(request, reason):
                parts.replanner.fail_search(request, reason)
            case commands.Configure(settings):
                self._configure(settings)
            case commands.SetMetric(metric):
                parts.zones.set_metric(metric)
                self._set_metric(parts.zones.metric)
            case commands.SetSiteRules(rules):
                parts.zones.set_site(rules)
                self._follow_zones()
            case commands.SetZones(zones, disabled):
                parts.zones.set_live(zones, disabled)
                self._follow_zones()
            case commands.SetPaused(paused):
                self._set_paused(paused)
            case _:
                raise TypeError(f"{command!r} is no command")
        return []

    def _configure(self, settings: Settings) -> None:
        before, self._context.settings = self._context.settings, settings

        def has_changed(names: tuple[str, ...]) -> bool:
            return any(getattr(before, name) != getattr(settings, name) for name in names)

        if has_changed(_SETTINGS_OF_THE_PLAN):
            self._parts.replanner.plan_afresh()
        elif has_changed(_SETTINGS_OF_THE_STOPS):
            self._parts.policy.trigger()

    def _follow_zones(self) -> None:
        if self._parts.zones.metric != self._context.metric:
            self._set_metric(self._parts.zones.metric)

    def _set_metric(self, metric: Metric) -> None:
        self._context.metric, parts = metric, self._parts
        assignments = [parts.assignments[name] for name in parts.fleet.robots]
        if parts.tasks.open or any(each.stops or each.end_warning for each in assignments):
            parts.policy.trigger(is_by_map=True)

    def _set_paused(self, paused: bool) -> None:
        if self._context.paused != paused:
            self._context.paused, parts = paused, self._parts
            parts.monitor.activity.reset_arrivals()
            for name in parts.fleet.robots:
                parts.revisions.revise_if_sent(name)
