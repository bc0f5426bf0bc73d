"""What a section says: tables, pictures, and whether its goals are met."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from benchmarks.common import markdown_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Goal:
    """`is_met` counts only if there is a `measured` figure."""

    wanted: str
    measured: str
    is_met: bool

    @classmethod
    def at_most(cls, what: str, share: float, limit: float) -> "Goal":
        return cls(f"{what}: at most {100 * limit:g}%", percent(share), share <= limit)

    def verdict(self, is_complete: bool) -> str:
        if not self.measured:
            return "not measured"
        return ("met" if self.is_met else "NOT met") + ("" if is_complete else " so far")


@dataclass(frozen=True)
class Picture:
    file_name: str
    caption: str
    figure: "Figure"


@dataclass(frozen=True)
class Report:
    tables: Sequence[str]
    goals: Sequence[Goal]
    pictures: Sequence[Picture] = field(default_factory=list)

    def goal_table(self, is_complete: bool) -> str:
        rows = [[goal.wanted, goal.measured, goal.verdict(is_complete)] for goal in self.goals]
        return markdown_table(["Goal", "Measured", "Verdict"], rows)


def number(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, form)


def percent(share: float) -> str:
    return number(share, ".2%")
