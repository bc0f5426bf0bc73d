"""What each component of the engine gives: runs with and without it, paired by case and seed."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

from benchmarks.common import markdown_table
from benchmarks.solver.cases import published_records
from benchmarks.solver.report import Report, number, percent
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import BenchmarkRun, Setting, ours
from benchmarks.solver.sections.front import hypervolumes
from benchmarks.solver.suite import Suite
from cmrta_ros.routing.ablation import COMPONENTS

# These are there for the middle of the front, so the longest tour cannot show them.
_FRONT_ONLY = ("leader draw", "restarts")

# A measure with the component and without it, for each case and seed that has both.
Pairs = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class GapAblation:
    """The longest tour's gap on the eight cases, under `baseline` and under each of `reduced`."""

    baseline: Setting
    reduced: Sequence[Setting]

    def runs(self, suite: Suite) -> list[BenchmarkRun]:
        return suite.runs(suite.eight(), [self.baseline, *self.reduced])

    def report(self, suite: Suite, results: Results) -> Report:
        rows = []
        for setting in self.reduced:
            pairs = self._pairs(suite, results, setting)
            whole, reduced, error = _summary(pairs)
            losses = number(100 * (reduced - whole), "+.2f"), number(100 * error, ".2f")
            rows.append([*_names(setting), percent(whole), percent(reduced), *losses])
        return Report([markdown_table(_header("Gap"), rows)])

    def _pairs(self, suite: Suite, results: Results, reduced: Setting) -> Pairs:
        pairs = []
        for case in suite.eight():
            gap, wholes = published_records()[case].gap, results.by_seed(case, self.baseline)
            pairs += [
                (gap(wholes[seed].longest), gap(answer.longest))
                for seed, answer in results.by_seed(case, reduced).items()
                if seed in wholes
            ]
        return pairs


@dataclass(frozen=True)
class FrontAblation:
    """The hypervolume on the kro cases, under `baseline` and under each of `reduced`."""

    baseline: Setting
    reduced: Sequence[Setting]

    def runs(self, suite: Suite) -> list[BenchmarkRun]:
        return suite.runs(suite.kro(is_rounded=False), [self.baseline, *self.reduced])

    def report(self, suite: Suite, results: Results) -> Report:
        settings = [self.baseline, *self.reduced]
        by_case = [hypervolumes(case, settings, results) for case in suite.kro(is_rounded=False)]
        rows = []
        for setting in self.reduced:
            pairs = [
                (volumes[self.baseline][seed], volume)
                for volumes in by_case
                for seed, volume in volumes[setting].items()
                if seed in volumes[self.baseline]
            ]
            whole, reduced, error = _summary(pairs)
            means = number(whole, ".4f"), number(reduced, ".4f")
            losses = number(whole - reduced, "+.4f"), number(error, ".4f")
            rows.append([*_names(setting), *means, *losses])
        return Report([markdown_table(_header("Hypervolume"), rows)])


def _summary(pairs: Pairs) -> tuple[float, float, float]:
    """Return the mean with, the mean without, and the standard error of their difference."""
    changes = [reduced - whole for whole, reduced in pairs]
    error = statistics.stdev(changes) / math.sqrt(len(changes)) if len(changes) > 1 else math.nan
    return mean(pair[0] for pair in pairs), mean(pair[1] for pair in pairs), error


def _names(setting: Setting) -> tuple[str, str]:
    if setting.without:
        return setting.without, COMPONENTS[setting.without]
    return "second thread", "the work of a second core"


def _header(measure: str) -> list[str]:
    figures = [f"{measure} with", f"{measure} without", "Loss", "Standard error"]
    return ["Component", "What it is", *figures]


def _without_each(baseline: Setting, components: Sequence[str]) -> list[Setting]:
    return [replace(baseline, without=component) for component in components]


_FOR_THE_GAP = [component for component in COMPONENTS if component not in _FRONT_ONLY]
_FOR_THE_FRONT = [*_FRONT_ONLY, "position", "private guide"]

SHORT = GapAblation(ours(1), [*_without_each(ours(1), _FOR_THE_GAP), ours(1, threads=1)])
LONG = GapAblation(ours(10), _without_each(ours(10), ["swarm"]))
FRONT = FrontAblation(ours(2, "front"), _without_each(ours(2, "front"), _FOR_THE_FRONT))
