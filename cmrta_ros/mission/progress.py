"""What follows from a robot's reports and movements."""

import math

from cmrta_ros.maps import MapMetric
from cmrta_ros.mission.board import Board
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.member import ENDLESS_WORK, LEAST_MOVE, Member, Presence
from cmrta_ros.mission.record import Record, State, round_of
from cmrta_ros.mission.routes import Routes
from cmrta_ros.model import Pose
from cmrta_ros.protocol import Outcome, RobotState, Stop, TaskReport

_FINISHES_KEPT = 16
# Tasks that come this close together are one batch, in which none overtakes another.
_SAME_BATCH_SECONDS = 1.0
# Nobody would wait for a robot whose work takes longer than a year.
_ENDLESS_SECONDS = 365 * 86_400.0


class Progress:
    def __init__(self, context: Context, board: Board, fleet: Fleet, routes: Routes) -> None:
        self._context = context
        self._board = board
        self._fleet = fleet
        self._routes = routes

    def take_reports(self, member: Member, status: RobotState, before: RobotState | None) -> None:
        known = set(before.reports) if before else set()
        for report in status.reports:
            if report not in known and (record := self._board.find(report.task_id)):
                self._take_report(member, record, report)

    def take_activity(self, member: Member, status: RobotState, before: RobotState | None) -> None:
        """Note which task the robot says it is on."""
        record = self._board.open.get(status.task_id)
        if not (record and record.wants_doing and member.presence is Presence.PRESENT):
            if member.follows_route:
                self._routes.set_active(member, "")
            return
        if member.is_working and self._may_keep(member, record, status.ticket):
            self._routes.give_back(record, member, status.ticket)
        is_next = member.next_task == record.id and status.ticket in (0, record.ticket)
        self._routes.set_active(member, record.id if is_next else "")
        was_working = before and (before.activity, before.task_id) == ("working", record.id)
        if member.is_working and not was_working:
            member.work_ends = self._context.now.elapsed + record.job.task.service_time

    def watch_work(self, member: Member, status: RobotState, before: RobotState | None) -> None:
        """Keep other tasks from a robot whose work has no end, which no cancellation stops."""
        was_endless = member.works_without_end
        if not member.is_working:
            member.works_without_end = False
        elif not before or (before.activity, before.ticket) != ("working", status.ticket):
            record = self._board.find(status.task_id)
            seconds = record.job.task.service_time if record else 0.0
            member.works_without_end = seconds > _ENDLESS_SECONDS
        kept = int(bool(member.active))
        if member.works_without_end and len(member.stops) > kept:
            self._routes.empty(member, ENDLESS_WORK, kept=kept)
            self._context.replan()
        elif member.works_without_end != was_endless:
            self._context.replan()

    def watch(self, member: Member) -> None:
        """Draw what can be drawn from where the robot is."""
        if not member.stops or member.restored or self._context.ledger.paused:
            return
        is_busy = member.status and member.status.activity != "idle"
        if not member.follows_route and member.place:
            self._watch_silent_driver(member, member.place)
        elif not (member.next_task or is_busy) and self._is_at(member, member.stops[0]):
            self._routes.set_stops(member, [])

    def _watch_silent_driver(self, member: Member, place: Pose) -> None:
        now = self._context.now
        goals = [stop for stop in member.stops if stop.job] or member.stops
        near = [stop for stop in goals if self._is_at(member, stop)]
        for stop in member.approach.reached(goals, near, place, now):
            member.has_set_off = True
            if stop.job:
                record = self._board.open[stop.task_id]
                member.work_ends = now.elapsed + record.job.task.service_time
                self._done(member, record, record.ticket)
            else:
                self._routes.set_stops(member, [])
        origin = member.set_off_from
        if member.next_task and origin and member.distance_to(origin) >= LEAST_MOVE:
            stop = member.stops[0]
            is_nearer = member.distance_to(stop.pose) < math.dist(
                origin.position, stop.pose.position
            )
            # A way round a wall may first lead away from its goal.
            if is_nearer or len(stop.leg) > 2:
                self._routes.set_active(member, stop.task_id)

    def _is_at(self, member: Member, stop: Stop) -> bool:
        metric = self._context.metric
        if (
            not member.place
            or member.distance_to(stop.pose) > self._context.settings.arrival_radius
        ):
            return False
        return not isinstance(metric, MapMetric) or metric.in_sight(
            member.place.position, stop.pose.position
        )

    def _may_keep(self, member: Member, record: Record, ticket: int) -> bool:
        """Whether work has begun on an offer that a plan has since ended or put later."""
        if round_of(ticket) != record.round or member.restored:
            return False
        if (record.ticket, member.next_task) == (ticket, record.id):
            return False
        holder = self._fleet.members.get(record.robot)
        return not (holder and holder.active == record.id and holder.is_working)

    def _take_report(self, member: Member, record: Record, report: TaskReport) -> None:
        standing = record.ticket if record.robot == member.name else 0
        ticket = report.ticket or standing
        if ticket and report.outcome.kind == "done":
            self._done(member, record, ticket)
        elif ticket and ticket == standing:
            self._not_done(member, record, report.outcome)

    def _done(self, member: Member, record: Record, ticket: int) -> None:
        context = self._context
        if ticket in record.finishes:
            return
        is_second = round_of(ticket) in map(round_of, record.finishes)
        record.finishes = [*record.finishes, ticket][-_FINISHES_KEPT:]
        self._board.save(record)
        if member.profile.capacity is not None:
            member.loaded += record.job.task.load
            context.store.put_member(member)
        if is_second:
            record.duplicates += 1
            text = f"done twice: {member.name} did it too, and the report came late"
            record.reason = text if record.state is State.DONE else record.reason
            context.alerts.log(f"task {record.id!r} was {text}", "warning")
        elif round_of(ticket) == record.round and record.state is State.CANCELLED:
            record.reason = f"{member.name} finished it before the cancellation arrived"
        elif round_of(ticket) == record.round:
            self._finish(member, record)

    def _finish(self, member: Member, record: Record) -> None:
        if record.ticket and record.robot == member.name:
            self._routes.strike_off(record, reached=True)
        else:
            self._routes.withdraw([record])
            self._context.replan()
        for task in member.tasks:
            waiting = self._board.open[task]
            waiting.overtaken += record.arrived > waiting.arrived + _SAME_BATCH_SECONDS
        self._board.finish(record, member.name, self._context.now.clock)
        self._context.alerts.log(f"robot {member.name} has done task {record.id!r}")

    def _not_done(self, member: Member, record: Record, outcome: Outcome) -> None:
        context = self._context
        self._routes.strike_off(record, reached=False)
        context.replan()
        has_failed = outcome.kind == "failed"
        record.failures += has_failed
        reason = f"{member.name} {'failed' if has_failed else 'handed it back'}"
        reason += f": {outcome.reason}" if outcome.reason else ""
        if has_failed and (not outcome.retry or record.failures >= context.settings.max_attempts):
            reason = f"given up after attempt {record.failures}; {reason}"
            self._board.fail(record, member.name, reason, context.now.clock)
        else:
            record.avoid.append(member.name)
            self._board.mark(record, State.PENDING, reason)
            self._board.save(record)
        context.alerts.log(f"task {record.id!r}: {reason}", "warning")
