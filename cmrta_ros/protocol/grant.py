"""What the allocator and a robot tell each other while traffic is coordinated."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

from cmrta_ros.model import Point, Pose

# The word in `RobotState.understands` of a follower that keeps to its grants.
GRANTS = "grant"

ProgressStatus = Literal["following", "halted", "strayed", "obstructed"]


@dataclass(frozen=True)
class Grant:
    """The stretch of path that one robot may drive: msg/Grant.msg.

    An epoch begins with a recall, which has no `points`. The robot stops, and where it then stands
    is point 0 of that epoch. Later grants of the epoch only add points.

    Attributes:
        session: Identifies one run of the allocator.
        follower_session: The run of the follower that it is for. No other may take it.
        revision: Rises with every change of this robot's grant within a session.
        first: The number, within the epoch, of the first of the `points`.
        goal: The position of the stop at which the robot counts as having arrived once it is at
            the last point, if any.
        uncoordinated: The robots that keep to no grants, for which it must look out itself.
    """

    robot: str
    session: int
    follower_session: int
    revision: int
    epoch: int
    _: KW_ONLY
    first: int = 0
    points: tuple[Point, ...] = ()
    goal: Point | None = None
    uncoordinated: tuple[str, ...] = ()


class DrivingLimits(NamedTuple):
    """How a robot drives a granted stretch.

    Attributes:
        radius: Of its body in metres, or 0 for that which the map is planned with.
        margin: The most metres by which it leaves its path.
        turn_speed: Radians a second, on the spot.
        lookahead: The metres that it needs to have been granted so as not to slow down.
    """

    radius: float
    margin: float
    turn_speed: float
    lookahead: float


@dataclass(frozen=True)
class GrantProgress:
    """How far a robot has got with its grant: msg/GrantProgress.msg.

    Attributes:
        session: Identifies one run of its follower, as in `RobotState`.
        grant_session: With `epoch`, the latest recall that it has stopped for. 0 before the first.
        revision: That of the latest grant that it has taken in.
        passed: The number of the last point that it has reached. It frees all points before that.
        status: A robot that is "halted" cannot drive for now. One that has "strayed" beyond its
            margin, or is "obstructed" by something ahead of it, stands until its next recall.
    """

    robot: str
    session: int
    sequence: int
    pose: Pose
    limits: DrivingLimits
    _: KW_ONLY
    grant_session: int = 0
    epoch: int = 0
    revision: int = 0
    passed: int = 0
    status: ProgressStatus = "following"
