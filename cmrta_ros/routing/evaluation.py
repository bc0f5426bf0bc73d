"""What given routes cost."""

from collections.abc import Mapping, Sequence

from cmrta_ros.model import DEFAULT_BALANCE, Allocation, Problem, checks
from cmrta_ros.routing.instance import Instance
from cmrta_ros.routing.screening import Screened
from cmrta_ros.routing.tuned.first_plans import completed


def evaluate(
    problem: Problem,
    routes: Mapping[str, Sequence[str]],
    *,
    complete: bool = False,
    balance: float = DEFAULT_BALANCE,
) -> Allocation:
    """Return the allocation in which each named robot visits the given task ids, in order.

    Unknown names and ids are ignored. A task that is on no route, or that would break a
    constraint where it stands, is unassigned. With `complete`, each of those is then inserted where
    it suits `balance` best, and nothing else moves.
    """
    screened = Screened(problem)
    valid = [
        valid_part(screened.instance, robot, route)
        for robot, route in enumerate(screened.routes_from(routes))
    ]
    if complete:
        wanted = checks.number(balance, "balance", least=0, most=1)
        return screened.allocation(completed(screened.instance, valid, wanted))
    return screened.allocation(
        valid, left_out_because="the given routes have no valid place for it"
    )


def valid_part(instance: Instance, robot: int, route: Sequence[int]) -> list[int]:
    """Go along a route, skipping each task that the robot cannot serve and still reach its end."""

    def fits(tasks: list[int]) -> bool:
        return bool(
            instance.loads[tasks].sum() <= instance.capacities[robot]
            and instance.measure(robot, tasks)[1] <= instance.ranges[robot]
        )

    allowed = [task for task in route if instance.can_serve[task, robot]]
    if fits(allowed):
        return allowed
    kept: list[int] = []
    for task in allowed:
        if fits([*kept, task]):
            kept.append(task)
    return kept
