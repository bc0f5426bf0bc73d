"""The orders and heartbeats that go out to the robots."""

from dataclasses import replace
from itertools import takewhile

from cmrta_ros.mission.assignments.handovers import Handovers
from cmrta_ros.mission.assignments.revisions import Revisions
from cmrta_ros.mission.assignments.routes import Assignments
from cmrta_ros.mission.clock import Timestamp
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet, RobotRecord
from cmrta_ros.protocol import Heartbeat, RobotState, RouteOrder, Stop
from cmrta_ros.protocol.route import heartbeat_period

# Followers must stop beginning tasks well before those go to others.
_SHARE_OF_ROBOT_TIMEOUT = 0.5


class Dispatcher:
    """Writes each robot's assignment as an order, with its holds and acknowledgements."""

    def __init__(
        self,
        context: Context,
        fleet: Fleet,
        assignments: Assignments,
        revisions: Revisions,
        handovers: Handovers,
    ) -> None:
        self._context = context
        self._fleet = fleet
        self._assignments = assignments
        self._revisions = revisions
        self._handovers = handovers
        self._reported: dict[str, tuple[int, ...]] = {}
        self._acknowledged: dict[str, tuple[int, ...]] = {}
        # The tickets that each robot's latest order holds for want of capacity.
        self._overloading: dict[str, frozenset[int]] = {}
        self._heartbeats = 0
        self._heartbeat_at: Timestamp | None = None

    def add(self, robot: str) -> None:
        self._acknowledged[robot], self._overloading[robot] = (), frozenset()

    def forget(self, robot: str) -> None:
        del self._acknowledged[robot], self._overloading[robot]
        self._reported.pop(robot, None)

    def note_reports(self, state: RobotState) -> None:
        """Remember a robot's reports, to `acknowledge` them once they are stored."""
        self._reported[state.name] = tuple(item.ticket for item in state.reports if item.ticket)

    def acknowledge(self) -> None:
        """Let the robots drop their reports. Call it only when the state file is up to date."""
        for robot, tickets in self._reported.items():
            if not set(tickets).issubset(self._acknowledged[robot]):
                self._acknowledged[robot] = tickets
                self._revisions.revise(robot)
        self._reported = {}

    def check_capacity(self, robot: RobotRecord, state: RobotState) -> bool:
        """Hold or free stops by what `state` shows it took. Return whether only a plan can help."""
        name, assignment = robot.name, self._assignments[robot.name]
        self._handovers.drop_confirmed_loads(name)
        held = self._overloading[name]
        if not (held or state.reports or state.task_id != assignment.active_task):
            return False
        if (overloading := self._handovers.overloading(robot, assignment.stops)) != held:
            self._revisions.revise(name)
        is_settled = not (self._handovers.has_unconfirmed_loads(name) or state.task_id)
        loading = takewhile(lambda stop: stop.kind not in ("dropoff", "unload"), assignment.stops)
        return bool(overloading) and is_settled and any(s.ticket in overloading for s in loading)

    def why_held(self, robot: str, index: int) -> str:
        """Return what must come before the robot may set off for its stop at `index`, if any."""
        assignment = self._assignments[robot]
        stop = assignment.stops[index]
        if index and assignment.stops[index - 1].kind == "charge":
            # A follower goes on after a stop that has failed, but the range may not allow that.
            return "the charge before it"
        if assignment.awaits_plan and not index:
            return "a new plan"
        if stop.ticket in self._overloading[robot]:
            return "room for the load"
        if self._handovers.is_contested(stop):
            return "word that no robot is still at an earlier offer"
        return "its pickup" if self._handovers.lacks_load(stop) else ""

    def stops_to_order(self, robot: str) -> tuple[Stop, ...]:
        """Return the robot's stops as its next order will have them."""
        return tuple(
            replace(stop, held=True) if self.why_held(robot, index) else stop
            for index, stop in enumerate(self._assignments[robot].stops)
        )

    def prepare_orders(self) -> None:
        """Record which robots are about to be sent off, so that this is stored before they are."""
        for name in () if self._context.paused else self._revisions.outdated:
            if self._assignments[name].stops:
                self._fleet.note_dispatched(self._fleet.robots[name])

    def take_orders(self) -> list[RouteOrder]:
        """Return the orders that are new, or that their robots have missed."""
        orders = []
        for name, is_new in self._revisions.take_due():
            robot, assignment = self._fleet.robots[name], self._assignments[name]
            if assignment.is_restored:
                continue
            self._revisions.note_sent(name, is_new=is_new)
            if is_new:
                self._overloading[name] = self._handovers.overloading(robot, assignment.stops)
            orders.append(self._order_for(robot))
        return orders

    def take_heartbeat(self, *, at_once: bool) -> Heartbeat | None:
        """Return a heartbeat if one is due, or wanted `at_once`."""
        context, last = self._context, self._heartbeat_at
        timeout = context.settings.robot_timeout * _SHARE_OF_ROBOT_TIMEOUT
        if last and not (at_once or context.now.possibly_after(last, heartbeat_period(timeout))):
            return None
        self._heartbeat_at = context.now
        self._heartbeats += 1
        return Heartbeat(context.session, self._heartbeats, timeout, self._revisions.all_sent())

    def _order_for(self, robot: RobotRecord) -> RouteOrder:
        name = robot.name
        return RouteOrder(
            name,
            self._context.session,
            self._revisions.sent(name),
            self.stops_to_order(name),
            plan=self._assignments.plan_number,
            paused=self._context.paused,
            acknowledged=self._acknowledged[name],
            odometer_limit=robot.odometer_limit,
            is_coordinated=robot.is_coordinated,
        )
