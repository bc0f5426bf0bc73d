"""What robots tell the mission, and what it tells them. The files in msg/ explain the fields."""

import re
from dataclasses import dataclass

from cmrta_ros.following import OdometerReading, Report
from cmrta_ros.mission.record import Job
from cmrta_ros.mission.settings import Traits
from cmrta_ros.model import InputError, Point, Pose

Leg = tuple[Point, ...]

# What ROS allows as one part of a topic name. Two underscores in a row are reserved.
_ROBOT_NAME = re.compile(r"(?!.*__)[A-Za-z_][A-Za-z0-9_]{0,99}")


def check_robot_name(name: str) -> None:
    if not _ROBOT_NAME.fullmatch(name):
        raise InputError(
            f"the robot name {name[:120]!r} is illegal: use up to 100 letters, digits and single "
            "underscores, and do not start with a digit"
        )


@dataclass(frozen=True)
class RobotStatus:
    """A RobotState. `pose` is None when the robot is not localized."""

    name: str
    pose: Pose | None
    available: bool = True
    reason: str = ""
    traits: Traits = Traits()  # noqa: RUF009
    follows_route: bool = False
    session: int = 0
    sequence: int = 0
    route_session: int = 0
    route_revision: int = 0
    activity: str = "idle"
    task: str = ""
    ticket: int = 0
    work_left: float | None = None
    reports: tuple[Report, ...] = ()
    odometer: OdometerReading | None = None


@dataclass(frozen=True)
class Stop:
    """A RouteStop. `job` is None at the end of a route, and `leg` is empty until it is planned."""

    job: Job | None
    pose: Pose
    leg: Leg = ()
    use_heading: bool = False
    ticket: int = 0
    held: bool = False

    @property
    def task(self) -> str:
        return self.job.task.id if self.job else ""


@dataclass(frozen=True)
class Orders:
    """A Route."""

    robot: str
    plan: int
    session: int
    revision: int
    paused: bool
    stops: tuple[Stop, ...]
    acknowledged: tuple[int, ...]
    odometer_limit: OdometerReading | None = None


@dataclass(frozen=True)
class Heartbeat:
    session: int
    sequence: int
    timeout: float
    revisions: dict[str, int]
