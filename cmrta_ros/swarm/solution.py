"""A position together with what it costs."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Position = TypeVar("Position")


@dataclass(frozen=True, eq=False, slots=True)
class Solution(Generic[Position]):
    """An evaluated position.

    Attributes:
        costs: The objectives, all minimised.
        shortfall: What outranks every cost, compared as tuples are: less is better.
    """

    position: Position
    costs: tuple[float, ...]
    shortfall: tuple[int, ...] = ()
