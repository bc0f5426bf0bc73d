"""What a running search tells its caller."""

from collections.abc import Callable
from dataclasses import dataclass

from cmrta_ros.model import Front


@dataclass(frozen=True)
class Progress:
    """The state of a search after one iteration.

    Attributes:
        fraction: The share of the search that has passed, from 0 to 1.
        total, longest: The costs of the plan that would be picked now, by the search's own sums.
            They may differ by rounding error from the scheduled ones in `front()`.
        front: Call it for the whole front of this moment, which takes time from the search.
    """

    fraction: float
    iteration: int
    seconds: float
    total: float
    longest: float
    front: Callable[[], Front]
