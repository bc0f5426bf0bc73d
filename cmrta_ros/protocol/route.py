"""What the allocator sends to a robot."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from cmrta_ros.model import Dropoff, Point, Pose, Station, Task
from cmrta_ros.model.visit import VisitKind
from cmrta_ros.protocol.job import Job
from cmrta_ros.protocol.state import OdometerReading

# The corners of the path from one stop to the next, both included.
Leg = tuple[Point, ...]
StopKind = VisitKind | Literal["end"]


def leg_length(leg: Sequence[Point]) -> float:
    """Return the metres along the corners."""
    return math.fsum(map(math.dist, leg, leg[1:]))


@dataclass(frozen=True)
class Stop:
    """A place to drive to, and the work to do there: msg/RouteStop.msg.

    Attributes:
        job: None at a station, and at the end of a route.
        ticket: Identifies this offer of the work to this robot. 0 at the end of a route.
        kind: By default that of a task's only stop, or with no job the end.
        station: The one at which it unloads or charges.
        charge_to: The range at which the allocator ends a charge.
        held: The robot must not begin it yet.
        needs_permit: The robot may drive there, but must then wait for an order without this flag.
        standoff: The metres short of `pose` at which it waits for that permit.
        use_heading: The robot must also turn to the yaw of `pose`.
        leg: The planned path to it, or nothing if there is none yet.
    """

    pose: Pose
    job: Job | None = None
    ticket: int = 0
    _: KW_ONLY
    kind: StopKind = "task"
    station: Station | None = None
    charge_to: float = 0.0
    held: bool = False
    needs_permit: bool = False
    standoff: float = 0.0
    use_heading: bool = False
    leg: Leg = ()

    def __post_init__(self) -> None:
        if self.kind == "task" and not self.job:
            object.__setattr__(self, "kind", "end")

    def __str__(self) -> str:
        if self.job:
            part = {"pickup": "the pickup of ", "dropoff": "the drop-off of "}.get(self.kind, "")
            return f"{part}{self.job.task.label}"
        return self.station.label if self.station else "the end of its route"

    @property
    def work(self) -> Task | Dropoff | Station | None:
        """What says where and for how long the robot works, or None at the end of a route."""
        if not self.job:
            return self.station
        task = self.job.task
        return (task.dropoff or task) if self.kind == "dropoff" else task

    @property
    def key(self) -> tuple[StopKind, str]:
        """Its kind, and the id of its task or station, as `evaluate` takes a stop."""
        return self.kind, self.station.id if self.station else self.task_id

    @property
    def task_id(self) -> str:
        return self.job.task.id if self.job else ""

    @property
    def service_time(self) -> float:
        return work.service_time if (work := self.work) else 0.0

    @property
    def load(self) -> float:
        return self.job.task.load if self.job else 0.0

    def is_same_goal(self, other: "Stop") -> bool:
        """Return whether both are one offer of a job, or ends at one position."""
        if self.ticket or other.ticket:
            return self.ticket == other.ticket
        return self.pose.position == other.pose.position


def task_ids_of(stops: Sequence[Stop]) -> list[str]:
    """Return the ids of the stops' tasks, each once, in the order of their first stops."""
    return list(dict.fromkeys([stop.job.task.id for stop in stops if stop.job]))


@dataclass(frozen=True)
class RouteOrder:
    """All that one robot is to do from now on: msg/Route.msg.

    Attributes:
        session: Identifies one run of the allocator.
        revision: Rises with every change of this robot's order within a session.
        plan: The number of the plan that it comes from.
        acknowledged: The tickets whose reports have been stored.
        odometer_limit: The reading at which the robot's range is used up, if it has a limit.
        is_coordinated: The robot may drive only where a `Grant` lets it.
    """

    robot: str
    session: int
    revision: int
    stops: tuple[Stop, ...] = ()
    _: KW_ONLY
    plan: int = 0
    paused: bool = False
    acknowledged: tuple[int, ...] = ()
    odometer_limit: OdometerReading | None = None
    is_coordinated: bool = False


@dataclass(frozen=True)
class Heartbeat:
    """Shows that the allocator is alive: msg/Heartbeat.msg.

    Attributes:
        timeout: Seconds for which a robot may begin stops without a further heartbeat.
        revisions: The latest revision of each robot's order, by name.
    """

    session: int
    sequence: int
    timeout: float
    revisions: Mapping[str, int]


def heartbeat_period(timeout: float) -> float:
    """Return the seconds from one heartbeat to the next, for heartbeats with this `timeout`."""
    return min(1.0, timeout / 5)
