"""Plans, which are only ever sent: Allocation.msg and ParetoFront.msg."""

from std_msgs.msg import Header

from cmrta_ros import msg
from cmrta_ros.model import Allocation, Front


def allocation_to_message(allocation: Allocation, plan: int, header: Header) -> msg.Allocation:
    """Return one allocation of the plan with the number `plan`."""
    routes = [
        msg.RouteSummary(
            robot=route.robot,
            task_ids=list(route.tasks),
            cost=float(route.cost),
            distance=float(route.distance),
            stranded=route.stranded,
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
