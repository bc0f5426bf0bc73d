"""The open cases of Set I, of up to 1,173 nodes."""

from benchmarks.common import markdown_table
from benchmarks.solver.cases import published_records
from benchmarks.solver.report import Report, percent
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import BenchmarkRun, ours
from benchmarks.solver.suite import Suite

_SETTINGS = [ours(0.1), ours(1), ours(10)]


def runs(suite: Suite) -> list[BenchmarkRun]:
    return suite.runs(suite.public_set(1, is_proven=False), _SETTINGS)


def report(suite: Suite, results: Results) -> Report:
    cases, records = suite.public_set(1, is_proven=False), published_records()
    columns = [results.mean_gaps(cases, setting) for setting in _SETTINGS]
    rows = [
        [case, f"{records[case].longest:.2f}", *map(percent, gaps)]
        for case, *gaps in zip(cases, *columns, strict=True)
    ]
    rows.append(["mean", "", *(percent(mean(column)) for column in columns)])
    header = ["Case", "Best known", *(f"Gap, {each.seconds:g} s" for each in _SETTINGS)]
    return Report([markdown_table(header, rows)])
