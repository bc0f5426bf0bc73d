"""One plan for the whole team."""

import math
from dataclasses import dataclass

from cmrta_ros.model.errors import InputError


@dataclass(frozen=True)
class Route:
    """The ids of one robot's tasks, in the order of its visits.

    Attributes:
        cost: Seconds: `distance` / speed, plus the service times and the robot's `busy_for`.
        distance: Metres, the way to the robot's end included.
        stranded: The robot cannot reach its end, or is somewhere it cannot drive, so it stays put.
    """

    robot: str
    tasks: tuple[str, ...]
    cost: float
    distance: float
    stranded: bool = False


@dataclass(frozen=True)
class Unassigned:
    """The id of a task that the plan leaves out, and why."""

    task: str
    reason: str


@dataclass(frozen=True)
class Allocation:
    """A route for every robot, idle ones too, in the problem's order."""

    routes: tuple[Route, ...]
    unassigned: tuple[Unassigned, ...] = ()

    @property
    def total(self) -> float:
        """The sum of the routes' costs."""
        return math.fsum(route.cost for route in self.routes)

    @property
    def longest(self) -> float:
        """The largest of the routes' costs: when the last robot finishes."""
        return max((route.cost for route in self.routes), default=0.0)

    def route_of(self, robot: str) -> Route:
        for route in self.routes:
            if route.robot == robot:
                return route
        raise InputError(f"the plan has no robot named {robot!r}")
