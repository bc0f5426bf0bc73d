"""What a fleet really did, in the shape of a plan, so that it can be drawn like one."""

from cmrta_ros.model import Allocation, Route, Unassigned
from cmrta_ros.sim.referee import Verdict


def driven_allocation(verdict: Verdict) -> Allocation:
    """Return each robot's reached tasks, metres and seconds. A missed task is on no route."""
    # Targets that somebody clicked are not in the verdict, and are left out.
    reached = verdict.misses.keys() - verdict.missed
    routes = (
        Route(e.robot, tuple(t for t in e.tasks if t in reached), e.finish, e.distance)
        for e in verdict.efforts
    )
    return Allocation(tuple(routes), tuple(Unassigned(task, "missed") for task in verdict.missed))
