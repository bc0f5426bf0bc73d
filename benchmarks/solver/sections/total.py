"""The least total, and its lower bound, against the optimal tour."""

from benchmarks.common import markdown_table
from benchmarks.solver.cases import Case, optimal_tour
from benchmarks.solver.report import Report, percent
from benchmarks.solver.results import Results, mean, worst
from benchmarks.solver.runs import BenchmarkRun, ours
from benchmarks.solver.suite import Suite

_TWO_THREADS, _ONE_THREAD = ours(1, "total"), ours(1, "total", threads=1)


def runs(suite: Suite) -> list[BenchmarkRun]:
    return suite.runs(suite.kro(is_rounded=True), [_TWO_THREADS, _ONE_THREAD])


def report(suite: Suite, results: Results) -> Report:
    figures = {case: _figures(case, results) for case in suite.kro(is_rounded=True)}
    header = ["Case", "Gap, two threads", "Worst seed", "Gap, one thread", "Bound below optimum"]
    rows = [[case, *map(percent, row)] for case, row in figures.items()]
    return Report([markdown_table(header, rows)])


def _figures(case: Case, results: Results) -> list[float]:
    optimum = optimal_tour(case)
    two, one = (
        results.values(case, setting, lambda checked: checked.total / optimum - 1)
        for setting in (_TWO_THREADS, _ONE_THREAD)
    )
    bounds = results.values(case, _TWO_THREADS, lambda checked: 1 - checked.total_bound / optimum)
    return [mean(two), worst(two), mean(one), worst(bounds)]
