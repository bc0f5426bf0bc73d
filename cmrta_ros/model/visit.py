"""The entries of a robot's schedule."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat, starmap
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from cmrta_ros.model.metric import FloatArray

VisitKind = Literal["task", "pickup", "dropoff", "unload", "charge"]


@dataclass(frozen=True, slots=True)
class Visit:
    """A robot's stay at (`x`, `y`). Times are seconds from the start of the plan.

    Attributes:
        kind: What the robot does there.
        id: The id of the task or the station.
        arrival: When the robot gets there.
        start: When its work there begins, after waiting for a window or a slot.
        departure: When that work, and any charging, is done.
        load: The load that the plan has put on board, at departure.
        range: The metres that it can still drive at departure, or None if there is no limit.
        lateness: The seconds by which it finishes its task after the deadline.
    """

    kind: VisitKind
    id: str
    x: float
    y: float
    arrival: float
    start: float
    departure: float
    load: float
    range: float | None
    lateness: float = 0.0


@dataclass(slots=True, eq=False, kw_only=True)
class VisitArrays:
    """A route's visits as one array for each field. Iterating makes the `Visit` objects.

    Without `kinds`, all are of the kind `"task"`. Without `lateness`, none is late.
    """

    ids: tuple[str, ...]
    x: FloatArray
    y: FloatArray
    arrival: FloatArray
    start: FloatArray
    departure: FloatArray
    load: FloatArray
    range: FloatArray | None
    kinds: NDArray[np.object_] | None = None
    lateness: FloatArray | None = None

    def __iter__(self) -> Iterator[Visit]:
        return starmap(Visit, self.rows())

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Return the values of each visit, in the order of `Visit`'s fields."""
        arrays = (self.x, self.y, self.arrival, self.start, self.departure, self.load)
        ranges = repeat(None) if self.range is None else self.range.tolist()
        kinds = repeat("task") if self.kinds is None else self.kinds.tolist()
        lateness = repeat(0.0) if self.lateness is None else self.lateness.tolist()
        columns = (array.tolist() for array in arrays)
        return zip(kinds, self.ids, *columns, ranges, lateness, strict=False)
