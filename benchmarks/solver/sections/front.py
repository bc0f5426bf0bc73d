"""The whole front, beside one pieced together from many runs of PyVRP."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from benchmarks.common import markdown_table
from benchmarks.solver import plots
from benchmarks.solver.cases import Case
from benchmarks.solver.report import Picture, Report, number
from benchmarks.solver.results import Results, mean
from benchmarks.solver.runs import (
    PYVRP,
    PYVRP_FRONT_RUNS,
    BenchmarkRun,
    CheckedAnswer,
    Setting,
    ours,
)
from benchmarks.solver.suite import Suite

Costs = Sequence[tuple[float, float]]

# The parts that are there for the middle of the front, which the ablation on its end cannot show.
FRONT_COMPONENTS = ("leader draw", "restarts", "position", "private guide")

_TWO_THREADS, _ONE_THREAD = ours(2, "front"), ours(2, "front", threads=1)
_PEER = Setting(PYVRP, 4 * PYVRP_FRONT_RUNS, "front")
_REDUCED = [replace(_TWO_THREADS, without=part) for part in FRONT_COMPONENTS]
_LABELS = {
    _TWO_THREADS: "Ours, two threads, 2 s",
    _ONE_THREAD: "Ours, one thread, 2 s",
    _PEER: f"PyVRP, {PYVRP_FRONT_RUNS} runs of 4 s",
    **{setting: f"Ours without {setting.without}" for setting in _REDUCED},
}
# Beyond the worst of each cost, so that the ends of a front count too.
_REFERENCE = 1.1


def runs(suite: Suite) -> list[BenchmarkRun]:
    cases = suite.kro(is_rounded=False)
    return suite.runs(cases, [_TWO_THREADS, *_REDUCED]) + suite.runs(
        cases, [_PEER, _ONE_THREAD], one_seed=True
    )


def report(suite: Suite, results: Results) -> Report:
    cases = suite.kro(is_rounded=False)
    volumes = {case: _volumes(case, results) for case in cases}
    rows = [[case, *(number(each, ".4f") for each in row)] for case, row in volumes.items()]
    means = [mean(column) for column in zip(*volumes.values(), strict=True)]
    rows.append(["mean", *(number(each, ".4f") for each in means)])
    panels = {
        str(case): {
            _LABELS[setting]: next(iter(_fronts(case, setting, results)), [])
            for setting in (_TWO_THREADS, _PEER)
        }
        for case in cases
    }
    picture = Picture("solver-fronts.png", "The fronts of the first seed", plots.fronts(panels))
    return Report([markdown_table(["Hypervolume", *_LABELS.values()], rows)], [picture])


def non_dominated(costs: Costs) -> Costs:
    kept: list[tuple[float, float]] = []
    for total, longest in sorted(costs):
        if not kept or longest < kept[-1][1]:
            kept.append((total, longest))
    return kept


def hypervolume(front: Costs, among: Costs) -> float:
    """Return the area that `front` dominates, with each cost scaled from 0 to 1 over `among`."""
    scaled = (np.array(non_dominated(front)) - np.min(among, axis=0)) / np.maximum(
        np.ptp(among, axis=0), 1e-12
    )
    totals, longests = np.minimum(scaled, _REFERENCE).T
    return float(np.diff(totals, append=_REFERENCE) @ (_REFERENCE - longests))


def _volumes(case: Case, results: Results) -> list[float]:
    fronts = [_fronts(case, setting, results) for setting in _LABELS]
    best = non_dominated([costs for each in fronts for front in each for costs in front])
    return [mean(hypervolume(front, best) for front in each) for each in fronts]


def _fronts(case: Case, setting: Setting, results: Results) -> list[Costs]:
    return [_front(checked) for checked in results.by_seed(case, setting).values()]


def _front(checked: CheckedAnswer) -> Costs:
    return non_dominated([(point.total, point.longest) for point in checked.points])
