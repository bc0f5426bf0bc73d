"""A target to visit, and the work to do there."""

from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass

from cmrta_ros.model import checks
from cmrta_ros.model.errors import InputError
from cmrta_ros.model.pose import Point, check_pose_fields

# What an int32 holds, so that every priority fits a ROS message.
_MAX_PRIORITY = 2**31 - 1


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
    """

    id: str
    x: float
    y: float
    _: KW_ONLY
    yaw: float | None = None
    service_time: float = 0.0
    requires: Collection[str] = checks.NO_LABELS
    load: float = 0.0
    priority: int = 0
    robots: Collection[str] = checks.NO_LABELS
    excluded_robots: Collection[str] = checks.NO_LABELS

    def __post_init__(self) -> None:
        what = f"task {checks.text(self.id, 'a task id')!r}"
        check_pose_fields(self, what)
        checked = {
            "service_time": checks.number(self.service_time, f"{what}: service_time", least=0),
            "requires": checks.labels(self.requires, f"{what}: requires"),
            "load": checks.number(self.load, f"{what}: load", least=0),
            "priority": checks.whole_number(
                self.priority, f"{what}: priority", least=-_MAX_PRIORITY - 1, most=_MAX_PRIORITY
            ),
            "robots": checks.labels(self.robots, f"{what}: robots"),
            "excluded_robots": checks.labels(self.excluded_robots, f"{what}: excluded_robots"),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.robots and (both := set(self.robots).intersection(self.excluded_robots)):
            raise InputError(f"{what}: {min(both)!r} is in both robots and excluded_robots")

    @property
    def position(self) -> Point:
        """Its (x, y)."""
        return (self.x, self.y)

    def permits(self, robot: str) -> bool:
        """Return whether `robots` and `excluded_robots` let the robot of this name serve it."""
        return robot not in self.excluded_robots and (not self.robots or robot in self.robots)
