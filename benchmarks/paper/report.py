"""The tables and figures of docs/benchmarks/method.md, made from whatever runs are stored."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from benchmarks.common import machine
from benchmarks.paper import claims, figures
from benchmarks.paper.experiments import CHOSEN, EXPERIMENTS, ROUTE_CASES, ZDT_CASES
from benchmarks.paper.measures import (
    Measure,
    epsilon,
    hypervolume,
    least_longest,
    least_total,
    seconds,
)
from benchmarks.paper.store import Samples
from benchmarks.paper.tables import comparison, evaluations

PAGE = Path(__file__).parents[2] / "docs/benchmarks/method.md"
_ROUTE_SOLVERS = [*EXPERIMENTS["routes"].solvers, "tuned"]
_ZDT_SOLVERS = list(EXPERIMENTS["zdt"].solvers)


def write(samples: Mapping[str, Samples], folder: Path, *, into_docs: bool) -> str:
    """Save report.md and the figures in `folder`, and return the report."""
    sections = _sections(samples)
    text = "\n\n".join(f"## {name}\n\n{section}" for name, section in sections.items())
    (folder / "report.md").write_text(text + "\n", encoding="utf-8")
    routes = samples["routes"] | samples["tuned"]
    for name, figure in {
        "zdt": figures.fronts(samples["zdt"], _ZDT_SOLVERS),
        "total": figures.by_robots(routes, _ROUTE_SOLVERS, least_total, "Least total"),
        "longest": figures.by_robots(routes, _ROUTE_SOLVERS, least_longest, "Least longest tour"),
    }.items():
        for place in (folder, PAGE.parent / "images") if into_docs else (folder,):
            place.mkdir(exist_ok=True)
            figure.savefig(place / f"method-{name}.png", dpi=90)
    if into_docs:
        PAGE.write_text(fill_page(PAGE.read_text(encoding="utf-8"), sections), encoding="utf-8")
    return text


def fill_page(page: str, sections: Mapping[str, str]) -> str:
    """Put each section between its two marks, such as <!-- Run time --> and <!-- end -->."""
    for name, section in sections.items():
        mark = f"<!-- {name} -->"
        found = re.search(f"{re.escape(mark)}(.*?)<!-- end -->", page, re.DOTALL)
        if not found:
            raise SystemExit(f"{PAGE} has no place marked {mark}")
        page = f"{page[: found.start(1)]}\n{section}\n{page[found.end(1) :]}"
    return page


def _sections(samples: Mapping[str, Samples]) -> dict[str, str]:
    routes, zdt, timing = samples["routes"] | samples["tuned"], samples["zdt"], samples["timing"]
    on_routes = partial(comparison, routes, _ROUTE_SOLVERS, ROUTE_CASES, baseline="paper")
    indicators = {"hypervolume": hypervolume, "epsilon": epsilon}
    costs = {"total": least_total, "longest": least_longest}
    return {
        "The paper's claims": claims.published(routes, zdt),
        "Further claims": claims.ours(routes, zdt, timing),
        "ZDT": comparison(zdt, _ZDT_SOLVERS, ZDT_CASES, indicators, baseline="paper", digits=4)
        + evaluations(zdt),
        "Shifted ZDT1": _experiment_table(samples, "shifted", indicators, "tuned", digits=4),
        "Least total": on_routes({"": least_total}),
        "Least longest": on_routes({"": least_longest}),
        "Run time": _experiment_table(samples, "timing", {"seconds": seconds}, "paper", digits=2)
        + (f" The machine has {machine()}." if timing else ""),
        "Readings on routes": _experiment_table(samples, "route-readings", costs, CHOSEN),
        "Readings on ZDT": _experiment_table(
            samples, "zdt-readings", {"": hypervolume}, CHOSEN, digits=3
        ),
    }


def _experiment_table(
    samples: Mapping[str, Samples],
    name: str,
    measures: Mapping[str, Measure],
    baseline: str,
    digits: int = 0,
) -> str:
    solvers, cases, runs = list(EXPERIMENTS[name].solvers), EXPERIMENTS[name].cases, samples[name]
    table = comparison(
        runs, solvers, cases, measures, baseline=baseline, digits=digits, row_per_solver=True
    )
    return table + evaluations(runs)
