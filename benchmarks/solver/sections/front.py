"""The whole front, beside one pieced together from many runs of PyVRP."""

from collections.abc import Sequence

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

_TWO_THREADS, _ONE_THREAD = ours(2, "front"), ours(2, "front", threads=1)
_PEER = Setting(PYVRP, 4 * PYVRP_FRONT_RUNS, "front")
_LABELS = {
    _TWO_THREADS: "Ours, two threads, 2 s",
    _ONE_THREAD: "Ours, one thread, 2 s",
    _PEER: f"PyVRP, {PYVRP_FRONT_RUNS} runs of 4 s",
}
# Beyond the worst of each cost, so that the ends of a front count too.
_REFERENCE = 1.1


def runs(suite: Suite) -> list[BenchmarkRun]:
    cases = suite.kro(is_rounded=False)
    return suite.runs(cases, [_TWO_THREADS]) + suite.runs(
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


def hypervolumes(
    case: Case, settings: Sequence[Setting], results: Results
) -> dict[Setting, dict[int, float]]:
    """Return each setting's hypervolume by seed, scaled over the best plans of all of them."""
    fronts = {
        setting: {seed: _front(each) for seed, each in results.by_seed(case, setting).items()}
        for setting in settings
    }
    all_fronts = [front for by_seed in fronts.values() for front in by_seed.values()]
    best = non_dominated([costs for front in all_fronts for costs in front])
    return {
        setting: {seed: hypervolume(front, best) for seed, front in by_seed.items()}
        for setting, by_seed in fronts.items()
    }


def _volumes(case: Case, results: Results) -> list[float]:
    return [mean(each.values()) for each in hypervolumes(case, list(_LABELS), results).values()]


def _fronts(case: Case, setting: Setting, results: Results) -> list[Costs]:
    return [_front(checked) for checked in results.by_seed(case, setting).values()]


def _front(checked: CheckedAnswer) -> Costs:
    return non_dominated([(point.total, point.longest) for point in checked.points])
