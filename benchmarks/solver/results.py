"""The finished runs of a section, and the figures taken from them. A missing figure is NaN."""

import math
import statistics
from collections.abc import Callable, Iterable, Mapping

from benchmarks.solver.cases import Case, published_records
from benchmarks.solver.runs import BenchmarkRun, CheckedAnswer, Setting


class Results:
    def __init__(self, answers: Mapping[BenchmarkRun, CheckedAnswer]) -> None:
        self._outcomes = answers

    def by_seed(self, case: Case, setting: Setting) -> dict[int, CheckedAnswer]:
        return {
            run.seed: checked
            for run, checked in self._outcomes.items()
            if run.case == case and run.setting == setting
        }

    def values(
        self, case: Case, setting: Setting, measure: Callable[[CheckedAnswer], float]
    ) -> list[float]:
        return [measure(checked) for checked in self.by_seed(case, setting).values()]

    def gaps(self, case: Case, setting: Setting) -> list[float]:
        """Return by what share each seed's longest tour is above the published record."""
        record = published_records()[case]
        return self.values(case, setting, lambda checked: record.gap(checked.longest))

    def mean_gaps(self, cases: Iterable[Case], setting: Setting) -> list[float]:
        return [mean(self.gaps(case, setting)) for case in cases]


def known(values: Iterable[float]) -> list[float]:
    return [value for value in values if not math.isnan(value)]


def mean(values: Iterable[float]) -> float:
    return statistics.fmean(known(values) or [math.nan])


def worst(values: Iterable[float]) -> float:
    return max(known(values), default=math.nan)
