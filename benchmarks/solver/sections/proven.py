"""The cases of Set I whose optimum is known: is it reached, and when?"""

from dataclasses import replace

from benchmarks.common import markdown_table
from benchmarks.solver.report import Report, number, percent
from benchmarks.solver.results import Results, worst
from benchmarks.solver.runs import BenchmarkRun, ours
from benchmarks.solver.suite import Suite

_SETTING = replace(ours(10), stops_at_record=True)


def runs(suite: Suite) -> list[BenchmarkRun]:
    return suite.runs(suite.public_set(1, is_proven=True), [_SETTING])


def report(suite: Suite, results: Results) -> Report:
    rows = []
    for case in suite.public_set(1, is_proven=True):
        if gaps := results.gaps(case, _SETTING):
            seconds = worst(results.values(case, _SETTING, lambda checked: checked.seconds))
            solved = f"{gaps.count(0)} of {len(gaps)}"
            rows.append([case, solved, number(seconds, ".2f"), percent(worst(gaps))])
    table = markdown_table(["Case", "Runs at the optimum", "Slowest (s)", "Worst gap"], rows)
    return Report([table])
