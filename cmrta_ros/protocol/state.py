"""What a robot sends to the allocator."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

from cmrta_ros.model import Pose, Robot, checks

# What an order may hold besides tasks and an end: permits, and these kinds of stop.
EXTENSIONS = frozenset({"permit", "pickup", "dropoff", "unload", "charge"})
MAX_BATTERY_RESERVE = 0.9


class OdometerReading(NamedTuple):
    """The metres driven since the follower of one `RobotState.session` started."""

    session: int
    metres: float


@dataclass(frozen=True)
class Outcome:
    """What came of a drive, or of the work at a stop.

    Attributes:
        reason: Why it was not done, or else the result of the work, in words.
        retry: Another attempt may help.
        extras: The keys and values that the work has returned.
    """

    kind: Literal["done", "failed", "handed_back"]
    reason: str = ""
    retry: bool = True
    extras: tuple[tuple[str, str], ...] = ()


DONE = Outcome("done")


@dataclass(frozen=True)
class TaskReport:
    """The outcome of one ticket: msg/TaskReport.msg. At a station there is no `task_id`."""

    task_id: str
    ticket: int
    outcome: Outcome


@dataclass(frozen=True, kw_only=True)
class RobotProfile:
    """What a robot can do, in the terms of `Robot`. None means that a value is not stated.

    Attributes:
        range: What it may use, and so without its reserve.
        capacity: What it can take besides deliveries, whose loads the allocator counts.
        full_range: The metres on a full battery, with the reserve.
        battery_reserve: The share of a full battery that is never planned.
        end_by: In seconds from the start of the mission.
    """

    speed: float | None = None
    capabilities: frozenset[str] | None = None
    range: float | None = None
    capacity: float | None = None
    end: Literal["start", "open"] | Pose | None = None
    full_range: float | None = None
    charge_rate: float | None = None
    battery_reserve: float | None = None
    full_capacity: float | None = None
    end_by: float | None = None

    def stated(self) -> dict[str, Any]:
        """Return the stated values, as keyword arguments of `Robot`, which has no reserve."""
        values = vars(self) | {"battery_reserve": None}
        return {name: value for name, value in values.items() if value is not None}

    def check(self, robot: str) -> None:
        """Raise InputError, naming `robot`, for a bad reserve or a value that `Robot` refuses."""
        if self.battery_reserve is not None:
            what = f"robot {robot!r}: battery_reserve"
            checks.number(self.battery_reserve, what, least=0, most=MAX_BATTERY_RESERVE)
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
        activity: "idle", "driving", "waiting" for a permit, "working" or "charging", at `task_id`
            and `ticket`.
        work_left: Seconds, if it knows.
        reports: Its outcomes that have not been acknowledged.
        understands: Those of `EXTENSIONS` that its orders may use.
        state_of_charge: From 0 to 1, as its battery measures it, or None without a reading.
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
    understands: frozenset[str] = frozenset()
    state_of_charge: float | None = None
