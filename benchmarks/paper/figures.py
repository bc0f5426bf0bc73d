"""Our versions of the paper's three figures."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from benchmarks.paper import zdt
from benchmarks.paper.experiments import INSTANCES, ROBOTS, ZDT_CASES
from benchmarks.paper.measures import Measure, hypervolume, measured
from benchmarks.paper.store import Samples

_COLOURS = ("#767676", "#E69F00", "#0072B2", "#009E73")
_MARKERS = "s^oD"


def fronts(samples: Samples, solvers: Sequence[str]) -> Figure:
    figure = Figure(figsize=(12, 6), layout="constrained")
    figure.suptitle("The run of median hypervolume (blue) on the true front (grey)")
    grid = figure.subplots(len(ZDT_CASES), len(solvers), sharex=True, sharey="row", squeeze=False)
    for case, row in zip(ZDT_CASES, grid, strict=True):
        row[0].set_ylabel(f"{case}: second cost")
        for solver, axes in zip(solvers, row, strict=True):
            axes.plot(*zdt.true_front(case).T, ".", color="0.8", markersize=6)
            ranking = np.argsort(measured(samples, hypervolume, solver, case))
            if len(ranking):
                median = samples[solver, case][ranking[len(ranking) // 2]]
                axes.plot(*median.costs.T, ".", color=_COLOURS[2], markersize=2.5)
    for solver, top, bottom in zip(solvers, grid[0], grid[-1], strict=True):
        top.set_title(solver)
        bottom.set_xlabel("first cost")
    return figure


def by_robots(samples: Samples, solvers: Sequence[str], measure: Measure, label: str) -> Figure:
    figure = Figure(figsize=(12, 4), layout="constrained")
    figure.suptitle(f"{label}: mean and standard deviation, on a logarithmic scale")
    row = figure.subplots(1, len(INSTANCES), sharey=True, squeeze=False)[0]
    for instance, axes in zip(INSTANCES, row, strict=True):
        for solver, colour, marker in zip(solvers, _COLOURS, _MARKERS, strict=True):
            runs = {m: measured(samples, measure, solver, f"{instance}/{m}") for m in ROBOTS}
            done = {robots: values for robots, values in runs.items() if len(values)}
            means = [values.mean() for values in done.values()]
            spreads = [values.std(ddof=int(len(values) > 1)) for values in done.values()]
            style = {"color": colour, "marker": marker, "markersize": 4, "capsize": 2}
            axes.errorbar(list(done), means, spreads, label=solver, **style)
        axes.set(title=instance, xlabel="robots", xticks=ROBOTS)
        axes.grid(which="both", axis="y", color="0.9")
    if samples:
        row[0].set_yscale("log", subs=(1.5, 2, 3, 5, 7))
        thousands = FuncFormatter(lambda value, _: f"{value:,.0f}")
        row[0].yaxis.set(major_formatter=thousands, minor_formatter=thousands)
    row[0].set_ylabel(label)
    row[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure
