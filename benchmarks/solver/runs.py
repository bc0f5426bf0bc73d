"""What is asked of a solver, what it answers, and what is kept of that."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from benchmarks.solver.cases import Case, Tours

OURS, PYVRP, ORTOOLS = SOLVERS = ("ours", "pyvrp", "or-tools")
PYVRP_FRONT_RUNS = 15


@dataclass(frozen=True)
class Setting:
    """How a solver is run.

    Attributes:
        aim: "longest", "total" or "front".
        without: The part of our engine that is switched off, if any.
        stops_at_record: The run ends as soon as it meets the published record.
    """

    solver: str
    seconds: float
    aim: str = "longest"
    threads: int = 1
    without: str = ""
    stops_at_record: bool = False

    def __str__(self) -> str:
        without = f" without {self.without}" if self.without else ""
        return f"{self.solver}{without}, {self.aim}, {self.seconds:g} s, {self.threads} thread(s)"


def ours(seconds: float, aim: str = "longest", *, threads: int = 2) -> Setting:
    return Setting(OURS, seconds, aim, threads)


def ours_without(part: str, seconds: float) -> Setting:
    return replace(ours(seconds), without=part)


@dataclass(frozen=True)
class Run:
    case: Case
    setting: Setting
    seed: int

    def __str__(self) -> str:
        return f"{self.case}: {self.setting}, seed {self.seed}"


@dataclass(frozen=True)
class Plan:
    """Tours with the costs that their solver claims, and when it had them."""

    tours: Tours
    total: float
    longest: float
    seconds: float


@dataclass(frozen=True)
class Answer:
    """`tolerance` is how far the solver's own rounding may move a claimed cost, for each leg."""

    plans: list[Plan]
    tolerance: float = 1e-7
    total_bound: float = 0.0
    longest_bound: float = 0.0
    seconds_on_bounds: float = 0.0


class Point(NamedTuple):
    total: float
    longest: float
    seconds: float


@dataclass(frozen=True)
class Outcome:
    """A checked answer.

    Attributes:
        points: The referee's costs of each plan.
        tours: The plan with the least longest tour.
    """

    points: list[Point]
    tours: Tours
    total_bound: float
    longest_bound: float
    seconds_on_bounds: float
    peak_megabytes: float
    machine: str

    @property
    def total(self) -> float:
        return min(point.total for point in self.points)

    @property
    def longest(self) -> float:
        return min(point.longest for point in self.points)

    @property
    def seconds(self) -> float:
        return max(point.seconds for point in self.points)
