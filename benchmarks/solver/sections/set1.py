"""The open cases of Set I, of up to 1,173 nodes."""

from benchmarks.common import markdown_table
from benchmarks.solver.cases import published_records
from benchmarks.solver.report import Report, percent
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import BenchmarkRun, ours
from benchmarks.solver.suite import Suite

_SHORT, _LONG = ours(1), ours(10)


def runs(suite: Suite) -> list[BenchmarkRun]:
    return suite.runs(suite.public_set(1, is_proven=False), [_SHORT, _LONG])


def report(suite: Suite, results: Results) -> Report:
    cases, records = suite.public_set(1, is_proven=False), published_records()
    short, long = (results.mean_gaps(cases, setting) for setting in (_SHORT, _LONG))
    rows = [
        [case, f"{records[case].longest:.2f}", percent(at_short), percent(at_long)]
        for case, at_short, at_long in zip(cases, short, long, strict=True)
    ]
    rows.append(["mean", "", percent(mean(short)), percent(mean(long))])
    return Report([markdown_table(["Case", "Best known", "Gap, 1 s", "Gap, 10 s"], rows)])
