"""A target to visit, and the work to do there."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

from cmrta_ros.model import checks
from cmrta_ros.model.conversions import convert, pose_fields
from cmrta_ros.model.dropoff import Dropoff
from cmrta_ros.model.errors import InputError
from cmrta_ros.model.places import UNRESOLVED, check_position
from cmrta_ros.model.pose import Point

# What an int32 holds, so that every priority fits a ROS message.
_MAX_PRIORITY = 2**31 - 1


def _dropoff(value: object, what: str) -> Dropoff:
    if isinstance(value, Dropoff):
        return value
    fields = {"place": value} if isinstance(value, str) else pose_fields(value, what)
    return convert(Dropoff, fields, what)


# For each optional field, what takes its value and its name in a message, and returns it checked.
_CHECKS: dict[str, Callable[[object, str], object]] = {
    **dict.fromkeys(("service_time", "load", "release"), partial(checks.number, least=0)),
    **dict.fromkeys(("requires", "robots", "excluded_robots"), checks.labels),
    "priority": partial(checks.whole_number, least=-_MAX_PRIORITY - 1, most=_MAX_PRIORITY),
    "earliest": checks.number,
    **dict.fromkeys(("latest", "deadline"), checks.time_limit),
    "urgent": checks.flag,
    "dropoff": _dropoff,
}


@dataclass(frozen=True)
class Task:
    """A target at (`x`, `y`).

    Attributes:
        yaw: The heading to take there, or None for any.
        service_time: Seconds spent there.
        requires: Capabilities that its robot must have, all of them.
        load: What it takes of its robot's capacity.
        priority: When not all tasks fit, one of a higher priority outranks any number below it.
        robots: The names of the only robots that may serve it. If there are none, any may.
        excluded_robots: The names of robots that may not serve it.
        earliest, latest: Its work starts between these seconds, and an early robot waits.
        deadline: The second by which it should be finished. It is served even when late.
        urgent: It is finished as soon as possible, before any deadline or cost counts.
        dropoff: Where the same robot then takes its `load`. Without one, the load stays on
            board until the robot unloads at a station. It may be given as a mapping of its
            fields, a `Pose`, an (x, y) pair or the name of a place.
        release: The second at which a simulation learns of it. A plan takes it as `earliest`.
        place: The name of one of the problem's `places`, in place of `x` and `y`.
    """

    id: str
    x: float = UNRESOLVED
    y: float = UNRESOLVED
    _: KW_ONLY
    yaw: float | None = None
    service_time: float = 0.0
    requires: Collection[str] = checks.NO_LABELS
    load: float = 0.0
    priority: int = 0
    robots: Collection[str] = checks.NO_LABELS
    excluded_robots: Collection[str] = checks.NO_LABELS
    earliest: float = 0.0
    latest: float = math.inf
    deadline: float = math.inf
    urgent: bool = False
    dropoff: Dropoff | None = None
    release: float = 0.0
    place: str | None = None

    def __post_init__(self) -> None:
        checks.text(self.id, "a task id")
        what = self.label
        check_position(self, what)
        # Most tasks leave most fields at their defaults, and there may be 50,000.
        for name, check in _CHECKS.items():
            if (value := getattr(self, name)) is not getattr(Task, name):
                object.__setattr__(self, name, check(value, f"{what}: {name}"))
        checks.window_order(self.earliest, self.latest, what)
        if self.release:
            checks.window_order(self.release, self.latest, what, opening="release")
        if self.robots and (both := set(self.robots).intersection(self.excluded_robots)):
            raise InputError(f"{what}: {min(both)!r} is in both robots and excluded_robots")

    @property
    def earliest_start(self) -> float:
        """The second before which its work cannot start: `earliest`, or a later `release`."""
        return max(self.earliest, self.release) if self.release else self.earliest

    @property
    def label(self) -> str:
        """What a message calls it."""
        return f"task {self.id!r}"

    @property
    def position(self) -> Point:
        """Its (x, y)."""
        return (self.x, self.y)

    def shifted(self, seconds: float) -> "Task":
        """Return it with each time that is set later by `seconds`, which may be negative."""
        dropoff = self.dropoff and replace(self.dropoff, **_shifted_window(self.dropoff, seconds))
        return replace(
            self,
            **_shifted_window(self, seconds),
            deadline=self.deadline + seconds,
            release=self.release and max(0.0, self.release + seconds),
            dropoff=dropoff,
        )

    def permits(self, robot: str) -> bool:
        """Return whether `robots` and `excluded_robots` let the robot of this name serve it."""
        return robot not in self.excluded_robots and (not self.robots or robot in self.robots)

    def admits(self, robot: str, capabilities: Iterable[str]) -> bool:
        """Return whether it `permits` the robot of this name, and `requires` nothing more."""
        return self.permits(robot) and frozenset(self.requires).issubset(capabilities)


def _shifted_window(stop: Task | Dropoff, seconds: float) -> dict[str, Any]:
    latest = stop.latest + seconds
    # A window that has closed before 0 must still open before it closes.
    earliest = min(stop.earliest and max(0.0, stop.earliest + seconds), latest)
    return {"earliest": earliest, "latest": latest}
