"""A running mission: news goes in, and requests to plan and orders for the robots come out."""

import random
from collections.abc import Collection
from dataclasses import dataclass, replace

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.common.recent_set import RecentSet
from cmrta_ros.mission.adoption import Adoption
from cmrta_ros.mission.arrival import Approach
from cmrta_ros.mission.board import Board
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.intake import Intake
from cmrta_ros.mission.member import LEAST_MOVE, Member, Presence
from cmrta_ros.mission.moment import Moment, Timeline
from cmrta_ros.mission.planning import Planning
from cmrta_ros.mission.progress import Progress
from cmrta_ros.mission.routes import Routes
from cmrta_ros.mission.saved import Ledger
from cmrta_ros.mission.settings import Settings
from cmrta_ros.mission.store import REMEMBERED_MESSAGES, Store, StoreError
from cmrta_ros.model import Metric, Pose
from cmrta_ros.protocol import Heartbeat, OdometerReading, RobotProfile, RobotState, RouteOrder

# Followers must stop beginning tasks well before those go to others.
_CONTACT_SHARE_OF_TIMEOUT = 0.5
_HEARTBEATS_PER_CONTACT = 5
# Bounds how much of a wait, as for a task that repeats, a restart can forget.
_CLOCK_SAVE_SECONDS = 10.0
_SAVE_RETRY_SECONDS = 1.0
# A new mission starts its rounds anywhere below this, so that an old one's tickets mean nothing.
_FIRST_ROUND_BITS = 41
# Rounds that were handed out while the store could not be written must not be used again.
_ROUNDS_SKIPPED_AT_RESTART = 2**20
# If not even the skip can be stored, each such run skips a random number more.
_UNSTORED_SKIP_BITS = 30
# What a change of these settings means is known only from a new plan.
_SETTINGS_OF_THE_PLAN = ("balance", "return_to_start", "use_all_robots", "speed", "engine")


@dataclass(frozen=True)
class Outbox:
    """What is to be sent, in this order. Orders always come with a heartbeat."""

    orders: list[RouteOrder]
    heartbeat: Heartbeat | None


class Mission:
    """Use it from one thread, in turns: `advance`, any news, `decide`, `planning`, `flush`.

    Tasks come in through `intake`. Methods that take news raise InputError for what they refuse.
    """

    def __init__(
        self,
        settings: Settings,
        store: Store,
        *,
        alerts: Alerts | None = None,
        chance: random.Random | None = None,
    ) -> None:
        chance = chance or random.SystemRandom()
        ledger = store.ledger() or Ledger(rounds=chance.getrandbits(_FIRST_ROUND_BITS))
        ledger.rounds += _ROUNDS_SKIPPED_AT_RESTART
        session, timeline = chance.getrandbits(63) + 1, Timeline(ledger.clock)
        context = Context(settings, session, store, ledger, timeline, alerts or Alerts())
        self.context = context
        self.board = Board(store, ledger, context.alerts, settings.history_size)
        self.fleet = Fleet(context)
        self._routes = Routes(context, self.board, self.fleet)
        self._progress = Progress(context, self.board, self.fleet, self._routes)
        self.intake = Intake(context, self.board, self._routes)
        adoption = Adoption(context, self.board, self.fleet, self._routes)
        self.planning = Planning(context, self.board, self.fleet, adoption)
        self._messages = RecentSet(REMEMBERED_MESSAGES, store.messages())
        self._rerouted: set[str] = set()
        self._unacknowledged: dict[str, tuple[int, ...]] = {}
        self._heartbeats = 0
        self._beat_at: Moment | None = None
        self._saved_at = context.now
        self._save_failed = False
        self._routes.restore()
        self._saved_ledger = replace(ledger)
        if not self._write():
            ledger.rounds += chance.getrandbits(_UNSTORED_SKIP_BITS)
        if self.board.open or ledger.plan:
            context.replan()

    def advance(self, clock: float, wall: float) -> None:
        """Tell the time: the mission's clock, which may stop or be reset, and a steady one."""
        self.context.timeline.advance(clock, wall)
        self.context.ledger.clock = self.context.now.clock

    def has_taken(self, message: int) -> bool:
        """Whether a message was taken before, perhaps by an earlier run of this mission."""
        return message in self._messages

    def note_taken(self, message: int) -> None:
        if message and self._messages.add(message):
            self.context.store.put_message(message)

    def hear_status(self, status: RobotState) -> None:
        context, member = self.context, self.fleet.member(status.name)
        before = member.status
        if member.is_stale(status, context.now, context.settings.robot_timeout):
            self.fleet.ignore_status(member, status)
            return
        limit = member.odometer_limit
        self.fleet.take_status(member, status)
        self._tell_of_new_limit(member, limit)
        self._progress.take_reports(member, status, before)
        self._unacknowledged[member.name] = tuple(r.ticket for r in status.reports if r.ticket)
        self._judge(member)
        self._progress.take_activity(member, status, before)
        self._progress.watch_work(member, status, before)
        self._progress.watch(member)
        self._routes.check_load(member, status)
        self._routes.resend_if_missed(member)

    def hear_place(self, robot: str, place: Pose, *, keeps_talking: bool = True) -> None:
        """Take the place of a robot that runs nothing of ours."""
        member = self.fleet.member(robot)
        # Odometry goes on when a follower has died, and must not keep its robot in the plan.
        if not member.follows_route:
            member.keeps_talking = keeps_talking
            self.fleet.locate(member, place)
            self._judge(member)
            self._progress.watch(member)

    def configure(self, settings: Settings) -> None:
        before, self.context.settings = self.context.settings, settings
        self.board.keep_history(settings.history_size)
        if any(getattr(before, name) != getattr(settings, name) for name in _SETTINGS_OF_THE_PLAN):
            self.context.replan(afresh=True)

    def configure_robot(
        self,
        robot: str,
        profile: RobotProfile,
        start: Pose | None,
        *,
        renewed: Collection[str] = (),
    ) -> None:
        """Set what holds unless the robot says otherwise. A `renewed` limit is whole again."""
        profile.check(robot)
        member = self.fleet.member(robot)
        limit = member.odometer_limit
        member.driven = 0.0 if "range" in renewed else member.driven
        member.loaded = 0.0 if "capacity" in renewed else member.loaded
        if renewed:
            self.context.store.put_member(member)
        if member.place and (renewed or (profile, start) != (member.profile, member.start)):
            self.context.replan()
        member.profile, member.start = profile, start
        self._tell_of_new_limit(member, limit)

    def list_robots(self, robots: Collection[str]) -> None:
        """Name the robots to wait for. One that is no longer named leaves, unless it reports."""
        for robot in robots:
            self.fleet.member(robot)
        for member in self.fleet.members.values():
            if member.listed and member.name not in robots and not member.status:
                member.place, member.absence = None, "it is no longer among the robots"
                self._routes.empty(member, member.absence)
            member.listed = member.name in robots

    def set_metric(self, metric: Metric) -> None:
        self.context.metric = metric
        if self.board.open or any(m.stops or m.warning for m in self.fleet.members.values()):
            self.context.replan()

    def set_paused(self, paused: bool) -> None:
        if self.context.ledger.paused != paused:
            self.context.ledger.paused = paused
            self.board.version += 1
            for member in self.fleet.members.values():
                # Standing for the pause is not stopping short of a target.
                member.approach = Approach()
                if member.revision:
                    self._routes.touch(member)

    def decide(self) -> None:
        """Act on the passing of time. Call it after all waiting news has been heard."""
        if self.board.wake(self.context.now.clock):
            self.context.replan()
        self.fleet.sample()
        for member in self.fleet.members.values():
            self._judge(member)
            if member.withdrawn:
                self._routes.release_holds(member)
            # A parked robot may say nothing, although it stands at a stop of its route.
            if member.name in self._rerouted or member.approach.is_undecided:
                self._progress.watch(member)
        self._rerouted = set()

    def flush(self) -> Outbox:
        """Store what has changed, and only then return what may be sent."""
        if self._save():
            self._acknowledge()
        orders = self._routes.take_orders()
        self._rerouted = {item.robot for item in orders}
        return Outbox(orders, self._heartbeat(at_once=bool(orders)))

    def close(self) -> None:
        """Store the time, which is otherwise saved only now and then, and let go of the store."""
        self._write()
        self.context.store.close()

    def _judge(self, member: Member) -> None:
        was_present = member.presence is Presence.PRESENT
        if not self.fleet.update_presence(member):
            return
        had_work = bool(member.stops)
        if member.presence in (Presence.LOST, Presence.LEFT):
            self._routes.empty(member, member.absence)
        # The reason of an unassigned task may name the robot, and why it is absent.
        plan = self.planning.plan
        matters = had_work or was_present or member.presence is Presence.PRESENT
        matters |= bool(plan and plan.allocation.unassigned)
        if matters and (self.board.open or self.context.ledger.plan):
            self.context.replan()

    def _tell_of_new_limit(self, member: Member, before: OdometerReading | None) -> None:
        after = member.odometer_limit
        if before and after and before.session == after.session:
            is_new = abs(after.metres - before.metres) > LEAST_MOVE
        else:
            is_new = before != after
        if is_new and member.revision:
            self._routes.touch(member)

    def _save(self) -> bool:
        """Return whether the store holds everything."""
        context = self.context
        is_same = replace(self._saved_ledger, clock=context.ledger.clock) == context.ledger
        is_due = context.now.possibly_after(self._saved_at, _CLOCK_SAVE_SECONDS)
        if is_same and not context.store.has_changes and not (is_due and self.board.waiting):
            return True
        if self._save_failed and context.now.wall - self._saved_at.wall < _SAVE_RETRY_SECONDS:
            return False
        return self._write()

    def _write(self) -> bool:
        context = self.context
        self._saved_at = context.now
        try:
            context.store.save(context.ledger)
        except StoreError as error:
            consequence = "the mission goes on, but a restart would forget what happens from now"
            context.alerts.set("state_file", f"{error}; {consequence}", "error")
            self._save_failed = True
            return False
        if self._save_failed:
            context.alerts.log("the state file can be written again, and is up to date")
        context.alerts.clear("state_file")
        self._saved_ledger, self._save_failed = replace(context.ledger), False
        return True

    def _acknowledge(self) -> None:
        for robot, tickets in self._unacknowledged.items():
            member = self.fleet.members.get(robot)
            if member and not set(tickets).issubset(member.acknowledged):
                member.acknowledged = tickets
                self._routes.touch(member)
        self._unacknowledged = {}

    def _heartbeat(self, *, at_once: bool) -> Heartbeat | None:
        context = self.context
        contact = context.settings.robot_timeout * _CONTACT_SHARE_OF_TIMEOUT
        period = min(1.0, contact / _HEARTBEATS_PER_CONTACT)
        if self._beat_at and not (at_once or context.now.possibly_after(self._beat_at, period)):
            return None
        self._beat_at = context.now
        self._heartbeats += 1
        revisions = {name: m.revision for name, m in self.fleet.members.items() if m.revision}
        return Heartbeat(context.session, self._heartbeats, contact, revisions)
