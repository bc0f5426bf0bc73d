"""How much work the bounds may take."""

from collections.abc import Callable
from dataclasses import dataclass

from cmrta_ros.routing.budget import Budget

_PLANNED_SHARE = 0.05
# On a slow machine the clock ends the work here. The last step then still fits in a tenth.
_CUT_OFF_SHARE = 0.07
_SECONDS_PER_ITERATION = 0.001
_MIN_ITERATIONS = 2


@dataclass(frozen=True)
class WorkBudget:
    """An amount of work. It is spent by estimates, so a counted run never depends on the clock.

    Attributes:
        seconds: The work to plan for, as the time that a desktop processor would take.
        used: Returns the share of the real time that is gone. At 1 or more, the work must end.
    """

    seconds: float
    used: Callable[[], float] = lambda: 0.0

    @classmethod
    def from_budget(cls, budget: Budget, *, spent: float = 0.0) -> "WorkBudget":
        """Return what `budget` grants from now on, after `spent` seconds on earlier bounds."""
        if budget.time_limit is None:
            iterations = max(budget.iterations or 0, _MIN_ITERATIONS)
            return cls(iterations * _SECONDS_PER_ITERATION, lambda: float(budget.is_stopped))
        started = budget.seconds
        left = min(_CUT_OFF_SHARE * budget.time_limit - spent, budget.time_limit - started)
        if left <= 0:
            return cls(0.0, lambda: 1.0)
        return cls(
            left * _PLANNED_SHARE / _CUT_OFF_SHARE,
            lambda: 1.0 if budget.is_stopped else (budget.seconds - started) / left,
        )

    def part(self, share: float) -> "WorkBudget":
        """Return `share` of the planned work, and as much of the real time that is left."""
        start = self.used()
        if start >= 1:
            return WorkBudget(0.0, lambda: 1.0)
        return WorkBudget(self.seconds * share, lambda: (self.used() - start) / (1 - start) / share)
