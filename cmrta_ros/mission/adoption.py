"""Making a proposal the plan, although the mission has moved on during the search."""

import math
from dataclasses import replace

from cmrta_ros.mission.absences import Absences
from cmrta_ros.mission.board import Board
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.member import Member, Presence
from cmrta_ros.mission.planner import Plan, Proposal
from cmrta_ros.mission.record import Record, State
from cmrta_ros.mission.request import Request, Seat
from cmrta_ros.mission.routes import Routes, without
from cmrta_ros.model import Route
from cmrta_ros.model.limits import MAX_MATRIX_POINTS
from cmrta_ros.protocol import Stop, leg_length

_BEYOND_THE_LIMIT = (
    f"it waits its turn: on a map, one plan has at most {MAX_MATRIX_POINTS:,} points"
)


class Adoption:
    def __init__(self, context: Context, board: Board, fleet: Fleet, routes: Routes) -> None:
        self._context = context
        self._board = board
        self._fleet = fleet
        self._routes = routes

    def adopt(self, request: Request, proposal: Proposal) -> Plan:
        """Hand out the routes, and return the plan as it was handed out."""
        records = {
            task: record
            for task, round_ in request.rounds.items()
            if (record := self._board.open.get(task)) and record.round == round_ and not record.due
        }
        begun = self._begun_since(request)
        stops: dict[str, list[Stop]] = {}
        for seat, route in zip(request.seats, proposal.plan.allocation.routes, strict=True):
            member = self._fleet.members.get(route.robot)
            if member and member.presence is Presence.PRESENT:
                self._warn(member, proposal.warnings.get(member.name, ""))
                member.stranded = route.stranded
                planned = proposal.stops[member.name]
                stops[member.name] = self._fitted(planned, seat, member, records, begun)
        self._hand_out(stops)
        self._explain_the_rest(request, proposal.plan, records)
        self._context.ledger.plan += 1
        return self._as_handed_out(proposal.plan, request)

    def _warn(self, member: Member, warning: str) -> None:
        if warning and not member.warning:
            self._context.alerts.log(f"robot {member.name}: {warning}", "warning")
        member.warning = warning

    def _begun_since(self, request: Request) -> dict[str, str]:
        """Return the robot of each task that has been begun, or reached, during the search."""
        known = {
            seat.robot.name: (seat.active, seat.work_left is not None) for seat in request.seats
        }
        return {
            member.active: name
            for name, member in self._fleet.members.items()
            if member.active and known.get(name) != (member.active, member.is_working)
        }

    def _fitted(
        self,
        planned: list[Stop],
        seat: Seat,
        member: Member,
        records: dict[str, Record],
        begun: dict[str, str],
    ) -> list[Stop]:
        def still_applies(task: str) -> bool:
            is_free = begun.get(task, member.name) == member.name
            return task in records and is_free and member.name not in records[task].avoid

        wanted = {stop.task_id for stop in planned if stop.job}
        finished = set(seat.tasks).difference(member.tasks)
        outdated = {task for task in wanted if not still_applies(task)}
        has_strayed = bool(finished - wanted)
        while (
            planned
            and planned[0].task_id in outdated
            and self._was_done(planned[0].task_id, member)
        ):
            planned = planned[1:]
        stops = without(planned, outdated)
        has_strayed |= member.active in begun and (not stops or stops[0].task_id != member.active)
        if not has_strayed:
            member.restored = False
            return stops
        # The robot has done what the plan did not foresee. A part of its old route is sure to be
        # within its range and capacity, which the new one, with that added, may not be.
        self._context.replan()
        return without(member.stops, set(member.tasks) - wanted - begun.keys())

    def _was_done(self, task: str, member: Member) -> bool:
        record = self._board.find(task)
        return record is not None and (record.state, record.robot) == (State.DONE, member.name)

    def _hand_out(self, stops: dict[str, list[Stop]]) -> None:
        members, board = self._fleet.members, self._board
        for name, route in stops.items():
            for task in set(members[name].tasks).difference(stop.task_id for stop in route):
                self._routes.revoke(board.open[task])
                board.mark(board.open[task], State.PENDING)
        for name, route in stops.items():
            ticketed = [self._ticketed(stop, members[name]) if stop.job else stop for stop in route]
            self._routes.set_stops(members[name], ticketed)

    def _ticketed(self, stop: Stop, member: Member) -> Stop:
        record = self._board.open[stop.task_id]
        if not record.ticket:
            self._routes.offer(record, member)
            reason = record.reason if record.state is State.PENDING else ""
            self._board.mark(record, State.ASSIGNED, reason)
        return Stop(stop.pose, stop.job, record.ticket, use_heading=stop.use_heading, leg=stop.leg)

    def _explain_the_rest(self, request: Request, plan: Plan, records: dict[str, Record]) -> None:
        context = self._context
        reasons = {item.task: item.reason for item in plan.allocation.unassigned}
        absences = Absences(self._fleet, request)
        for task, record in records.items():
            if record.ticket:
                continue
            if task in request.jobs and task not in reasons:
                context.replan()
            elif task in request.avoid:
                # Nobody else can take it, so those who have tried get another go.
                record.avoid = []
                self._board.put_off(record, context.now.clock + context.settings.retry_delay + 1e-9)
            else:
                reason = absences.explain(record.job.task, reasons[task])
                self._board.mark(record, State.UNASSIGNED, reason)
        for task in request.deferred:
            if (late := self._board.open.get(task)) and late.state is State.PENDING:
                self._board.mark(late, State.UNASSIGNED, _BEYOND_THE_LIMIT)

    def _as_handed_out(self, plan: Plan, request: Request) -> Plan:
        chosen = plan.allocation
        routes = tuple(
            self._as_driven(route, seat, request.settings.stop_time)
            for route, seat in zip(chosen.routes, request.seats, strict=True)
        )
        unassigned = tuple(
            replace(item, reason=record.reason)
            for item in chosen.unassigned
            if (record := self._board.open.get(item.task)) and not record.ticket
        )
        plans = list(plan.front)
        plans[plan.selected] = replace(chosen, routes=routes, unassigned=unassigned)
        front = replace(plan.front, allocations=tuple(plans))
        return Plan(front, plan.selected, self._context.ledger.plan)

    def _as_driven(self, route: Route, seat: Seat, stop_time: float) -> Route:
        """Return `route`, or what its robot was given in its place, costed as the planner does."""
        member = self._fleet.members.get(route.robot)
        stops = member.stops if member else []
        work = {s.task_id: s.job.task.service_time + stop_time for s in stops if s.job}
        is_cut_short = member and member.warning and not route.stranded
        if tuple(work) == route.tasks and not is_cut_short:
            return route
        if seat.work_left is not None and seat.active in work:
            work[seat.active] = seat.work_left
        distance = math.fsum(leg_length(stop.leg) for stop in stops)
        cost = distance / seat.robot.speed + math.fsum(work.values())
        return Route(route.robot, tuple(work), cost, distance)
