"""All that `Mission.tick` returns.

A `RouteOrder` or a `Grant` is to be sent to its robot, a `Heartbeat` to all, and a `LogMessage` to
the log.
"""

from dataclasses import dataclass

from cmrta_ros.common.alerts import LogMessage
from cmrta_ros.mission.planner import MissionPlan, PlanRequest
from cmrta_ros.mission.tasks import TaskView
from cmrta_ros.protocol import Grant, Heartbeat, RouteOrder


@dataclass(frozen=True)
class RobotAdded:
    """The mission has learnt of a robot: from a command, or from its state file."""

    name: str


@dataclass(frozen=True)
class RobotForgotten:
    """A robot that is long gone has made room for another."""

    name: str


@dataclass(frozen=True, slots=True)
class TaskChanged:
    """A task as it was after a change at `time`, in seconds on the node's clock."""

    time: float
    task: TaskView


@dataclass(frozen=True)
class PlanCommitted:
    """The robots follow `plan` from now on."""

    plan: MissionPlan


@dataclass(frozen=True)
class SearchRequested:
    """Run `propose(request)`, in any thread, and answer with `FinishSearch` or `FailSearch`.

    It replaces any earlier request, whose answer is ignored.
    """

    request: PlanRequest


Event = (
    RobotAdded
    | RobotForgotten
    | RouteOrder
    | Grant
    | Heartbeat
    | TaskChanged
    | PlanCommitted
    | SearchRequested
    | LogMessage
)
