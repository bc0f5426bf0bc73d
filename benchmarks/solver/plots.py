"""The benchmark's pictures."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from benchmarks.solver.results import known

# For each label, its points as (x, y).
Curves = Mapping[str, Sequence[tuple[float, float]]]

_STYLES = (("#0072B2", "o"), ("#56B4E9", "D"), ("#E69F00", "s"), ("#767676", "^"))


def gaps_over_time(curves: Curves) -> Figure:
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    for (label, points), (colour, marker) in zip(curves.items(), _STYLES, strict=True):
        axes.plot(*_columns(points), color=colour, marker=marker, label=label)
    axes.set_xscale("log")
    # A gap can be zero or below, which a plain logarithmic axis would hide.
    axes.set_yscale("symlog", linthresh=0.001, linscale=0.3)
    axes.set_yticks([0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1])
    axes.minorticks_off()
    gaps = known(gap for points in curves.values() for _, gap in points)
    axes.set_ylim(1.5 * min([0, *gaps]) - 0.0003, 1.5 * max([0.01, *gaps]))
    axes.set_xticks([0.1, 1, 10, 60])
    axes.set_xlim(0.07, 85)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    axes.set(xlabel="time limit (s)", ylabel="longest tour above the best known, mean")
    axes.grid(color="0.9")
    _legend(figure, axes)
    return figure


def fronts(panels: Mapping[str, Curves]) -> Figure:
    columns = min(len(panels), 3)
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(1.5 + 3 * columns, 0.7 + 2.8 * rows), layout="constrained")
    for place, (title, curves) in enumerate(panels.items(), start=1):
        axes = figure.add_subplot(rows, columns, place, title=title)
        for (label, points), (colour, marker) in zip(curves.items(), _STYLES[::2], strict=True):
            axes.plot(
                *_columns(sorted(points)),
                drawstyle="steps-post",
                color=colour,
                marker=marker,
                fillstyle="none",
                linewidth=0.8,
                label=label,
            )
        axes.locator_params(nbins=4)
        axes.grid(color="0.9")
    figure.supxlabel("total")
    figure.supylabel("longest tour")
    _legend(figure, figure.axes[0])
    return figure


def _columns(points: Sequence[tuple[float, float]]) -> tuple[list[float], list[float]]:
    return [x for x, _ in points], [y for _, y in points]


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False)
