"""The open cases of Set II, of 1,379 to 5,915 nodes."""

from benchmarks.common import markdown_table
from benchmarks.solver.cases import published_records
from benchmarks.solver.report import Report, number, percent
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import BenchmarkRun, ours
from benchmarks.solver.suite import Suite

_SETTING = ours(60)


def runs(suite: Suite) -> list[BenchmarkRun]:
    return suite.runs(suite.public_set(2, is_proven=False), [_SETTING], one_seed=True)


def report(suite: Suite, results: Results) -> Report:
    cases, records = suite.public_set(2, is_proven=False), published_records()
    gaps = results.mean_gaps(cases, _SETTING)
    rows = []
    for case, gap in zip(cases, gaps, strict=True):
        longest = mean(results.values(case, _SETTING, lambda checked: checked.longest))
        rows.append([case, f"{records[case].longest:.2f}", number(longest, ".2f"), percent(gap)])
    rows.append(["mean", "", "", percent(mean(gaps))])
    return Report([markdown_table(["Case", "Best known", "Ours, 60 s", "Gap"], rows)])
