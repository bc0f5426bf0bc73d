"""The numbers that a run is judged by."""

from collections.abc import Callable

import numpy as np

from benchmarks.paper import zdt
from benchmarks.paper.store import RunResult, Samples
from cmrta_ros.model import FloatArray

Measure = Callable[[str, RunResult], float]


def least_total(case: str, run: RunResult) -> float:
    return float(run.costs[:, 0].min())


def least_longest(case: str, run: RunResult) -> float:
    return float(run.costs[:, 1].min())


def imbalance(case: str, run: RunResult) -> float:
    """Return how far the longest tour is above total / m, in the plan with the least longest."""
    total, longest = run.costs[run.costs[:, 1].argmin()]
    return float(longest / (total / int(case.split("/")[1])) - 1)


def hypervolume(case: str, run: RunResult) -> float:
    return zdt.hypervolume(case, run.costs)


def epsilon(case: str, run: RunResult) -> float:
    return zdt.epsilon(case, run.costs)


def seconds(case: str, run: RunResult) -> float:
    return run.seconds


def measured(samples: Samples, measure: Measure, solver: str, case: str) -> FloatArray:
    """Return a value for each stored run, of which there may be none yet."""
    return np.array([measure(case, run) for run in samples.get((solver, case), [])])
