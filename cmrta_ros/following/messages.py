"""What passes between a follower and the allocator. The ROS messages explain each field."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cmrta_ros.model import Pose
from cmrta_ros.model.pose import Point


@dataclass(frozen=True)
class Stop:
    """A RouteStop. Without a ticket it is the end of the route."""

    pose: Pose
    task_id: str = ""
    ticket: int = 0
    service_time: float = 0.0
    load: float = 0.0
    held: bool = False
    use_heading: bool = False
    leg: tuple[Point, ...] = ()
    # The task as its sender wrote it, for whoever does the work.
    request: object = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"task {self.task_id!r}" if self.ticket else "the end of its route"

    def is_same_errand(self, other: "Stop") -> bool:
        if self.ticket or other.ticket:
            return self.ticket == other.ticket
        return self.pose.position == other.pose.position


class OdometerReading(NamedTuple):
    """The metres driven since the follower of one RobotState.session started."""

    session: int
    metres: float


@dataclass(frozen=True)
class Orders:
    """A Route message. `odometer_limit` is the reading at which the robot's range is used up."""

    session: int
    revision: int
    stops: tuple[Stop, ...] = ()
    paused: bool = False
    acknowledged: frozenset[int] = frozenset()
    odometer_limit: OdometerReading | None = None


@dataclass(frozen=True)
class Heartbeat:
    """A Heartbeat, with the revision that it lists for this robot, if any."""

    session: int
    sequence: int
    timeout: float
    revision: int | None


@dataclass(frozen=True)
class Outcome:
    """What came of a drive, or of the work at a target."""

    kind: Literal["done", "failed", "handed_back"]
    reason: str = ""
    retry: bool = True


DONE = Outcome("done")


@dataclass(frozen=True)
class Report:
    """A TaskReport."""

    task_id: str
    ticket: int
    outcome: Outcome
