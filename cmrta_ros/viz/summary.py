"""What a picture shows of each robot, whether it was planned or really driven."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cmrta_ros.model import Allocation, Point, Route, Visit


@dataclass(frozen=True)
class RobotSummary:
    """One robot's task ids in order, its metres, and the seconds until it is done.

    Attributes:
        visits: Its schedule, or what it really did. A route may have been made without one.
        drives: In a run, the seconds from and to which it moved. In a plan, it drives whenever
            it is between two visits.
    """

    tasks: Sequence[str]
    distance: float
    finish: float
    stranded: bool = False
    visits: Sequence[Visit] = ()
    drives: Sequence[tuple[float, float]] | None = None

    @classmethod
    def from_route(cls, route: Route) -> "RobotSummary":
        """Return a route's summary. Where no way leads on, as `validate` allows, it is stranded."""
        if math.isfinite(route.finish):
            return cls(route.tasks, route.distance, route.finish, route.stranded, route.visits)
        reached = [visit for visit in route.visits if math.isfinite(visit.departure)]
        tasks = [visit.id for visit in reached if visit.kind in ("task", "dropoff")]
        finish = reached[-1].departure if reached else 0.0
        return cls(tasks, route.distance, finish, stranded=True, visits=reached)


class WaitSummary(NamedTuple):
    """One robot waited for an `other`, each given by its index and its position halfway through."""

    robot: int
    other: int
    start: float
    seconds: float
    position: Point
    other_position: Point


class ObstacleSummary(NamedTuple):
    """A disc that was not on the map, and stood there from the second `start` to `end`."""

    centre: Point
    radius: float
    start: float
    end: float


@dataclass(frozen=True)
class TrafficSummary:
    """What a run had on its floor besides robots and tasks."""

    waits: Sequence[WaitSummary] = ()
    parking_places: Sequence[Point] = ()
    obstacles: Sequence[ObstacleSummary] = ()


@dataclass(frozen=True)
class FleetSummary:
    """The robots of a plan or of a run, in the problem's order.

    Attributes:
        left_out: The ids of the tasks that are unassigned, or were not done.
        planned_total: The sum of a plan's costs, in seconds. None for a run.
    """

    robots: Sequence[RobotSummary]
    left_out: Sequence[str]
    planned_total: float | None
    traffic: TrafficSummary = TrafficSummary()

    @classmethod
    def from_plan(cls, plan: Allocation) -> "FleetSummary":
        """Return the summary of a plan whose routes are in the order of the problem's robots."""
        robots = [RobotSummary.from_route(route) for route in plan.routes]
        left_out = [left.task for left in plan.unassigned]
        for route, robot in zip(plan.routes, robots, strict=True):
            if len(robot.tasks) < len(route.tasks):
                left_out += sorted(set(route.tasks).difference(robot.tasks))
        return cls(robots, left_out, plan.total)

    @property
    def is_driven(self) -> bool:
        """Whether it is what really happened, and no plan."""
        return self.planned_total is None

    @property
    def has_schedules(self) -> bool:
        """Whether it gives the visits of every robot with a task."""
        return all(robot.visits for robot in self.robots if robot.tasks)

    @property
    def late_visits(self) -> list[Visit]:
        """The visits that finish a task after its deadline."""
        return [visit for robot in self.robots for visit in robot.visits if visit.lateness]

    @property
    def longest(self) -> float:
        """The latest of the robots' finishes."""
        return max((robot.finish for robot in self.robots), default=0.0)
