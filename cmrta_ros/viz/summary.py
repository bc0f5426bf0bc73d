"""What a picture shows of each robot, whether it was planned or really driven."""

from collections.abc import Sequence
from dataclasses import dataclass

from cmrta_ros.model import Allocation


@dataclass(frozen=True)
class RobotSummary:
    """One robot's task ids in order, its metres, and the seconds until it is done."""

    tasks: Sequence[str]
    distance: float
    finish: float
    stranded: bool = False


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

    @classmethod
    def from_plan(cls, plan: Allocation) -> "FleetSummary":
        """Return the summary of a plan whose routes are in the order of the problem's robots."""
        robots = [RobotSummary(r.tasks, r.distance, r.finish, r.stranded) for r in plan.routes]
        return cls(robots, [left.task for left in plan.unassigned], plan.total)

    @property
    def is_driven(self) -> bool:
        """Whether it is what really happened, and no plan."""
        return self.planned_total is None

    @property
    def longest(self) -> float:
        """The latest of the robots' finishes."""
        return max((robot.finish for robot in self.robots), default=0.0)
