"""A line on the floor that robots should drive along."""

import math
from dataclasses import dataclass

from cmrta_ros.model.conversions import checked_point
from cmrta_ros.model.pose import Point


@dataclass(frozen=True)
class Lane:
    """A straight lane from `start` to `end`, each an (x, y). A two-way lane is two of these.

    Lanes are joined where an end of one is an end of another, and not where they merely cross.
    """

    start: Point
    end: Point

    def __post_init__(self) -> None:
        for name in ("start", "end"):
            object.__setattr__(self, name, checked_point(getattr(self, name), f"a lane's {name}"))

    @property
    def label(self) -> str:
        """What a message calls it."""
        return "the lane from ({:g}, {:g}) to ({:g}, {:g})".format(*self.start, *self.end)

    @property
    def length(self) -> float:
        """Its metres."""
        return math.dist(self.start, self.end)
