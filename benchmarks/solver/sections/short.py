"""Our tenth of a second and our second, beside PyVRP's ten seconds."""

from benchmarks.common import markdown_table
from benchmarks.solver.report import Report, percent
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import PYVRP, BenchmarkRun, Setting, ours
from benchmarks.solver.suite import Suite

_OURS = {
    "Ours, 0.1 s, one thread": ours(0.1, threads=1),
    "Ours, 0.1 s": ours(0.1),
    "Ours, 1 s": ours(1),
}
_PEER = Setting(PYVRP, 10)


def runs(suite: Suite) -> list[BenchmarkRun]:
    cases = suite.eight()
    return [*suite.runs(cases, list(_OURS.values())), *suite.runs(cases, [_PEER], one_seed=True)]


def report(suite: Suite, results: Results) -> Report:
    cases = suite.eight()
    columns = [results.mean_gaps(cases, setting) for setting in (*_OURS.values(), _PEER)]
    rows = [[case, *map(percent, gaps)] for case, *gaps in zip(cases, *columns, strict=True)]
    rows.append(["mean", *(percent(mean(column)) for column in columns)])
    return Report([markdown_table(["Case", *_OURS, "PyVRP, 10 s"], rows)])
