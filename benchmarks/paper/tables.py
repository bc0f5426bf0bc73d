"""Means and spreads, each tested against the solver that its table is about."""

from collections.abc import Mapping, Sequence

from benchmarks.common import markdown_table
from benchmarks.paper.measures import Measure, measured
from benchmarks.paper.significance import LEVEL, p_values, spread
from benchmarks.paper.store import Samples


def comparison(
    samples: Samples,
    solvers: Sequence[str],
    cases: Sequence[str],
    measures: Mapping[str, Measure],
    *,
    baseline: str,
    digits: int = 0,
    row_per_solver: bool = False,
) -> str:
    """Return a table in which a star marks what differs significantly from the `baseline`."""
    cases = [case for case in cases if any((solver, case) in samples for solver in solvers)]
    if not cases:
        return "Not run yet."
    values = {
        (f"{case} {name}".strip(), solver): measured(samples, measure, solver, case)
        for name, measure in measures.items()
        for case in cases
        for solver in solvers
    }
    cells = {key: spread(each, digits) if len(each) else "not run" for key, each in values.items()}
    tested = [
        (line, solver)
        for line, solver in values
        if solver != baseline and len(values[line, solver]) and len(values[line, baseline])
    ]
    pairs = [(values[line, solver], values[line, baseline]) for line, solver in tested]
    for key, p_value in zip(tested, p_values(pairs), strict=True):
        cells[key] += r" \*" if p_value < LEVEL else ""

    lines = list(dict.fromkeys(line for line, _ in values))
    if row_per_solver:
        table = markdown_table(["", *lines], [[s, *(cells[x, s] for x in lines)] for s in solvers])
    else:
        table = markdown_table(
            ["", *solvers], [[x, *(cells[x, s] for s in solvers)] for x in lines]
        )
    counts = sorted({len(each) for each in values.values() if len(each)})
    runs = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
    return f"{table}\n\nMean (standard deviation) of {runs} runs; \\* differs from {baseline}."


def evaluations(samples: Samples) -> str:
    counts = [run.evaluations for runs in samples.values() for run in runs]
    if not counts:
        return ""
    ends = " to ".join(dict.fromkeys(f"{count:,}" for count in (min(counts), max(counts))))
    return f" Each run made {ends} evaluations."
