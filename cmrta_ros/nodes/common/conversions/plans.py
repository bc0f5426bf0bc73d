"""Plans, which are only ever sent: Allocation.msg, ParetoFront.msg and Schedule.msg."""

import json
import math

from geometry_msgs.msg import Point
from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.model import Allocation, Front, Visit
from cmrta_ros.nodes.common.conversions.extras import own_extras_to_message
from cmrta_ros.nodes.common.conversions.geometry import time_to_message

# The visits of a front are made when they are first read, which holds the node up.
_MAX_ORDERED_TASKS = 400


def allocation_to_message(allocation: Allocation, plan: int, header: Header) -> msg.Allocation:
    """Return one allocation of the plan with the number `plan`."""
    routes = [
        msg.RouteSummary(
            robot=route.robot,
            task_ids=list(route.tasks),
            cost=float(route.cost),
            distance=float(route.distance),
            stranded=route.stranded,
            extras=own_extras_to_message(
                {"waiting": route.waiting or None, "charging": route.charging or None}
            ),
        )
        for route in allocation.routes
    ]
    return msg.Allocation(
        header=header,
        plan=plan,
        total=float(allocation.total),
        longest=float(allocation.longest),
        routes=routes,
        unassigned=[
            msg.UnassignedTask(task_id=item.task, reason=item.reason)
            for item in allocation.unassigned
        ],
    )


def front_to_message(front: Front, selected: int, plan: int, header: Header) -> msg.ParetoFront:
    """Return the front of the plan with the number `plan`. `selected` is an index into it."""
    return msg.ParetoFront(
        header=header,
        allocations=[allocation_to_message(allocation, plan, header) for allocation in front],
        selected=selected,
        balance=float(front.balance),
        total_bound=float(front.bounds.total),
        longest_bound=float(front.bounds.longest),
        seconds=float(front.seconds),
        warnings=list(front.warnings),
    )


def add_visit_orders(message: msg.ParetoFront, front: Front) -> None:
    """Add "cmrta.visits" to each route of `message` that has more stops than its `task_ids`."""
    if sum(len(route.tasks) for route in front[message.selected].routes) > _MAX_ORDERED_TASKS:
        return
    for plan, allocation in zip(message.allocations, front, strict=True):
        for summary, route in zip(plan.routes, allocation.routes, strict=True):
            if any(visit.kind != "task" for visit in route.visits):
                order = json.dumps([(visit.kind, visit.id) for visit in route.visits])
                summary.extras += own_extras_to_message({"visits": order})


def schedule_to_message(allocation: Allocation, start: float) -> msg.Schedule:
    """Return the times of an allocation whose robots set off when the clock reads `start`."""
    routes = [
        msg.RouteSchedule(
            robot=route.robot,
            visits=[visit_to_message(visit, start) for visit in route.visits],
            finish=time_to_message(start + route.finish),
            waiting=float(route.waiting),
            charging=float(route.charging),
            lateness=float(route.lateness),
        )
        for route in allocation.routes
    ]
    return msg.Schedule(lateness=float(allocation.lateness), routes=routes)


def visit_to_message(visit: Visit, start: float = 0.0) -> msg.Visit:
    """Return a visit whose times count from the clock's reading `start`."""
    return msg.Visit(
        kind=visit.kind,
        id=visit.id,
        position=Point(x=visit.x, y=visit.y),
        arrival=time_to_message(start + visit.arrival),
        start=time_to_message(start + visit.start),
        departure=time_to_message(start + visit.departure),
        load=float(visit.load),
        range=math.inf if visit.range is None else float(visit.range),
        lateness=float(visit.lateness),
    )
