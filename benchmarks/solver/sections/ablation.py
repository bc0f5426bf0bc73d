"""What each part of the engine gives."""

import math
import statistics
from dataclasses import dataclass

from benchmarks.common import markdown_table
from benchmarks.solver.cases import published_records
from benchmarks.solver.report import Report, number, percent
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import BenchmarkRun, Setting, ours, ours_without
from benchmarks.solver.sections.front import FRONT_COMPONENTS
from benchmarks.solver.suite import Suite
from cmrta_ros.routing.ablation import COMPONENTS

_ALONE = ours_without("swarm", 10)


@dataclass(frozen=True)
class _Comparison:
    """Mean gaps over the cases and seeds that both sides have finished."""

    whole: float
    reduced: float
    standard_error: float

    @property
    def loss(self) -> float:
        return self.reduced - self.whole


def runs(suite: Suite) -> list[BenchmarkRun]:
    return suite.runs(suite.eight(), [ours(1), ours(10), *_reductions()])


def report(suite: Suite, results: Results) -> Report:
    comparisons = {setting: _compare(suite, results, setting) for setting in _reductions()}
    rows = [
        [
            setting.without or "second thread",
            COMPONENTS.get(setting.without, "the work of a second core"),
            f"{setting.seconds:g} s",
            *map(percent, (each.whole, each.reduced)),
            number(100 * each.loss, "+.2f"),
            number(100 * each.standard_error, ".2f"),
        ]
        for setting, each in comparisons.items()
    ]
    header = ["Part", "What it is", "Time", "Gap with", "Gap without", "Loss", "Standard error"]
    return Report([markdown_table(header, rows)])


def _reductions() -> list[Setting]:
    parts = [part for part in COMPONENTS if part not in FRONT_COMPONENTS]
    return [_ALONE, *(ours_without(part, 1) for part in parts), ours(1, threads=1)]


def _compare(suite: Suite, results: Results, reduced: Setting) -> _Comparison:
    pairs = []
    for case in suite.eight():
        gap, wholes = published_records()[case].gap, results.by_seed(case, ours(reduced.seconds))
        pairs += [
            (gap(wholes[seed].longest), gap(checked.longest))
            for seed, checked in results.by_seed(case, reduced).items()
            if seed in wholes
        ]
    losses = [without - whole for whole, without in pairs]
    error = statistics.stdev(losses) / math.sqrt(len(losses)) if len(losses) > 1 else math.nan
    return _Comparison(mean(pair[0] for pair in pairs), mean(pair[1] for pair in pairs), error)
