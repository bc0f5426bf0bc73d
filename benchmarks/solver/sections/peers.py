"""The longest tour over time, beside PyVRP's and OR-Tools'."""

import math

from benchmarks.common import markdown_table
from benchmarks.solver import plots
from benchmarks.solver.cases import Case, published_records
from benchmarks.solver.report import Picture, Report, percent
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import ORTOOLS, PYVRP, BenchmarkRun, Setting, ours
from benchmarks.solver.suite import Suite

_LIMITS = (0.1, 1, 10, 60)
_TWO_THREADS, _ONE_THREAD = "Ours, two threads", "Ours, one thread"
_PEERS = ("PyVRP", "OR-Tools")


def runs(suite: Suite) -> list[BenchmarkRun]:
    """We and PyVRP pace a search by its limit, so each limit needs a run of its own."""
    cases = suite.eight()
    short = [ours(seconds, threads=threads) for seconds in (1, 0.1) for threads in (2, 1)]
    return [
        *suite.runs(cases, [Setting(PYVRP, 60), Setting(ORTOOLS, 60)], one_seed=True),
        *suite.runs(cases, [*short, ours(10)]),
        *suite.runs(
            cases, [ours(10, threads=1), Setting(PYVRP, 1), Setting(PYVRP, 10)], one_seed=True
        ),
    ]


def report(suite: Suite, results: Results) -> Report:
    cases = suite.eight()
    gaps: dict[str, dict[float, list[float]]] = {
        _TWO_THREADS: {s: results.mean_gaps(cases, ours(s)) for s in _LIMITS},
        _ONE_THREAD: {s: results.mean_gaps(cases, ours(s, threads=1)) for s in _LIMITS},
        "PyVRP": {s: results.mean_gaps(cases, Setting(PYVRP, s)) for s in _LIMITS},
        "OR-Tools": {
            s: [_ortools_gap(case, s * suite.time_scale, results) for case in cases]
            for s in _LIMITS
        },
    }
    # Means over different cases would not compare, so a mean needs all of them.
    curves = {
        label: [(seconds, sum(each) / len(each)) for seconds, each in by_limit.items()]
        for label, by_limit in gaps.items()
    }
    over_time = markdown_table(
        ["Mean gap", *(f"{seconds:g} s" for seconds in _LIMITS)],
        [[label, *(percent(gap) for _, gap in curve)] for label, curve in curves.items()],
    )
    columns = [(_TWO_THREADS, 1), (_ONE_THREAD, 1), *((peer, 60) for peer in _PEERS)]
    by_case = markdown_table(
        ["Case", *(f"{label}, {seconds} s" for label, seconds in columns)],
        [
            [case, *(percent(gaps[label][seconds][place]) for label, seconds in columns)]
            for place, case in enumerate(cases)
        ],
    )
    picture = Picture("solver-over-time.png", "Gap over time", plots.gaps_over_time(curves))
    return Report([over_time, by_case], [picture])


def _ortools_gap(case: Case, seconds: float, results: Results) -> float:
    record = published_records()[case]
    return mean(
        min((record.gap(p.longest) for p in each.points if p.seconds <= seconds), default=math.nan)
        for each in results.by_seed(case, Setting(ORTOOLS, 60)).values()
    )
