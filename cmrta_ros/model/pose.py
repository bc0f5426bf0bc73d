"""A place on the floor."""

from dataclasses import dataclass

from cmrta_ros.model import checks
from cmrta_ros.model.limits import MAX_MAGNITUDE

Point = tuple[float, float]


@dataclass(frozen=True)
class Pose:
    """A position in metres, with a heading in radians where one matters."""

    x: float
    y: float
    yaw: float | None = None

    def __post_init__(self) -> None:
        check_pose_fields(self, "pose")

    @property
    def position(self) -> Point:
        """Its (x, y)."""
        return (self.x, self.y)


def check_pose_fields(owner: object, what: str) -> None:
    """Check the `x`, `y` and `yaw` of a frozen dataclass, and store them as floats."""
    for name in ("x", "y", "yaw"):
        value = getattr(owner, name)
        # A simulation makes millions of poses, and nearly all hold plain floats already.
        if type(value) is float and -MAX_MAGNITUDE <= value <= MAX_MAGNITUDE:
            continue
        if name != "yaw" or value is not None:
            object.__setattr__(owner, name, checks.number(value, f"{what}: {name}"))
