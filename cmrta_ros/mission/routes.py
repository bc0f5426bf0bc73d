"""Which task is in which route, and handing a task from one robot to another.

A task is in at most one route. When it leaves a follower's route, the next robot gets it `held`
until that follower confirms that it let go, or is lost. So late messages cannot make two robots do
one task. Likewise a stop is held while it and such tasks together would overload its robot.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from cmrta_ros.following.odometer import Odometer
from cmrta_ros.mission.board import Board
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.member import Member
from cmrta_ros.mission.record import Record, State
from cmrta_ros.model import Point, Pose
from cmrta_ros.protocol import RobotState, RouteOrder, Stop

_RESEND_SECONDS = 1.0
# Sums of loads are inexact.
_LOAD_TOLERANCE = 1e-9


class Routes:
    def __init__(self, context: Context, board: Board, fleet: Fleet) -> None:
        self._context = context
        self._board = board
        self._fleet = fleet
        self._changed: set[str] = set()
        self._to_resend: set[str] = set()

    def restore(self) -> None:
        """Give the stored robots their routes back, with the tickets that they know."""
        store = self._context.store
        robots = store.robots()
        routed = {(task, robot.name) for robot in robots for task in robot.tasks}
        if routed != {(r.id, r.robot) for r in self._board.open.values() if r.ticket}:
            raise store.refusal("is damaged (its routes and its tasks disagree)")
        for saved in robots:
            member = self._fleet.member(saved.name)
            member.first_seen, member.follows_route = saved.first_seen, saved.follows_route
            member.driven, member.loaded = saved.driven, saved.loaded
            member.was_sent_off, member.has_set_off = saved.was_sent_off, saved.has_set_off
            member.odometer, member.reading = Odometer(saved.counted_to), saved.reading
            member.stops = [_bare_stop(self._board.open[task]) for task in saved.tasks]
            member.restored = bool(member.stops)
        for record in self._board.open.values():
            if record.state is State.ACTIVE:
                record.state = State.ASSIGNED
            for robot in record.letting_go:
                # Revisions start over, and any route of this session lacks the task.
                record.letting_go[robot] = 1
                self._fleet.member(robot).withdrawn.add(record.id)
                self.touch(self._fleet.member(robot))

    def touch(self, member: Member) -> None:
        """Have the robot's route sent again, as a new revision."""
        self._changed.add(member.name)
        if member.stops and not (member.was_sent_off or self._context.ledger.paused):
            member.was_sent_off = True
            self._context.store.put_member(member)

    def set_stops(self, member: Member, stops: list[Stop]) -> None:
        """Replace a route. The records of its tasks are the caller's to keep in step."""
        before = member.tasks
        member.stops = stops
        if member.next_task != (before[0] if before else "") or not stops:
            member.set_off_from = member.place
            member.odometer.flush()
        if member.active != member.next_task:
            self.set_active(member, "")
        if member.tasks != before:
            self._context.store.put_member(member)
        self.touch(member)

    def set_active(self, member: Member, task: str) -> None:
        if member.active == task:
            return
        before = self._board.open.get(member.active)
        if before and before.state is State.ACTIVE and before.robot == member.name:
            self._board.mark(before, State.ASSIGNED, before.reason)
        member.active = task
        if task:
            record = self._board.open[task]
            self._board.mark(record, State.ACTIVE, record.reason)

    def withdraw(self, records: Iterable[Record]) -> None:
        """Take tasks out of whatever routes they are in."""
        leaving: dict[str, set[str]] = defaultdict(set)
        for record in records:
            if record.ticket:
                leaving[record.robot].add(record.id)
                self.revoke(record)
        for robot, tasks in leaving.items():
            member = self._fleet.members[robot]
            self.set_stops(member, without(member.stops, tasks))

    def strike_off(self, record: Record, *, reached: bool) -> None:
        """Take a task out of the route of a robot that is through with it."""
        member = self._fleet.members[record.robot]
        is_there = reached and member.next_task == record.id
        self.set_stops(member, member.stops[1:] if is_there else without(member.stops, {record.id}))
        record.ticket, record.robot = 0, ""
        if not member.next_task:
            self._context.schedule.note_chance()

    def revoke(self, record: Record) -> None:
        """End the offer that stands. The task must leave its route before orders go out."""
        member = self._fleet.members[record.robot]
        if member.confirms_routes:
            record.letting_go[member.name] = member.revision + 1
            member.withdrawn.add(record.id)
            if record.job.task.load:
                member.maybe_loaded[record.ticket] = (record.job.task.load, member.revision + 1)
        record.ticket, record.robot = 0, ""
        self._board.save(record)

    def offer(self, record: Record, member: Member) -> None:
        """Make a new offer. The task must enter the robot's route before orders go out."""
        record.robot = member.name
        record.issue_ticket()
        self._board.save(record)

    def give_back(self, record: Record, member: Member, ticket: int) -> None:
        """Put a task first in the route of a robot that turns out to be working at it."""
        self.withdraw([record])
        record.robot, record.ticket = member.name, ticket
        record.letting_go.pop(member.name, None)
        self._board.put_off(record, 0.0)
        stop = _bare_stop(record)
        here = (member.place or stop.pose).position
        self.set_stops(member, [replace(stop, leg=(here, here)), *member.stops])
        self._context.replan()

    def empty(self, member: Member, reason: str, *, kept: int = 0) -> None:
        """Take all but the first `kept` stops from a robot that will not get to them."""
        records = [self._board.open[task] for task in member.tasks[kept:]]
        self.withdraw(records)
        for record in records:
            self._board.mark(record, State.PENDING, f"taken from {member.name}: {reason}")
        if member.stops or records:
            self.set_stops(member, member.stops[:kept])
        member.restored = False

    def release_holds(self, member: Member) -> None:
        """Free the tasks that the robot has let go of, or can no longer be asked about."""
        context, status = self._context, member.status
        timeout = context.settings.robot_timeout
        is_silent = context.now.surely_after(member.heard_at, timeout)
        is_out = context.now.surely_after(member.in_touch_at, timeout)
        still_on = ""
        if status and not is_silent:
            still_on = status.task_id if status.available or member.is_working else ""
            is_out |= not status.available
        for task in list(member.withdrawn):
            record = self._board.open.get(task)
            if record and member.name in record.letting_go:
                has_let_go = is_out or member.confirmed >= record.letting_go[member.name]
                if task == still_on or not has_let_go:
                    continue
                del record.letting_go[member.name]
                self._board.save(record)
                if record.ticket:
                    self._changed.add(record.robot)
            member.withdrawn.remove(task)

    def check_load(self, member: Member, status: RobotState) -> None:
        """Hold or free stops, now that `status` has shown what the robot took."""
        member.maybe_loaded = {
            ticket: (load, revision)
            for ticket, (load, revision) in member.maybe_loaded.items()
            if revision > member.confirmed
        }
        if member.overloading or status.reports or status.task_id != member.active:
            if (overloading := self._overloading(member)) != member.overloading:
                self.touch(member)
            if overloading and not (member.maybe_loaded or status.task_id):
                self._context.schedule.note_chance()
                self._fleet.stirred = True

    def resend_if_missed(self, member: Member) -> None:
        is_behind = member.confirms_routes and member.confirmed < member.revision
        if is_behind and self._context.now.possibly_after(member.sent_at, _RESEND_SECONDS):
            self._to_resend.add(member.name)

    def take_orders(self) -> list[RouteOrder]:
        orders = []
        for name in sorted(self._changed | self._to_resend):
            member = self._fleet.members.get(name)
            if member and not member.restored:
                if name in self._changed:
                    member.revision += 1
                    member.overloading = self._overloading(member)
                member.sent_at = self._context.now
                orders.append(self._orders_for(member))
        self._changed, self._to_resend = set(), set()
        return orders

    def _overloading(self, member: Member) -> frozenset[int]:
        """Return the tickets that the robot has no room for, if it has done all that it may."""
        room = member.capacity_left * (1 + _LOAD_TOLERANCE) + _LOAD_TOLERANCE
        if math.isinf(room) or not member.confirms_routes:
            return frozenset()
        loads = {ticket: load for ticket, (load, _) in member.maybe_loaded.items()}
        if (
            member.status
            and member.status.task_id
            and (on := self._board.find(member.status.task_id))
        ):
            loads[member.status.ticket] = on.job.task.load
        room -= math.fsum(loads.values())
        tickets = set()
        for stop in member.stops:
            if stop.job and stop.job.task.load and stop.ticket not in loads:
                room -= stop.job.task.load
                if room < 0:
                    tickets.add(stop.ticket)
        return frozenset(tickets)

    def _is_held(self, stop: Stop) -> bool:
        """Also when it comes back to the same robot, which may have done the earlier offer."""
        return bool(stop.job and self._board.open[stop.task_id].letting_go)

    def _orders_for(self, member: Member) -> RouteOrder:
        ledger = self._context.ledger
        return RouteOrder(
            robot=member.name,
            plan=ledger.plan,
            session=self._context.session,
            revision=member.revision,
            paused=ledger.paused,
            stops=tuple(
                replace(s, held=True) if self._is_held(s) or s.ticket in member.overloading else s
                for s in member.stops
            ),
            acknowledged=member.acknowledged,
            odometer_limit=member.odometer_limit,
        )


def without(stops: Sequence[Stop], tasks: Collection[str]) -> list[Stop]:
    """Drop stops. Their legs join the next one, which so stays drivable until the next plan."""
    kept: list[Stop] = []
    detour: list[Point] = []
    for stop in stops:
        if stop.task_id in tasks:
            detour += stop.leg[:-1]
        else:
            kept.append(replace(stop, leg=(*detour, *stop.leg)) if detour else stop)
            detour = []
    return kept


def _bare_stop(record: Record) -> Stop:
    task = record.job.task
    pose = Pose(task.x, task.y, task.yaw)
    return Stop(pose, record.job, record.ticket, use_heading=task.yaw is not None)
