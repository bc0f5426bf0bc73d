"""Time and memory as floors grow."""

import math

from benchmarks.common import markdown_table
from benchmarks.solver.cases import Case
from benchmarks.solver.floors import FLOORS
from benchmarks.solver.report import Report, number, percent
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import BenchmarkRun, Setting, ours
from benchmarks.solver.suite import Suite

# With no time, the solver returns its first valid plan.
_FIRST, _SHORT, _LONG = ours(0), ours(2), ours(30)


def runs(suite: Suite) -> list[BenchmarkRun]:
    return [
        *suite.runs([_largest(suite)], [_LONG], one_seed=True),
        *suite.runs(_cases(suite), [_FIRST, _SHORT], one_seed=True),
    ]


def report(suite: Suite, results: Results) -> Report:
    header = ["Floor", "Targets", "Robots", "First plan (s)", "Limit (s)", "Taken (s)"]
    header += ["On bounds (s)", "Longest above its bound", "Peak MB"]
    lines = [*((case, _SHORT) for case in _cases(suite)), (_largest(suite), _LONG)]
    rows = [row for case, setting in lines for row in _rows(case, setting, results)]
    return Report([markdown_table(header, rows)])


def _rows(case: Case, setting: Setting, results: Results) -> list[list[object]]:
    return [
        [
            *(case.name, f"{case.targets:,}", case.robots),
            number(_first_plan_seconds(case, results), ".3f"),
            *(f"{setting.seconds:g}", f"{checked.seconds:.2f}", f"{checked.seconds_on_bounds:.3f}"),
            percent(checked.longest / checked.longest_bound - 1),
            f"{checked.peak_megabytes:.0f}",
        ]
        for checked in results.by_seed(case, setting).values()
    ]


def _first_plan_seconds(case: Case, results: Results) -> float:
    return mean(results.values(case, _FIRST, lambda checked: checked.seconds))


def _cases(suite: Suite) -> list[Case]:
    return [_floor(kind, targets) for kind in FLOORS for targets in suite.floor_sizes()]


def _largest(suite: Suite) -> Case:
    return _floor("uniform", max(suite.floor_sizes()))


def _floor(kind: str, targets: int) -> Case:
    return Case("generated", kind, round(math.sqrt(targets)), targets=targets)
