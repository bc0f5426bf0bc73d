"""From the solver's routes, which begin at the starts, to the robots' whole routes."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cmrta_ros.mission.planner.request import PlanRequest
from cmrta_ros.mission.planner.start import Start
from cmrta_ros.model import Allocation, Route, Visit

_LAST_OF_A_TASK = ("task", "dropoff")


def whole_plan(plan: Allocation, starts: Sequence[Start], request: PlanRequest) -> Allocation:
    """Return the plan with the committed stops, and with the lateness by the real deadlines."""
    pairs = zip(plan.routes, starts, strict=True)
    return replace(plan, routes=tuple(_whole_route(*pair, request) for pair in pairs))


def real_visits(route: Route, start: Start) -> list[Visit]:
    """Return the visits of one of the solver's routes, less the pickups of loads on board."""
    carries = start.snapshot.carries
    return [visit for visit in route.visits if visit.kind != "pickup" or visit.id not in carries]


def _whole_route(route: Route, start: Start, request: PlanRequest) -> Route:
    visits = [_committed_visit(start, request)] if start.committed else []
    visits += real_visits(route, start)
    for number, visit in enumerate(visits):
        if visit.kind in _LAST_OF_A_TASK and (job := request.jobs.get(visit.id)):
            lateness = max(0.0, request.time + visit.departure - job.task.deadline)
            if lateness != visit.lateness:
                visits[number] = replace(visit, lateness=lateness)
    tasks = [visit.id for visit in visits if visit.kind not in ("charge", "unload")]
    return replace(
        route,
        tasks=tuple(dict.fromkeys(tasks)),
        cost=max(route.cost, start.robot.busy_for),
        distance=route.distance + start.metres,
        lateness=sum(visit.lateness for visit in visits),
        visits=visits,
    )


def _committed_visit(start: Start, request: PlanRequest) -> Visit:
    stop, robot = start.committed, start.robot
    assert stop and stop.kind != "end"
    arrival, departure = start.committed_times
    delivered = stop.task_id if stop.kind == "dropoff" else ""
    loads = [request.jobs[task].task.load for task in start.snapshot.carries if task != delivered]
    return Visit(
        stop.kind,
        stop.key[1],
        *stop.pose.position,
        arrival=arrival,
        start=arrival,
        departure=departure,
        load=math.fsum(loads) + (stop.load if stop.kind == "task" else 0.0),
        range=robot.range if robot.range < math.inf else None,
    )
