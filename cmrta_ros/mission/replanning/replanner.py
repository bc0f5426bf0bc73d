"""Asking for searches and taking their answers. Whoever runs the mission does the searching."""

from dataclasses import replace
from functools import partial

from cmrta_ros.common.alerts import Alerts
from cmrta_ros.mission.assignments import Assignments
from cmrta_ros.mission.context import Context
from cmrta_ros.mission.events import PlanCommitted, SearchRequested
from cmrta_ros.mission.fleet import Fleet, Presence
from cmrta_ros.mission.planner import MissionPlan, PlanRequest, Proposal
from cmrta_ros.mission.planner.proposal import has_changed_much
from cmrta_ros.mission.replan_policy import ReplanPolicy
from cmrta_ros.mission.replanning.commit import PlanCommitter
from cmrta_ros.mission.replanning.map_tracker import MapTracker
from cmrta_ros.mission.replanning.request_builder import RequestBuilder
from cmrta_ros.mission.replanning.selection import Selection, select
from cmrta_ros.mission.tasks import TaskRegistry
from cmrta_ros.mission.traffic import TrafficControl
from cmrta_ros.model import InputError
from cmrta_ros.routing.reasons.stations import NO_ROBOT_CHARGES


class Replanner:
    """Keeps the one request that is out, and its answer until that may be committed."""

    def __init__(
        self,
        context: Context,
        alerts: Alerts,
        policy: ReplanPolicy,
        tasks: TaskRegistry,
        fleet: Fleet,
        assignments: Assignments,
        traffic: TrafficControl,
        builder: RequestBuilder,
        committer: PlanCommitter,
    ) -> None:
        self._context = context
        self._alerts = alerts
        self._policy = policy
        self._tasks = tasks
        self._fleet = fleet
        self._assignments = assignments
        self._traffic = traffic
        self._builder = builder
        self._committer = committer
        self._request: PlanRequest | None = None
        self._proposal: Proposal | None = None
        self._selection: Selection | None = None
        self._maps = MapTracker(context)
        self._searches = 0
        self._could_start_at: float | None = None

    @property
    def is_busy(self) -> bool:
        return self._request is not None

    @property
    def is_making_interim_plan(self) -> bool:
        request = self._request
        return bool(request and request.may_be_interim) and not self._policy.should_abort_search()

    def tick(self) -> PlanCommitted | SearchRequested | None:
        """Commit an answer or ask for a search, but not both: new routes go out first."""
        request, proposal = self._request, self._proposal
        if self._builder.next_due <= self._context.time and not self._policy.is_triggered:
            self._policy.trigger()
        if request and self._policy.should_abort_search():
            request.cancelled.set()
            self._policy.abort_search()
            self._request = self._proposal = None
        elif request and proposal and self._policy.may_commit():
            self._request = self._proposal = None
            return self._move_to_new_map(request, proposal) or self._commit(request, proposal)
        return self._start_search() if not self._request and self._needs_search() else None

    def select_plan(self, number: int, index: int) -> None:
        """Have the robots follow another member of the present front. Raises InputError."""
        self._selection = select(
            self._assignments.plan, number, index, self._context.settings.balance
        )
        self._policy.trigger()

    def plan_afresh(self) -> None:
        """Ask for a plan that owes nothing to the present one, or to the operator's choice."""
        self._selection = None
        self._policy.trigger(from_scratch=True)

    def finish_search(self, request: PlanRequest, proposal: Proposal | None) -> None:
        if request is self._request:
            self._alerts.clear("planning")
            self._searches += 1
            self._proposal = proposal
            self._request = request if proposal else None

    def fail_search(self, request: PlanRequest, reason: str) -> None:
        if request is self._request:
            if answer := self._maps.undo_move():
                self._request, self._proposal = answer
                return
            self._request = None
            self._policy.note_drift()
            self._alert_of_failure(reason)

    def waiting_for(self) -> list[str]:
        """Return what keeps the mission from being fully under way, in words."""
        missing = [f"no pose from {name}" for name in self._awaited_robots()]
        if not missing and not self._fleet.present():
            missing = [
                "every robot is out of the fleet"
                if self._fleet.robots
                else "no robots: set the parameter robots, or publish on robot_states"
            ]
        return missing if self._tasks.open else ["no targets", *missing]

    def _move_to_new_map(self, request: PlanRequest, proposal: Proposal) -> SearchRequested | None:
        """Ask for the proposal's routes on the present map, if its legs are those of an older one.

        That makes an interim plan of them, so it is done only where one is allowed.
        """
        policy = self._policy
        is_outdated = self._maps.may_move_answer and policy.is_triggered
        if not is_outdated or self._selection or policy.is_answering_from_scratch:
            return None
        try:
            fresh = self._builder.build(
                search_number=self._searches,
                from_scratch=False,
                is_review=False,
                allows_interim_plan=True,
                has_new_map=True,
            )
        except InputError:
            return None
        if not fresh.may_be_interim:
            return None
        self._maps.note_move(request, proposal)
        found = proposal.plan.allocation
        unassigned = frozenset(left.task for left in found.unassigned)
        self._request = replace(fresh, found_plan=found, unassigned=unassigned)
        return SearchRequested(self._request)

    def _commit(self, request: PlanRequest, proposal: Proposal) -> PlanCommitted:
        plan = self._committer.commit(request, proposal)
        searched = self._maps.note_commit() or proposal
        if self._selection and request.chosen_plan is self._selection.plan:
            self._selection = Selection(self._selection.balance)
        if proposal.needs_review:
            self._policy.note_drift()
            self._policy.hasten_review()
        follow_ups = self._policy.follow_ups
        if not (proposal.is_interim and searched.is_interim):
            follow_ups.note_full_plan(is_triggered=self._policy.is_triggered)
        if proposal.is_interim:
            follow_ups.note_interim_plan(partial(has_changed_much, request, proposal))
        else:
            self._pass_on_warnings(plan)
        self._announce(plan)
        return PlanCommitted(plan)

    def _start_search(self) -> SearchRequested | None:
        policy, is_follow_up = self._policy, self._policy.is_follow_up_due()
        self._maps.note_request()
        try:
            self._request = self._builder.build(
                search_number=self._searches,
                from_scratch=policy.from_scratch or not self._assignments.plan_number,
                is_review=not (policy.is_triggered or is_follow_up),
                selection=self._selection,
                allows_interim_plan=policy.allows_interim_plan,
                has_new_map=self._maps.has_new_map,
                follow_up_share=policy.follow_ups.share if is_follow_up else None,
            )
        except InputError as error:
            self._alert_of_failure(str(error))
        policy.start_search()
        return SearchRequested(self._request) if self._request else None

    def _needs_search(self) -> bool:
        if self._policy.is_triggered:
            return self._assignments.plan is not None or self._may_make_first_plan()
        if self._policy.is_follow_up_due():
            return True
        return self._policy.is_review_due() and (
            len(self._tasks.open) > self._tasks.postponed_count
            or any(self._assignments[robot.name].end_warning for robot in self._fleet.present())
        )

    def _may_make_first_plan(self) -> bool:
        # One that is made before all are heard would send robots to targets of the others.
        present = self._fleet.present()
        has_work = self._tasks.open or any(robot.charges for robot in present)
        if not (present and (has_work or self._assignments.plan_number)):
            return False
        wall = self._context.now.wall
        if self._could_start_at is None:
            self._could_start_at = wall
        waited, settings = wall - self._could_start_at, self._context.settings
        # Routes can be tried in traffic only once the robots have stopped for their first recall.
        are_placed = all(self._traffic.has_taken_grant(r) for r in present if r.is_coordinated)
        is_complete = waited >= settings.startup_wait or not self._awaited_robots()
        return is_complete and (are_placed or waited >= settings.robot_timeout)

    def _awaited_robots(self) -> list[str]:
        return [
            name
            for name, robot in self._fleet.robots.items()
            if robot.presence is Presence.WAITING
            if robot.is_listed or self._assignments[name].stops
        ]

    def _announce(self, plan: MissionPlan) -> None:
        chosen = plan.allocation
        working = [route for route in chosen.routes if route.tasks]
        self._alerts.log(
            f"plan {plan.number}: {sum(len(route.tasks) for route in working)} tasks for "
            f"{len(working)} of {len(chosen.routes)} robots, {len(chosen.unassigned)} unassigned; "
            f"total {chosen.total:.1f} s, longest {chosen.longest:.1f} s"
        )

    def _pass_on_warnings(self, plan: MissionPlan) -> None:
        warnings = plan.front.warnings
        if any(robot.charges for robot in self._fleet.robots.values()):
            # The solver has not seen a robot that is held or absent, or can reach no charger.
            warnings = tuple(text for text in warnings if text != NO_ROBOT_CHARGES)
        if warnings:
            self._alerts.set("plan", "; ".join(warnings))
        else:
            self._alerts.clear("plan")

    def _alert_of_failure(self, reason: str) -> None:
        text = f"no new plan could be made, so the last one stands: {reason}"
        self._alerts.set("planning", text, "error")
