"""From a request to a proposal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cmrta_ros.common.pause_points import pause_point
from cmrta_ros.mission.planner.chargers import Chargers
from cmrta_ros.mission.planner.charging import ChargingPolicy
from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.routes import whole_plan
from cmrta_ros.mission.planner.search import MissionPlan, Search
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.mission.planner.start_builder import find_starts
from cmrta_ros.mission.planner.stops import PlannedStop, build_stops
from cmrta_ros.protocol import Stop, leg_length

# The share by which a charge must change for a review to send it.
_CHARGE_TOLERANCE = 0.05


@dataclass(frozen=True)
class Proposal:
    """A plan, and the stops of each robot, still to be given their tickets.

    Attributes:
        warnings: For each robot that it does not take to its end, why not.
        needs_review: Better routes are likely, for which this search had no time.
        is_interim: There was no search.
    """

    plan: MissionPlan
    stops: dict[str, list[Stop]]
    warnings: dict[str, str] = field(default_factory=dict)
    needs_review: bool = False
    is_interim: bool = False


def propose(request: PlanRequest) -> Proposal | None:
    """Return new routes for a request.

    Returns None when the request was cancelled, or was a review that found nothing to change.

    Raises:
        InputError: The engine refuses the problem.
    """
    # Or the rest of the turn that asks for it would count as the search's set-up.
    pause_point()
    if request.cancelled.is_set():
        return None
    chargers = Chargers(request.stations, request.metric)
    starts = find_starts(request, chargers)
    if request.cancelled.is_set():
        return None
    search = Search(request, starts, chargers)
    plan = search.run()
    if plan is None or request.cancelled.is_set():
        return None
    charging = ChargingPolicy(plan.allocation, request, chargers)
    parts, warnings = [], {}
    for route, start in zip(plan.allocation.routes, starts, strict=True):
        planned, out_of_reach = charging.stops(route, start)
        parts.append((planned, start, not (route.stranded or out_of_reach)))
        if warning := start.adjusted.warning or out_of_reach:
            warnings[start.name] = warning
    if request.is_review and all(_is_unchanged(*part, warnings, request) for part in parts):
        return None
    if not request.is_plain:
        plans = tuple(whole_plan(each, starts, request) for each in plan.front)
        plan = replace(plan, front=replace(plan.front, allocations=plans))
    stops = {}
    for planned, start, to_end in parts:
        pause_point()
        if request.cancelled.is_set():
            return None
        stops[start.name] = build_stops(planned, start, request, to_end=to_end)
    return Proposal(plan, stops, warnings, search.needs_review, search.is_interim)


def has_changed_much(request: PlanRequest, proposal: Proposal) -> bool:
    """Return whether the length of a route, after its first stop, changes by the switch margin."""
    for snapshot in request.robots:
        before, after = (
            sum(leg_length(stop.leg) for stop in stops[1:])
            for stops in (snapshot.stops, proposal.stops[snapshot.robot.name])
        )
        if abs(after - before) > request.switch_margin * before:
            return True
    return False


def _is_unchanged(
    planned: Sequence[PlannedStop],
    start: Start,
    to_end: bool,
    warnings: dict[str, str],
    request: PlanRequest,
) -> bool:
    """Return whether the robot would get the stops, the next charge and the end that it has."""
    snapshot = start.snapshot
    present = [stop for stop in snapshot.stops if stop.work]
    if start.committed:
        del present[0]
    if [stop.key for stop in present] != [(stop.kind, stop.id) for stop in planned]:
        return False
    if present and not math.isclose(
        present[0].charge_to, planned[0].charge_to, rel_tol=_CHARGE_TOLERANCE
    ):
        return False
    if (start.name in warnings) != snapshot.was_warned:
        return False
    if not start.adjusted.warning:
        return True
    # It is short of its end, and may now get nearer to it than before, or less near.
    ends = [
        stops[-1].pose.position if stops else snapshot.robot.position
        for stops in (snapshot.stops, build_stops(planned, start, request, to_end=to_end))
    ]
    return math.dist(*ends) <= request.settings.arrival_radius
