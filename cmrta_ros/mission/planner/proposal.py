"""From a request to a proposal."""

import math
from dataclasses import dataclass, field, replace

from cmrta_ros.mission.planner.ends import AdjustedRobot, adjust_ends
from cmrta_ros.mission.planner.hysteresis import beats_incumbent, insert_incumbent
from cmrta_ros.mission.planner.problem import build_problem, without_broken_locks
from cmrta_ros.mission.planner.request import PlanRequest, RobotSnapshot
from cmrta_ros.mission.planner.stops import build_stops
from cmrta_ros.model import Allocation, Front, Problem, Route
from cmrta_ros.protocol import Stop
from cmrta_ros.routing import evaluate, solve


@dataclass(frozen=True)
class MissionPlan:
    """A front, and which of its members the robots follow.

    Attributes:
        selected: That member's index.
        number: Its place among the mission's plans, or 0 until it is committed.
    """

    front: Front
    selected: int
    number: int = 0

    @property
    def allocation(self) -> Allocation:
        return self.front[self.selected]


@dataclass(frozen=True)
class Proposal:
    """A plan, and the stops of each robot, still without tickets.

    Attributes:
        warnings: For each robot that it does not take to its end, why not.
    """

    plan: MissionPlan
    stops: dict[str, list[Stop]]
    warnings: dict[str, str] = field(default_factory=dict)


def propose(request: PlanRequest) -> Proposal | None:
    """Return new routes for a request.

    Returns None when the request was cancelled, or was a review that found nothing to change.

    Raises:
        InputError: The engine refuses the problem.
    """
    if request.cancelled.is_set():
        return None
    adjusted = adjust_ends([snapshot.robot for snapshot in request.robots], request.metric)
    problem, withheld = build_problem(request, [each.robot for each in adjusted])
    plan = _search(problem, request)
    if request.cancelled.is_set():
        return None
    if withheld:
        plans = (replace(each, unassigned=each.unassigned + withheld) for each in plan.front)
        plan = replace(plan, front=replace(plan.front, allocations=tuple(plans)))
    parts = list(zip(plan.allocation.routes, request.robots, adjusted, strict=True))
    if request.is_review and all(_is_unchanged(*part, request) for part in parts):
        return None
    return Proposal(
        plan,
        {route.robot: build_stops(route, old, new, request) for route, old, new in parts},
        {each.robot.name: each.warning for each in adjusted if each.warning},
    )


def _search(problem: Problem, request: PlanRequest) -> MissionPlan:
    """Return the front, with the present routes selected unless its pick is clearly better."""
    settings, incumbent = request.settings, None
    if any(snapshot.task_ids for snapshot in request.robots):
        problem, incumbent = _complete_present_routes(problem, request)
    front = solve(
        problem,
        time_limit=None if settings.iterations else request.time_limit,
        iterations=settings.iterations or None,
        warm_start=incumbent,
        stop=request.cancelled,
        **settings.search_options(),
    )
    pick = front.pick_index(settings.balance)
    if incumbent is None or beats_incumbent(front[pick], incumbent, request):
        return MissionPlan(front, pick)
    return MissionPlan(*insert_incumbent(front, incumbent))


def _complete_present_routes(problem: Problem, request: PlanRequest) -> tuple[Problem, Allocation]:
    """Return the problem less the locks that cannot be kept, and the incumbent plan for it.

    The incumbent is the present routes with the new tasks inserted.
    """
    while True:
        free = {task.id for task in problem.tasks}.difference(*(r.locked for r in problem.robots))
        routes = {s.robot.name: [t for t in s.task_ids if t in free] for s in request.robots}
        plan = evaluate(problem, routes, complete=True, balance=request.settings.balance)
        unlocked = without_broken_locks(problem, plan)
        if unlocked is problem:
            return problem, plan
        problem = unlocked


def _is_unchanged(
    route: Route, snapshot: RobotSnapshot, adjusted: AdjustedRobot, request: PlanRequest
) -> bool:
    """Return whether the robot would get the tasks and the end that it has."""
    if list(route.tasks) != snapshot.task_ids or bool(adjusted.warning) != snapshot.was_warned:
        return False
    if not adjusted.warning:
        return True
    # It is short of its end, and may now get nearer to it than before, or less near.
    ends = [
        stops[-1].pose.position if stops else snapshot.robot.position
        for stops in (snapshot.stops, build_stops(route, snapshot, adjusted, request))
    ]
    return math.dist(*ends) <= request.settings.arrival_radius
