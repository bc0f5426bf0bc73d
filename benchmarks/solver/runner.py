"""Make one run in a process of its own, so that no run warms up or slows down the next."""

import importlib
import multiprocessing
import resource
import signal
import sys
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.common import machine
from benchmarks.solver.referee import WrongAnswerError, checked_points
from benchmarks.solver.runs import ORTOOLS, OURS, PYVRP, Answer, BenchmarkRun, CheckedAnswer

# Each has `answer(run)`. A peer is imported only by the runs that need it.
_MODULES = {
    OURS: "benchmarks.solver.solvers.ours",
    PYVRP: "benchmarks.solver.solvers.pyvrp_caps",
    ORTOOLS: "benchmarks.solver.solvers.ortools_span",
}


def make(run: BenchmarkRun, *, time_scale: float = 1.0) -> CheckedAnswer:
    """Run the solver for `time_scale` of its time limit, and check its answer."""
    scaled = replace(run, setting=replace(run.setting, seconds=run.setting.seconds * time_scale))
    answer, megabytes = _in_own_process(scaled)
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


def _in_own_process(run: BenchmarkRun) -> tuple[Answer, float]:
    # A fork starts sooner, but only a new interpreter shows all the memory that a user would need.
    spawning, forking = (
        multiprocessing.get_context("spawn"),
        multiprocessing.get_context("forkserver"),
    )
    forking.set_forkserver_preload([__name__, _MODULES[OURS]])
    context = spawning if run.case.is_generated else forking
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(run, sender))
    with receiver:
        with sender:
            process.start()
        try:
            result: tuple[Answer, float] | str = receiver.recv()
        except EOFError:
            result = "the solver ended without an answer"
        finally:
            process.kill()
            process.join()
    if isinstance(result, str):
        raise WrongAnswerError(result)
    return result


def _work(run: BenchmarkRun, sender: Connection) -> None:
    # A solver would take Ctrl-C as the end of its time, and a cut run must not be stored.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        solver = importlib.import_module(_MODULES[run.setting.solver])
    except ModuleNotFoundError as error:
        sender.send(f"{error.name} is not installed: use scripts/run --dev")
        return
    sender.send((solver.answer(run), _peak_megabytes()))


def _peak_megabytes() -> float:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux, ru_maxrss would start from the parent's peak.
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
