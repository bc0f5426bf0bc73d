"""Make one run in a process of its own, and check its answer."""

import importlib
from dataclasses import replace

from benchmarks.common import machine
from benchmarks.processes import in_own_process
from benchmarks.solver.referee import checked_points
from benchmarks.solver.runs import ORTOOLS, OURS, PYVRP, Answer, BenchmarkRun, CheckedAnswer

# Each has `answer(run)`. A peer is imported only by the runs that need it.
_MODULES = {
    OURS: "benchmarks.solver.solvers.ours",
    PYVRP: "benchmarks.solver.solvers.pyvrp_caps",
    ORTOOLS: "benchmarks.solver.solvers.ortools_span",
}
_MIN_SECONDS_TO_FORK = 2.0


def make(run: BenchmarkRun, *, time_scale: float = 1.0) -> CheckedAnswer:
    """Run the solver for `time_scale` of its time limit, and check its answer."""
    scaled = replace(run, setting=replace(run.setting, seconds=run.setting.seconds * time_scale))
    # A fork copies each page that it touches, which a short run would feel and a user's does not.
    is_short = time_scale == 1 and run.setting.seconds < _MIN_SECONDS_TO_FORK
    preloaded = [] if is_short or run.case.is_generated else [__name__, _MODULES[OURS]]
    answer, megabytes = in_own_process(_answer, scaled, preloaded=preloaded)
    points = checked_points(run.case, answer)
    quickest = min(range(len(points)), key=lambda place: points[place].longest)
    return CheckedAnswer(
        points,
        answer.plans[quickest].tours,
        answer.total_bound,
        answer.longest_bound,
        answer.seconds_on_bounds,
        megabytes,
        machine(),
    )


def _answer(run: BenchmarkRun) -> Answer:
    answer: Answer = importlib.import_module(_MODULES[run.setting.solver]).answer(run)
    return answer
