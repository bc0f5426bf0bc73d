"""The sections of the benchmark. Those that say most for their time come first."""

from typing import Protocol

from benchmarks.solver.report import Report
from benchmarks.solver.results import Results
from benchmarks.solver.runs import BenchmarkRun
from benchmarks.solver.sections import (
    ablation,
    front,
    peers,
    proven,
    scale,
    set1,
    set2,
    short,
    total,
)
from benchmarks.solver.suite import Suite


class Section(Protocol):
    def runs(self, suite: Suite) -> list[BenchmarkRun]:
        """Return the runs to make. A run that two sections ask for is made once."""

    def report(self, suite: Suite, results: Results) -> Report:
        """Report on the finished runs, which may be any of them."""


SECTIONS: dict[str, Section] = {
    "total": total,
    "scale": scale,
    "proven": proven,
    "short": short,
    "peers": peers,
    "front": front,
    "set1": set1,
    "ablation": ablation.SHORT,
    "front_ablation": ablation.FRONT,
    "long_ablation": ablation.LONG,
    "set2": set2,
}
