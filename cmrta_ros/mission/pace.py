"""Noticing that a robot has fallen far behind.

A pace is the share of its stated speed that a robot has lately made. Stated speeds are often too
high for a whole fleet, so a robot is judged against the best pace among the others.
"""

import math
from collections.abc import Iterable

_DRIVING_MEMORY_SECONDS = 15.0
_IDLE_MEMORY_SECONDS = 60.0
# Keeps a fleet whose only working robot is stuck from taking that as the norm.
_LEAST_NORM = 0.2
_FAR_BEHIND = 0.5
_CRAWL = 0.02
STUCK = 0.1


def norm_of(paces: Iterable["Pace"]) -> float:
    known = [pace.value for pace in paces if pace.value is not None]
    return max(_LEAST_NORM, *known) if known else 1.0


class Pace:
    def __init__(self) -> None:
        self.value: float | None = None

    def note_driving(self, seconds: float, share_of_speed: float, norm: float) -> None:
        self._move_towards(min(1.0, share_of_speed), seconds / _DRIVING_MEMORY_SECONDS, norm)

    def note_idling(self, seconds: float, norm: float) -> None:
        """Forgive slowly, or a robot that was once stuck would never get work again."""
        if self.value is not None:
            self._move_towards(norm, seconds / _IDLE_MEMORY_SECONDS, norm)

    def slowdown(self, norm: float) -> float:
        """Return the factor to plan its speed with: 1, unless it is far behind."""
        share = 1.0 if self.value is None else self.value / norm
        return 1.0 if share > _FAR_BEHIND else max(_CRAWL, share)

    def _move_towards(self, goal: float, memories: float, norm: float) -> None:
        value = norm if self.value is None else self.value
        self.value = goal + (value - goal) * math.exp(-memories)
