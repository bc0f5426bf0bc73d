"""One entry of a robot's schedule."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Visit:
    """A robot's stay at (`x`, `y`). Times are seconds from the start of the plan.

    Attributes:
        kind: What the robot does there.
        id: The id of the task.
        arrival: When the robot gets there.
        start: When its work there begins.
        departure: When that work is done.
        load: The sum of the loads that it has taken on this route, at departure.
        range: The metres that it can still drive at departure, or None if there is no limit.
    """

    kind: Literal["task"]
    id: str
    x: float
    y: float
    arrival: float
    start: float
    departure: float
    load: float
    range: float | None
