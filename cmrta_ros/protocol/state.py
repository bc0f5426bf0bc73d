"""What a robot sends to the allocator."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

from cmrta_ros.model import Pose, Robot


class OdometerReading(NamedTuple):
    """The metres driven since the follower of one `RobotState.session` started."""

    session: int
    metres: float


@dataclass(frozen=True)
class Outcome:
    """What came of a drive, or of the work at a stop. `retry` says if another attempt may help."""

    kind: Literal["done", "failed", "handed_back"]
    reason: str = ""
    retry: bool = True


DONE = Outcome("done")


@dataclass(frozen=True)
class TaskReport:
    """The outcome of one ticket: msg/TaskReport.msg."""

    task_id: str
    ticket: int
    outcome: Outcome


@dataclass(frozen=True, kw_only=True)
class RobotProfile:
    """What a robot can do, in the terms of `Robot`. None means that a value is not stated."""

    speed: float | None = None
    capabilities: frozenset[str] | None = None
    range: float | None = None
    capacity: float | None = None
    end: Literal["start", "open"] | Pose | None = None

    def stated(self) -> dict[str, Any]:
        """Return the stated values, as keyword arguments of `Robot`."""
        return {name: value for name, value in vars(self).items() if value is not None}

    def check(self, robot: str) -> None:
        """Raise InputError, naming `robot`, for a value that `Robot` refuses."""
        if stated := self.stated():
            Robot(robot, 0, 0, **stated)


@dataclass(frozen=True)
class RobotState:
    """Where a robot is and how far it has got with its order: msg/RobotState.msg.

    Attributes:
        pose: None while the robot is not localized.
        reason: Why it is not available, or what is wrong although it is.
        follows_route: It reports on its tasks. Otherwise they are done when it has been there.
        session: Identifies one run of its follower. With 0, it does not confirm its orders.
        route_session: With `route_revision`, the latest order that it has taken in.
        activity: "idle", "driving" or "working", at `task_id` and `ticket`.
        work_left: Seconds, if it knows.
        reports: Its outcomes that have not been acknowledged.
    """

    name: str
    pose: Pose | None
    _: KW_ONLY
    available: bool = True
    reason: str = ""
    profile: RobotProfile = RobotProfile()
    follows_route: bool = False
    session: int = 0
    sequence: int = 0
    route_session: int = 0
    route_revision: int = 0
    activity: str = "idle"
    task_id: str = ""
    ticket: int = 0
    work_left: float | None = None
    reports: tuple[TaskReport, ...] = ()
    odometer: OdometerReading | None = None
