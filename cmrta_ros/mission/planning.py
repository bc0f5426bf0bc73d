"""Asking for plans and taking the answers. Whoever runs the mission does the searching."""

from cmrta_ros.mission.adoption import Adoption
from cmrta_ros.mission.board import Board
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.fleet import Fleet
from cmrta_ros.mission.planner import Plan, Proposal
from cmrta_ros.mission.request import Request, snapshot
from cmrta_ros.model import InputError


class Planning:
    """At most one request is out. Pass it to `propose`, and the outcome to `answer` or `fail`.

    Attributes:
        plan: The latest plan of this run.
    """

    def __init__(self, context: Context, board: Board, fleet: Fleet, adoption: Adoption) -> None:
        self._context = context
        self._board = board
        self._fleet = fleet
        self._adoption = adoption
        self._request: Request | None = None
        self._proposal: Proposal | None = None
        self._searches = 0
        self._could_start_at: float | None = None
        self.plan: Plan | None = None

    @property
    def is_busy(self) -> bool:
        return self._request is not None

    def next_request(self) -> Request | None:
        """Adopt an answer whose time has come, and return a request if a search should start."""
        context, schedule = self._context, self._context.schedule
        request = self._request
        if request and schedule.should_start_over(context.now, context.settings):
            request.stop.set()
            schedule.start_over()
            self._request = self._proposal = None
        elif request and self._proposal and schedule.has_settled(context.now, context.settings):
            self._adopt(request, self._proposal)
            # The new routes go out before the next search takes the processor.
            return None
        if self._request or not self._is_wanted():
            return None
        try:
            self._request = snapshot(context, self._board, self._fleet, searches=self._searches)
        except InputError as error:
            self._report(str(error))
        schedule.start(context.now)
        self._fleet.stirred = False
        return self._request

    def answer(self, request: Request, proposal: Proposal | None) -> None:
        if request is self._request:
            self._context.alerts.clear("planning")
            self._searches += 1
            self._proposal = proposal
            self._request = request if proposal else None

    def fail(self, request: Request, reason: str) -> None:
        if request is self._request:
            self._request = None
            self._fleet.stirred = True
            self._report(reason)

    def waiting_for(self) -> list[str]:
        """Say what keeps the mission from being fully under way."""
        missing = [f"no pose from {member.name}" for member in self._fleet.awaited()]
        if not missing and not self._fleet.present():
            missing = [
                "every robot is out of the fleet"
                if self._fleet.members
                else "no robots: set the parameter robots, or publish on robot_states"
            ]
        return missing if self._board.open else ["no targets", *missing]

    def _adopt(self, request: Request, proposal: Proposal) -> None:
        self._request = self._proposal = None
        self.plan = self._adoption.adopt(request, proposal)
        chosen, alerts = self.plan.allocation, self._context.alerts
        working = [route for route in chosen.routes if route.tasks]
        alerts.log(
            f"plan {self.plan.number}: {sum(len(route.tasks) for route in working)} tasks for "
            f"{len(working)} of {len(chosen.routes)} robots, {len(chosen.unassigned)} unassigned; "
            f"total {chosen.total:.1f} s, longest {chosen.longest:.1f} s"
        )
        if self.plan.front.warnings:
            alerts.set("plan", "; ".join(self.plan.front.warnings))
        else:
            alerts.clear("plan")

    def _report(self, reason: str) -> None:
        text = f"no new plan could be made, so the last one stands: {reason}"
        self._context.alerts.set("planning", text, "error")

    def _is_wanted(self) -> bool:
        context = self._context
        if context.schedule.has_news:
            return self.plan is not None or self._may_begin()
        is_due = self._fleet.stirred and context.schedule.is_review_due(
            context.now, context.settings
        )
        has_tasks = len(self._board.open) > len(self._board.waiting)
        return is_due and (has_tasks or any(member.warning for member in self._fleet.present()))

    def _may_begin(self) -> bool:
        """A first plan made before all are heard would send robots to targets of the others."""
        if not (self._fleet.present() and (self._board.open or self._context.ledger.plan)):
            return False
        wall = self._context.now.wall
        if self._could_start_at is None:
            self._could_start_at = wall
        has_waited = wall - self._could_start_at >= self._context.settings.startup_wait
        return has_waited or not any(self._fleet.awaited())
